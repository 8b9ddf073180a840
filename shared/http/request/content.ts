// Large JSON bodies. An instance takes 80 requests at once and has memory for two or three of these.
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal, unavailable } from '../../protocol/errors.ts';
import { MAX_CALL_BYTES, MAX_CALL_NESTING } from '../../protocol/limits.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { decodeJson, readBody } from './body.ts';

const MIB = 2 ** 20;
const BUDGET = 128 * MIB;

/** One call can take the whole budget. So there is this much more, for people who hold no more than a modest part. */
const SPARE = 32 * MIB;
const MODEST = 16 * MIB;

/** So little that every request may take it at once, and a small call never waits for a large one. */
const FREE = MIB / 4;

// The memory that parsing takes: for each byte its copies, and more for each object or list, member and item.
const PER_BYTE = 4;
const PER_CONTAINER = 64;
const PER_MEMBER = 32;
const PER_ITEM = 12;

/** Listing or sorting an object's names cannot be done in steps. Google's largest maps hold a few hundred. */
const MAX_MEMBERS = 10_000;

/** Long enough for a request that has been waiting to read the store and be answered. */
const REST_MS = 20;

export interface MemoryShare {
  /** Each throws a refusal if the instance cannot spare this much in all. */
  growTo(bytes: number): void;
  readonly growBy: (bytes: number) => void;
  /** For a body that has yet to arrive, which its sender can keep from ever arriving. */
  expect(bytes: number): void;
  release(): void;
}

const busy = (whose: string): Refusal =>
  unavailable(`The broker is busy with other large calls${whose}. Nothing was done. Try again.`, undefined, 1);

export class ContentMemory {
  #used = 0;
  readonly #usedBy = new Map<string, number>();

  /** `person` is first asked once the request has been authenticated. */
  share(person: () => string): MemoryShare {
    // `held` is the most that was ever needed, or nothing while that is free. Small steps must still add up.
    let [needed, held] = [0, 0];
    let holder: string | undefined;
    const ownTotal = (bytes: number): number => (this.#usedBy.get((holder ??= person())) ?? 0) - held + bytes;
    const hold = (bytes: number): void => {
      const own = ownTotal(bytes);
      if (own > 0) this.#usedBy.set(holder ?? '', own);
      else this.#usedBy.delete(holder ?? '');
      this.#used += bytes - held;
      held = bytes;
    };
    const claim = (bytes: number, mostForOne: number): void => {
      if (bytes > BUDGET) throw new Refusal('request_too_large', 'The body has too many values. Send it in parts.');
      const own = ownTotal(bytes);
      if (own > mostForOne) throw busy(' of yours');
      if (this.#used - held + bytes > BUDGET + (own <= MODEST ? SPARE : 0)) throw busy('');
      hold(bytes);
    };
    const need = (bytes: number, mostForOne = BUDGET): void => {
      if (bytes > Math.max(held, FREE)) claim(bytes, mostForOne);
      needed = bytes;
    };
    return {
      growTo: (bytes) => need(Math.max(needed, bytes)),
      growBy: (bytes) => need(needed + bytes),
      expect: (bytes) => need(Math.max(needed, bytes), BUDGET / 2),
      release: () => hold(0),
    };
  }
}

export async function readContent(request: IncomingMessage, share: MemoryShare): Promise<unknown> {
  const body = await readBody(request, {
    bytes: MAX_CALL_BYTES,
    arrivalMs: 30 * SECOND,
    tooLarge: `The request is over ${MAX_CALL_BYTES / MIB} MiB, which holds a file of about 9 MiB. Send less at a time.`,
    onSize: (bytes) => share.expect(bytes * PER_BYTE),
  });
  // Parsing cannot be done in steps, so others get their turn before it and after it.
  const rest = (): Promise<void> | undefined => (body.length > FREE ? sleep(REST_MS) : undefined);
  share.growTo(costOfParsing(body));
  await rest();
  const content = decodeJson(body);
  await rest();
  return content;
}

const QUOTE = '"'.charCodeAt(0);
const [BACKSLASH, COLON, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('\\:,[]{}');

/** `indexOf` is many times faster than a loop over a long text, and slower over a short one. */
function endOfText(json: Buffer, start: number): number {
  for (let at = start; ;) {
    for (const stop = at + 32; at < stop; at += json[at] === BACKSLASH ? 2 : 1) if (json[at] === QUOTE) return at;
    const quote = json.indexOf(QUOTE, at);
    if (quote < 0) return json.length;
    let escapes = 0;
    while (quote - escapes > at && json[quote - escapes - 1] === BACKSLASH) escapes += 1;
    if (escapes % 2 === 0) return quote;
    at = quote + 1;
  }
}

/** One pass over the bytes, before a parser can be made to build millions of objects. It also bounds the nesting. */
export function costOfParsing(json: Buffer): number {
  let [cost, depth] = [json.length * PER_BYTE, 0];
  const members = new Int32Array(MAX_CALL_NESTING + 2);
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfText(json, at + 1);
    else if (byte === COMMA) cost += PER_ITEM;
    else if (byte === COLON) {
      cost += PER_MEMBER;
      if ((members[depth] = (members[depth] ?? 0) + 1) > MAX_MEMBERS) {
        throw new Refusal('request_too_large', `An object in the body has over ${MAX_MEMBERS} fields. Send fewer.`);
      }
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth -= 1;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      cost += PER_CONTAINER;
      members[depth + 1] = 0;
      if (++depth > MAX_CALL_NESTING) {
        throw new Refusal('request_too_large', `The body nests more than ${MAX_CALL_NESTING} deep. Flatten it.`);
      }
    }
  }
  return cost;
}
