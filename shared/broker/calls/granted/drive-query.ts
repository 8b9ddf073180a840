// The query language of Google's `search_files`. A query is parsed and written anew, so that no part of it can get out
// of the brackets that narrow it.
import { Refusal } from '../../../protocol/errors.ts';
import { quote } from '../../../text/plain-text.ts';

export type Query =
  | { readonly op: 'and' | 'or' | 'not'; readonly parts: readonly Query[] }
  /** For `in`, `value` stands before `field`. `isText` says that it is in quotes. */
  | {
      readonly op: 'term';
      readonly field: string;
      readonly test: string;
      readonly value: string;
      readonly isText: boolean;
    };

const EQUALITY = ['=', '!='];
const ORDER = [...EQUALITY, '<', '<=', '>', '>='];
const each = (fields: string, tests: readonly string[]): [string, readonly string[]][] =>
  fields.split(' ').map((field) => [field, tests]);

const TESTS: ReadonlyMap<string, readonly string[]> = new Map([
  ...each('title mimeType', [...EQUALITY, 'contains']),
  ...each('fullText', ['contains']),
  ...each('modifiedTime viewedByMeTime createdTime', ORDER),
  ...each('parentId owner creator sharedFrom sharedTo visibility sharedWithMe starred followUp trashed', EQUALITY),
  ...each('ancestors readers writers folderProperties', ['in']),
]);

const MAX_CHARACTERS = 4000;
const MAX_DEPTH = 20;
const TOKEN = /\s*('(?:[^'\\]|\\.)*'|[A-Za-z]+|[!<>]=|[=<>()]|\S)/gsy;

const refuse = (fault: string): Refusal =>
  new Refusal('wrong_shape', `params.query ${fault}. An example: title contains 'budget' and starred = true.`);

/** Undefined for an empty query. */
export function parseQuery(text: string): Query | undefined {
  if (text.length > MAX_CHARACTERS) throw refuse(`is over ${MAX_CHARACTERS} characters`);
  const tokens = [...text.trim().matchAll(TOKEN)].map(([, token = '']) => token).reverse();
  const take = (word: string): boolean => tokens.at(-1)?.toLowerCase() === word && !!tokens.pop();
  const isText = (token: string): boolean => token.length > 1 && token.startsWith("'");

  function list(op: 'and' | 'or', depth: number): Query {
    const parts: Query[] = [];
    do parts.push(op === 'or' ? list('and', depth) : one(depth));
    while (take(op));
    return parts.length === 1 && parts[0] ? parts[0] : { op, parts };
  }
  function one(depth: number): Query {
    if (depth > MAX_DEPTH) throw refuse('has too many brackets');
    if (take('not')) return { op: 'not', parts: [one(depth + 1)] };
    if (take('(')) {
      const inner = list('or', depth + 1);
      if (!take(')')) throw refuse('has a bracket that is not closed');
      return inner;
    }
    const [first = '', given = '', last = ''] = [tokens.pop(), tokens.pop(), tokens.pop()];
    const test = given.toLowerCase();
    const [field, value] = test === 'in' ? [last, first] : [first, last];
    if (!TESTS.get(field)?.includes(test) || !(isText(value) || /^(?:true|false)$/.test(value))) {
      throw refuse(`has ${quote([first, given, last].join(' ').trim())}, which is not a term that Google knows`);
    }
    return {
      op: 'term',
      field,
      test,
      isText: isText(value),
      value: isText(value) ? value.slice(1, -1).replace(/\\(.)/gs, '$1') : value,
    };
  }

  if (tokens.length === 0) return undefined;
  const query = list('or', 0);
  if (tokens.length > 0) throw refuse(`has ${quote(tokens.at(-1) ?? '')} where and, or, or its end should be`);
  return query;
}

export const literal = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

export function written(query: Query): string {
  if (query.op === 'term') {
    const value = query.isText ? literal(query.value) : query.value;
    return query.test === 'in' ? `${value} in ${query.field}` : `${query.field} ${query.test} ${value}`;
  }
  const parts = query.parts.map(written);
  return query.op === 'not' ? `(not ${parts.join()})` : `(${parts.join(` ${query.op} `)})`;
}

/** Asking what is in a folder tells about that folder, so each of these needs its grant. */
export function foldersIn(query: Query | undefined): string[] {
  if (!query) return [];
  if (query.op !== 'term') return [...new Set(query.parts.flatMap(foldersIn))];
  return ['parentId', 'ancestors'].includes(query.field) && query.value !== 'root' ? [query.value] : [];
}

const plain = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

/** False only where a file of this name and type cannot match. */
export function mayMatch(
  query: Query | undefined,
  file: { readonly name: string; readonly mimeType: string },
): boolean {
  if (!query || query.op === 'not') return true;
  if (query.op !== 'term') return query.parts[query.op === 'and' ? 'every' : 'some']((part) => mayMatch(part, file));
  const text = query.field === 'title' ? file.name : query.field === 'mimeType' ? file.mimeType : undefined;
  if (text === undefined || query.test === '!=') return true;
  return (plain(query.value).match(/[\p{L}\p{N}]+/gu) ?? []).every((word) => plain(text).includes(word));
}
