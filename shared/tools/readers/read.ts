// Other people's files and HTML, as something that a model can read. The parsers run in another thread.
import { formatOf, pictureType } from './formats.ts';
import { ASK_TO_OPEN, type GivenFile, type Reading, type TextReading, unreadable } from './reading.ts';

export type { Reading, TextReading } from './reading.ts';

export const MAX_FILE_BYTES = 10 * 2 ** 20;

/** Claude refuses a picture of over 5 MB in base64. */
const MAX_PICTURE_BYTES = 3_750_000;

/** Up to this size, text and HTML take a moment and little memory. */
const LIGHT_BYTES = 2 ** 19;

const tooLarge = (most: string): TextReading => unreadable(`It is too large to read, at over ${most}. ${ASK_TO_OPEN}`);

export async function htmlToText(html: string): Promise<TextReading> {
  if (html.length > MAX_FILE_BYTES) return tooLarge('10 MiB');
  return (await import('./pool.ts')).readInThread({ html }, html.length > LIGHT_BYTES ? 'heavy' : 'light');
}

/** Whatever the file holds, this resolves. */
export async function readBytes({ bytes, name, mimeType }: GivenFile): Promise<Reading> {
  if (bytes.length === 0) return { kind: 'text', text: '' };
  const picture = pictureType(bytes);
  if (picture && bytes.length > MAX_PICTURE_BYTES) return tooLarge('3.75 MB, the limit for a picture');
  if (picture) return { kind: 'image', image: { mimeType: picture, base64: Buffer.from(bytes).toString('base64') } };
  if (bytes.length > MAX_FILE_BYTES) return tooLarge('10 MiB');
  const file = { bytes, name, mimeType };
  const isLight = bytes.length <= LIGHT_BYTES && ['text', 'html'].includes(formatOf(file));
  return (await import('./pool.ts')).readInThread(file, isLight ? 'light' : 'heavy');
}
