import { isUtf8 } from 'node:buffer';
import { decodeTextFile } from '../../text/text-file.ts';
import { invalid } from '../tool.ts';

/** Labels that senders put on any text, and so say nothing about one that is not UTF-8. */
const SAYS_NOTHING = /^(?:utf-?8|(?:us-)?ascii)$/i;

const hasMark = (bytes: Buffer): boolean => /^(?:efbbbf|fffe|feff)/.test(bytes.toString('hex', 0, 3));

/**
 * Text in the encoding that its byte-order mark or `charset` names, or else in UTF-8, UTF-16 or Windows-1252. Line ends
 * become `\n`. Throws a refusal that names the encoding, where a guess would garble the text.
 */
export function decodeText(given: Uint8Array, charset?: string): string {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.length);
  // Gmail can give a part in UTF-8 while its header still names the sender's charset.
  // ISO-2022 and UTF-16 can pass for UTF-8, but for their escapes and zeros.
  const isPlainlyUtf8 = isUtf8(bytes) && !bytes.includes(0x1b) && !bytes.includes(0);
  const named = charset && !SAYS_NOTHING.test(charset) && !isPlainlyUtf8 && !hasMark(bytes) ? charset : undefined;
  try {
    return named ? decodeAs(bytes, named) : guessed(bytes);
  } catch {
    const fault = named
      ? `It is labelled as text in the encoding ${named.replace(/[^\w.:-]/g, '').slice(0, 40)}, but cannot be read as that.`
      : 'It is damaged, or its encoding is not UTF-8, UTF-16 or Windows-1252.';
    throw invalid(`${fault} Ask the user for a copy saved as UTF-8.`);
  }
}

/** What a word in another code page becomes in Windows-1252: `MŸller` from a Mac, `Ma³gorzata` from Poland. */
const GARBLED_WORD = /[a-zà-ÿ][ŸŽŠŒƒˆ‰˜¥¯]|[A-Z]Ÿ[a-z]|[a-zà-ÿ][³¹£¾¿†‡‚„][a-zà-ÿ]|£[à-ÿ]/;

function guessed(bytes: Buffer): string {
  const text = decodeTextFile(bytes);
  const isOneByteEach = !isUtf8(bytes) && !hasMark(bytes) && !bytes.includes(0);
  if (isOneByteEach && GARBLED_WORD.test(text)) throw new Error('It is in another code page.');
  return text;
}

function decodeAs(bytes: Buffer, charset: string): string {
  // Unless it streams, some versions of Node decode windows-1252 as Latin-1, and lose the euro sign and curly quotes.
  const decoder = new TextDecoder(charset, { fatal: true });
  return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r\n?/g, '\n');
}
