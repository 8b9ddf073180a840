// A tool of one of Google's MCP servers. The schemas, scopes and weights here share nothing with the broker's tables,
// whose second opinion they are.
import { toJsonSchema } from '@valibot/to-json-schema';
import * as v from 'valibot';
import { type Call, JsonObject } from '../workspace/call.ts';
import type { Company } from '../workspace/company.ts';
import { type Page, pageOf } from '../workspace/paging.ts';
import { invalid } from '../workspace/refusal.ts';
import type { Rest } from './inner-rest.ts';
import type { ServerKnobs, Shape } from './knobs.ts';

/** Its `params` and `body` are empty, since a tool has arguments. */
export interface ToolCall extends Call {
  readonly company: Company;
  readonly knobs: ServerKnobs;
  readonly shape: Shape;
  readonly rest: Rest;
  /** Takes an address, a domain, or `anyone`. */
  readonly isOutside: (party: string) => boolean;
}

/** What Google's review looks at. */
export interface Reach {
  readonly access: 'Read' | 'Write';
  /** Those whose data is read, or who will see what is written: addresses, domains, or `anyone`. */
  readonly parties: readonly string[];
  /** Markdown, for the question. */
  readonly preview: string;
  /** The one thing that the call acts on, if there is one. */
  readonly resource?: { readonly kind: 'file' | 'email' | 'event'; readonly id: string };
  /** It can be allowed only once. */
  readonly destructive?: boolean;
}

/** Nothing has changed until `run` is called. Without `reach`, the call concerns only the user. */
export interface Plan {
  readonly reach?: Reach;
  readonly run: () => object | Promise<object>;
}

/** A result that is content blocks, and not JSON. */
export class Blocks {
  constructor(readonly content: object[]) {}
}

interface Facts {
  readonly about: string;
  /** Short names, between spaces. Any one is enough. */
  readonly scopes: string;
  /** Requests of the daily quota. */
  readonly weight?: number;
}

export interface Tool extends Facts {
  readonly inputSchema: () => object;
  readonly plan: (given: unknown, call: ToolCall) => Plan | Promise<Plan>;
}

export type Tools = Readonly<Record<string, Tool>>;

type Input<Entries extends v.ObjectEntries> = v.InferOutput<v.StrictObjectSchema<Entries, undefined>>;

export function tool<Entries extends v.ObjectEntries>(
  facts: Facts,
  entries: Entries,
  plan: (input: Input<Entries>, call: ToolCall) => Plan | Promise<Plan>,
): Tool {
  const schema = v.strictObject(entries);
  return {
    ...facts,
    inputSchema: () => toJsonSchema(schema, { errorMode: 'ignore', target: 'draft-2020-12' }),
    plan(given, call) {
      const parsed = v.safeParse(schema, given, { abortEarly: true });
      return parsed.success ? plan(parsed.output, call) : invalid(complaintOf(parsed.issues[0]));
    },
  };
}

function complaintOf(issue: v.BaseIssue<unknown>): string {
  const path = v.getDotPath(issue) ?? 'arguments';
  if (issue.expected === 'never') return `Invalid JSON payload received. Unknown name "${path}": Cannot find field.`;
  if (issue.input === undefined || issue.input === '') return `Invalid argument: required field ${path} is missing.`;
  return `Invalid value at '${path}' (${issue.expected ?? issue.type}).`;
}

export const Required = v.pipe(v.string(), v.nonEmpty());
export const Text = v.optional(v.string());
export const Texts = v.optional(v.array(v.string()));
export const Flag = v.optional(v.boolean());
export const Int32 = v.pipe(v.number(), v.integer(), v.minValue(-(2 ** 31)), v.maxValue(2 ** 31 - 1));
export const PAGING = { pageSize: v.optional(Int32), pageToken: Text };

/** The plan of a read, which has its result already and waits only for leave to give it. */
export const giving = (result: object, reach?: Omit<Reach, 'access'>): Plan => ({
  reach: reach && { ...reach, access: 'Read' },
  run: () => sparse(result),
});

/** Google's JSON leaves out a field that has its type's default value. */
export function sparse(message: object): object {
  const isDefault = (value: unknown): boolean => !value || (Array.isArray(value) && value.length === 0);
  const below = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(below) : v.is(JsonObject, value) ? sparse(value) : value;
  const fields: [string, unknown][] = Object.entries(message);
  return Object.fromEntries(fields.flatMap(([name, value]) => (isDefault(value) ? [] : [[name, below(value)]])));
}

interface Paging {
  readonly pageSize?: number;
  readonly pageToken?: string;
}

export function pageFor<T>(all: readonly T[], { pageSize, pageToken }: Paging, usual: number, most: number): Page<T> {
  return pageOf(all, new URLSearchParams({ pageSize: `${pageSize ?? 0}`, pageToken: pageToken ?? '' }), usual, most);
}

const AFTER_EMPTY_PAGE = '~!+/0=';

/** A page of a search of mail or files, which the knob `emptyFirstPages` can put off. */
export const searchPage = <T>(
  call: ToolCall,
  all: readonly T[],
  paging: Paging,
  usual: number,
  most: number,
): Page<T> =>
  call.knobs.emptyFirstPages && !paging.pageToken && all.length > 0
    ? { items: [], nextPageToken: AFTER_EMPTY_PAGE }
    : pageFor(all, paging, usual, most);

export function bytesOf(base64: string, field: string): Buffer {
  if (/[^\w+/=\r\n-]/.test(base64)) invalid(`Invalid value at '${field}' (TYPE_BYTES), Base64 decoding failed.`);
  return Buffer.from(base64, 'base64');
}
