// Gives each format to its reader, which is loaded only then. This runs in the reader's thread.
import { Refusal } from '../../protocol/errors.ts';
import { decodeText } from './decode-text.ts';
import { charsetOf, charsetOfPage, formatOf } from './formats.ts';
import { htmlText } from './html/html-text.ts';
import { ASK_TO_OPEN, type GivenFile, type Job, LOCKED, type TextReading } from './reading.ts';
import { Unreadable, unreadable, withinLimit } from './reading.ts';

const DAMAGED = 'It is damaged, or is not the kind of file that its name says. Ask the user for another copy.';
const OTHER_KIND = `This kind of file cannot be read. Text, HTML, mail, PDF, .docx, .xlsx and .pptx can. ${ASK_TO_OPEN}`;

/** How deep a mail's attachments are read, where those are mails too. */
const MAX_DEPTH = 3;

export async function readText(job: Job, depth = 0): Promise<TextReading> {
  if (depth > MAX_DEPTH) return unreadable(`It is attached too many mails deep. ${ASK_TO_OPEN}`);
  try {
    return { kind: 'text', text: withinLimit('html' in job ? htmlText(job.html) : await textOf(job, depth)) };
  } catch (error) {
    return unreadable(error instanceof Unreadable || error instanceof Refusal ? error.message : DAMAGED);
  }
}

async function textOf(file: GivenFile, depth: number): Promise<string> {
  const { bytes, mimeType } = file;
  switch (formatOf(file)) {
    case 'pdf':
      return (await import('./pdf.ts')).pdfText(bytes);
    case 'zip':
      return (await import('./office/office.ts')).officeText(bytes);
    case 'mail':
      return (await import('./mail.ts')).mailText(bytes, (inner) => readText(inner, depth + 1));
    case 'html':
      return htmlText(decodeText(bytes, charsetOfPage(file)));
    case 'text':
      if (isBinary(bytes)) throw new Unreadable(OTHER_KIND);
      return decodeText(bytes, charsetOf(mimeType));
    case 'compound':
      // Office wraps a locked file in its old format.
      if (Buffer.from(bytes).includes('EncryptedPackage', 0, 'utf16le')) throw new Unreadable(LOCKED);
      throw new Unreadable(
        'It is in an old Office format, such as .doc, .xls, .ppt or .msg. Ask the user for a PDF or a newer format.',
      );
    case 'picture':
      throw new Unreadable(`Only a PNG, JPEG, GIF or WebP picture can be shown, and only on its own. ${ASK_TO_OPEN}`);
    case 'other':
      throw new Unreadable(OTHER_KIND);
  }
}

/** UTF-16 has zeros and low bytes too, but starts with a mark or with a zero in every other byte. */
function isBinary(bytes: Uint8Array): boolean {
  const start = Buffer.from(bytes.subarray(0, 1024));
  const isUtf16 = /^(?:fffe|feff|(?:(?!00)..00){2}|(?:00(?!00)..){2})/.test(start.toString('hex', 0, 4));
  return !isUtf16 && start.filter((byte) => byte < 7).length > 1;
}
