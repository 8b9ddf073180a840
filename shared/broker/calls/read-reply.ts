import { Readable } from 'node:stream';
import type { GoogleReply } from '../../google/workspace.ts';
import { Refusal } from '../../protocol/errors.ts';

export interface ReadReply {
  readonly content: Buffer;
  readonly isWhole: boolean;
  /** What `onMore` threw. */
  readonly refusal?: Refusal;
}

/** At most `bytes` of a reply, and whether that is all of it. `onMore` hears the size of each part before it is kept. */
export async function readReply(
  { body }: GoogleReply,
  bytes: number,
  onMore?: (bytes: number) => void,
): Promise<ReadReply> {
  const chunks: Buffer[] = [];
  let size = 0;
  let refusal: Refusal | undefined;
  try {
    for await (const chunk of body) {
      if (!Buffer.isBuffer(chunk)) continue;
      onMore?.(chunk.length);
      chunks.push(chunk);
      size += chunk.length;
      if (size > bytes) break;
    }
  } catch (error) {
    size = Infinity;
    if (error instanceof Refusal) refusal = error;
  }
  return { content: Buffer.concat(chunks).subarray(0, bytes), isWhole: size <= bytes, refusal };
}

const MAX_PEEKED_BYTES = 256 * 1024;

/** A small reply's JSON, and a body that still gives the whole reply, or breaks off where it did. */
export async function peek(reply: GoogleReply): Promise<{ body: Readable; json?: unknown }> {
  const chunks: Buffer[] = [];
  const source: AsyncIterator<Buffer> = reply.body[Symbol.asyncIterator]();
  let broken: Error | undefined;
  async function* whole(): AsyncGenerator<Buffer> {
    yield* chunks;
    if (broken) throw broken;
    yield* { [Symbol.asyncIterator]: () => source };
  }
  try {
    for (let size = 0; size <= MAX_PEEKED_BYTES;) {
      const next = await source.next();
      if (next.done) break;
      chunks.push(next.value);
      size += next.value.length;
    }
  } catch (error) {
    broken = new Error('The reply broke off.', { cause: error });
  }
  const body = Readable.from(whole());
  try {
    return { body, json: JSON.parse(Buffer.concat(chunks).toString()) };
  } catch {
    return { body };
  }
}
