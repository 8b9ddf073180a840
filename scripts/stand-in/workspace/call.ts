// What the handler of a Workspace method is given, and what it gives back.
import * as v from 'valibot';
import type { MethodId } from '../../../shared/protocol/methods/offered.ts';
import type { Answer } from '../../loopback-server.ts';
import { invalid } from './refusal.ts';

export interface Media {
  readonly type: string;
  readonly bytes: Buffer;
}

export interface Call {
  /** The address that the token acts as. */
  readonly caller: string;
  /** Short names. */
  readonly scopes: readonly string[];
  /** Those of the path and of the query, already checked against Google's description. */
  readonly params: URLSearchParams;
  /** Checked too, with every name in camel case. */
  readonly body: unknown;
  readonly media?: Media;
}

/** An answer that is not a JSON resource, so that no `fields` mask applies. */
export class Verbatim {
  constructor(readonly answer: Answer) {}
}

export const NO_CONTENT = new Verbatim({ status: 204 });

export const download = ({ type, bytes }: Media): Verbatim =>
  new Verbatim({ status: 200, headers: { 'content-type': type, 'content-length': `${bytes.length}` }, body: bytes });

export type Handler = (call: Call) => object | Promise<object>;

export type Handlers<Prefix extends string> = Record<Extract<MethodId, `${Prefix}.${string}`>, Handler>;

export const param = (call: Call, name: string): string => call.params.get(name) ?? '';

export const flag = (call: Call, name: string): boolean => param(call, name).toLowerCase() === 'true';

export const isServiceAccount = (address: string): boolean => address.endsWith('.gserviceaccount.com');

export const JsonObject = v.record(v.string(), v.unknown());

/** Reads the fields that a handler needs. */
export function read<T extends v.GenericSchema>(schema: T, value: unknown): v.InferOutput<T> {
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue) ?? 'body';
  return invalid(issue.input === undefined ? `Required field ${path} is missing.` : `Invalid value for ${path}.`);
}

/** Google leaves an empty list out of most replies. */
export const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);
