import { Readable } from 'node:stream';
import type { GoogleReply } from '../../google/workspace.ts';
import { Refusal } from '../../protocol/errors.ts';
import type { RequestFacts } from '../request-facts.ts';

export interface ReadReply {
  readonly content: Buffer;
  readonly isWhole: boolean;
  /** What `reserve` threw. */
  readonly refusal?: Refusal;
}

/** As bytes, as text, and parsed. */
const COPIES = 3;

/** At most `bytes` of a reply, and whether that is all of it. `reserve` is asked for the memory before each part is kept. */
export async function readReply(
  { body }: GoogleReply,
  bytes: number,
  reserve?: RequestFacts['reserve'],
): Promise<ReadReply> {
  const chunks: Buffer[] = [];
  let size = 0;
  let isBroken = false;
  let refusal: Refusal | undefined;
  try {
    for await (const chunk of body) {
      if (!Buffer.isBuffer(chunk)) continue;
      reserve?.(chunk.length * COPIES);
      chunks.push(chunk);
      size += chunk.length;
      if (size > bytes) break;
    }
  } catch (error) {
    isBroken = true;
    if (error instanceof Refusal) refusal = error;
  }
  reserve?.(-size * COPIES);
  return { content: Buffer.concat(chunks).subarray(0, bytes), isWhole: !isBroken && size <= bytes, refusal };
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
