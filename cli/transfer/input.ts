// What `-d` and `--upload` send: text, a file, or standard input.
import { isUtf8 } from 'node:buffer';
import { fstatSync, openSync, read } from 'node:fs';
import { promisify } from 'node:util';
import { messageOf } from '../../shared/protocol/errors.ts';
import { decodeJsonFile } from '../../shared/text/json-file.ts';
import { quote } from '../../shared/text/plain-text.ts';
import { systemCode } from '../client/errors.ts';
import { buffersOf, readStart } from '../client/net/chunks.ts';
import type { Streamed } from '../client/net/transport.ts';
import { usageError } from '../invocation.ts';
import { note } from '../terminal/output.ts';

const CHUNK_BYTES = 2 ** 16;
/** Far above what Google takes as JSON. */
const MAX_JSON_BYTES = 64 * 2 ** 20;

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: 'Check the path.',
  EACCES: 'Check its permissions.',
  EISDIR: 'It is a folder.',
};

function unreadable(path: string, error: unknown): Error {
  const cause = systemCode(error) || messageOf(error);
  return usageError(`Cannot read ${quote(path)} (${cause}). ${REMEDIES[cause] ?? ''}`.trim());
}

/** `length` is what Google was told to expect. A pipe has none. */
async function* chunksOf(path: string, descriptor: number, length?: number): AsyncGenerator<Buffer> {
  try {
    for (let left = length ?? Infinity; left > 0;) {
      const size = Math.min(CHUNK_BYTES, left);
      const { buffer, bytesRead } = await promisify(read)(descriptor, Buffer.allocUnsafe(size), 0, size, null);
      if (bytesRead === 0 && length !== undefined) throw new Error('it got shorter while it was being sent');
      if (bytesRead === 0) return;
      left -= bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** `-` is standard input. A file is opened at once, so that a wrong path costs no token. */
export function openInput(path: string): Streamed {
  if (path === '-') return { chunks: buffersOf(process.stdin) };
  try {
    const descriptor = openSync(path, 'r');
    const facts = fstatSync(descriptor);
    if (facts.isDirectory()) throw new Error('EISDIR');
    const length = facts.isFile() && facts.size > 0 ? facts.size : undefined;
    return { chunks: chunksOf(path, descriptor, length), length };
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** The value of `-d`. */
export function openData(data: string): Streamed {
  if (data.startsWith('@')) return openInput(data.slice(1));
  return { chunks: buffersOf([data]), length: Buffer.byteLength(data) };
}

/** JSON in UTF-16 always has a zero byte. */
export const isLegacyText = (bytes: Buffer): boolean => !isUtf8(bytes) && !bytes.includes(0);

/** The value of `-d` as strict JSON, however it was saved. `otherwise` says how to send what is not JSON. */
export async function readJsonData(data: string, otherwise: string): Promise<string> {
  const input = openData(data);
  const start = (input.length ?? 0) > MAX_JSON_BYTES ? undefined : await readStart(input.chunks, MAX_JSON_BYTES);
  try {
    if (!start?.ended) throw new Error(`it is over ${MAX_JSON_BYTES / 2 ** 20} MiB, which is too much for JSON`);
    const json = decodeJsonFile(start.bytes);
    if (!json) throw new Error('it is empty');
    if (isLegacyText(start.bytes)) note('The body is not UTF-8, and was read as Windows-1252.', 'yellow');
    return json;
  } catch (error) {
    const forgotAt = /^[^\s{["@]+\.json$/i.test(data) ? ` For a file, write -d @${data}.` : '';
    throw usageError(`Cannot send the body: ${messageOf(error)}.${forgotAt || ` ${otherwise}`}`);
  }
}
