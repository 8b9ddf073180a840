// What a user can be asked to approve: a token, a checked call, or an administrator's act.
import { createHash } from 'node:crypto';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import type { ApprovalFields, Preview } from '../../store/approvals.ts';
import type { Fields, Write } from '../../store/store.ts';
import { hasInvisible } from '../../text/invisible.ts';
import { fitText, sizeOf } from '../audit/fit.ts';
import { Pace } from '../pace.ts';
import type { FullPreview } from './sealed-preview.ts';

export interface PassedOn {
  /** Changes whenever that content does. */
  readonly digest: string;
  /** Keeps the person's agents from changing it. The commit fails if one has since. */
  readonly freeze: readonly Write[];
  readonly thaw: () => Promise<void>;
}

export interface Question {
  readonly kind: ApprovalFields['kind'];
  readonly type: string;
  readonly reason: string;
  readonly context: Fields;
  readonly credentialType: string;
  /** As URLs. */
  readonly scopes: readonly string[];
  /** With the session, what makes two requests the same one. */
  readonly identity: readonly unknown[];
  /** With the session, what "for 15 minutes" covers. Absent where that is not offered. */
  readonly window?: string;
  /** What the broker found out by itself. */
  readonly findings?: unknown;
  /** For a call. It gives nothing unless the call passes on content that it does not hold. */
  passedOn?(): Promise<PassedOn | undefined>;
  /** Why the user is asked, as the end of a sentence for the agent. */
  readonly because?: string;
  /** The request's parts, by name. */
  readonly parts: Readonly<Record<string, unknown>>;
  /** Called only when a page is needed. It rejects if the request cannot be shown truly. */
  preview(): Promise<FullPreview>;
  /** For a write whose page shows its change. */
  readonly change?: {
    /** An answer holds only while this is the same. */
    approvalTerms(): Promise<string>;
    /** Where there is one, an answer also holds for any other call that has it. */
    essence(): Promise<string | undefined>;
  };
}

const sorted = (value: object): Record<string, unknown> =>
  Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));

const inKeyOrder = (_: string, value: unknown): unknown =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? sorted(value) : value;

/** The same for two values that differ only in the order of their keys. */
export const digestOf = (value: unknown): string => sha256Hex(JSON.stringify(value ?? null, inKeyOrder));

/** The same digest, for a value of megabytes that was parsed from JSON. Other callers are served meanwhile. */
export async function pacedDigestOf(json: unknown): Promise<string> {
  const [hash, pace] = [createHash('sha256'), new Pace()];
  let pending = '';
  async function write(value: object): Promise<void> {
    const isList = Array.isArray(value);
    const members: Iterable<[string | number, unknown]> = isList
      ? value.entries()
      : Object.entries(sorted(value)).filter(([, inner]) => inner !== undefined);
    let comma = '';
    pending += isList ? '[' : '{';
    for (const [name, inner] of members) {
      pending += isList ? comma : `${comma}${JSON.stringify(name)}:`;
      comma = ',';
      if (typeof inner === 'object' && inner !== null) await write(inner);
      else pending += JSON.stringify(inner ?? null);
      if (pending.length < 16_384) continue;
      hash.update(pending);
      pending = '';
      if (pace.isDue(Infinity)) await pace.rest();
    }
    pending += isList ? ']' : '}';
  }
  if (typeof json !== 'object' || json === null) return digestOf(json);
  await write(json);
  return hash.update(pending).digest('hex');
}

export const windowId = (sessionHash: string, covered: string): string => sha256Hex(`${sessionHash} ${covered}`);

/** In any key or text of a JSON value. */
export function holdsInvisible(value: unknown): boolean {
  if (typeof value === 'string') return hasInvisible(value);
  if (Array.isArray(value)) return value.some(holdsInvisible);
  return typeof value === 'object' && value !== null && Object.entries(value).some(holdsInvisible);
}

const MAX_PARTS = 16;

export function partDigests(parts: Question['parts']): string[] {
  const entries = Object.entries(parts);
  const rest = entries.splice(MAX_PARTS);
  if (rest.length > 0) entries.push(['other fields', rest]);
  return entries.map(([name, value]) => `${digestOf([name, value]).slice(0, 16)} ${fitText(name, 32)}`);
}

/** The names of the parts that are not the same in both. */
export function differingParts(one: readonly string[], other: readonly string[]): string[] {
  const lone = [...one, ...other].filter((part) => !(one.includes(part) && other.includes(part)));
  return [...new Set(lone.map((part) => part.slice(part.indexOf(' ') + 1)))];
}

/** Names and values for a page, the shortest first, so that a long one cannot push another out of sight. */
export function detailsOf(values: Readonly<Record<string, unknown>>, bytes: number): Preview {
  const all = Object.entries(values)
    .map(([name, value]) => ({
      name: fitText(name, 40),
      value: typeof value === 'string' ? value : JSON.stringify(value),
    }))
    .sort((a, b) => a.value.length - b.value.length);
  const shown = all.slice(0, MAX_PARTS);
  let left = bytes - sizeOf(shown.map(({ name }) => ({ name, value: '' })));
  const details = shown.map(({ name, value }, index) => {
    const fitted = fitText(value, left / (shown.length - index));
    left -= sizeOf(fitted);
    return { name, value: fitted };
  });
  const omitted = [
    ...(details.some(({ value }, index) => value !== shown[index]?.value) ? ['the rest of what ends in …'] : []),
    ...(all.length > shown.length ? [`${all.length - shown.length} more fields`] : []),
  ];
  return { details, omitted, files: [], recipients: [], outside: [], excerpt: '' };
}
