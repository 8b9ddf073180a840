// A mail that was attached as a file. No tool can name its own attachments, so they are read with it.
import PostalMime, { decodeWords } from 'postal-mime';
import { htmlText } from './html/html-text.ts';
import { type GivenFile, MAX_TEXT, type TextReading } from './reading.ts';

const HEADERS = ['From', 'Reply-To', 'To', 'Cc', 'Date', 'Subject'];

export async function mailText(bytes: Uint8Array, read: (file: GivenFile) => Promise<TextReading>): Promise<string> {
  const mail = await PostalMime.parse(bytes, { forceRfc822Attachments: true });
  const heading = HEADERS.flatMap((name) =>
    mail.headers
      .filter(({ key }) => key === name.toLowerCase())
      .map(({ value }) => `${name}: ${decodeWords(value).replace(/\s+/g, ' ')}`),
  );
  if (heading.length === 0) throw new Error('It has none of the headers of a mail.');
  // A person sees the HTML. The plain part may be a stub, or say something else.
  let text = `${heading.join('\n')}\n\n${htmlText(mail.html ?? '') || (mail.text ?? '').trim()}`;
  for (const { filename, mimeType, content, related } of mail.attachments) {
    if (text.length > MAX_TEXT) break;
    if (related && mimeType.startsWith('image/')) continue;
    const inner = typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content);
    const reading = await read({ bytes: inner, name: filename ?? '', mimeType });
    const shown = reading.kind === 'text' ? reading.text : `[${reading.why}]`;
    text += `\n\n--- Attached to this mail: ${filename ?? mimeType}\n${shown}`;
  }
  return text;
}
