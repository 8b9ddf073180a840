// A search of the granted files. Its answer is the same whichever other files match: Google is asked only about granted
// names and folders, what it gives is filtered again, and the pages are the broker's own.
import * as v from 'valibot';
import { Refusal } from '../../../protocol/errors.ts';
import type { Grant } from '../../grants/grants.ts';
import type { NewQuestion } from '../google-asks.ts';
import type { ToolResult } from '../relay-tool.ts';
import type { JsonObject } from '../request/body.ts';
import { type Climb, isCovered } from './coverage.ts';
import { literal, mayMatch, parseQuery, written } from './drive-query.ts';

/** Google states no limit to a query's length. */
const TERMS_A_QUERY = 100;
const MAX_QUERIES = 5;
const MAX_PAGES = 10;
const PAGE_SIZE = 100;
const DEFAULT_RESULTS = 10;

const File = v.looseObject({ id: v.string(), parentId: v.optional(v.string()) });
type File = v.InferOutput<typeof File>;
const Listing = v.object({ files: v.fallback(v.array(File), []), nextPageToken: v.optional(v.string()) });

type AskGoogle = (args: JsonObject) => Promise<ToolResult | NewQuestion | Refusal>;

const inChunks = (terms: readonly string[]): string[][] =>
  Array.from({ length: Math.ceil(terms.length / TERMS_A_QUERY) }, (_, index) =>
    terms.slice(index * TERMS_A_QUERY, (index + 1) * TERMS_A_QUERY),
  );

/** With its owner, so that Google does not ask the person about an outsider's file of the same name, which would tell. */
const termFor = ({ name, owner }: Grant): string =>
  owner ? `(title = ${literal(name)} and owner = ${literal(owner)})` : `title = ${literal(name)}`;

/** How many results the pages before this one held. */
export function offsetOf(pageToken: unknown): number {
  if (!pageToken) return 0;
  const [, offset] = /^from-(\d{1,4})$/.exec(typeof pageToken === 'string' ? pageToken : '') ?? [];
  if (offset) return Number(offset);
  throw new Refusal('wrong_shape', 'params.pageToken is not one that a search gave. Leave it out to start again.');
}

/** `args` are the agent's, and `climb` has every grant. */
export async function searchGranted(
  args: JsonObject,
  climb: Climb,
  ask: AskGoogle,
): Promise<ToolResult | NewQuestion | Refusal> {
  const { pageToken, pageSize, query: text, ...rest } = args;
  const query = parseQuery(typeof text === 'string' ? text : '');
  const from = offsetOf(pageToken);
  const to = from + Math.min(Math.max(Number(pageSize) || DEFAULT_RESULTS, 1), PAGE_SIZE);
  const { grants, memory, person, now } = climb;

  const names = [...new Set(grants.all.filter((grant) => mayMatch(query, grant)).map(termFor))];
  const [byName, byFolder] = [inChunks(names), inChunks(grants.folders.map(({ id }) => `${literal(id)} in ancestors`))];

  // Google's index of folders lags after a move, so each file's own folder is followed up.
  async function isInFolder({ id, parentId }: File): Promise<boolean> {
    memory.set(person, id, parentId, now());
    return isCovered(climb, id, 'read');
  }
  const isGranted = async ({ id }: File): Promise<boolean> => !!grants.get(id);

  let isCut = Math.max(byName.length, byFolder.length) > MAX_QUERIES;
  async function matches(
    terms: readonly string[],
    isShown: (file: File) => Promise<boolean>,
  ): Promise<File[] | NewQuestion | Refusal> {
    const narrowed = [...(query ? [written(query)] : []), `(${terms.join(' or ')})`].join(' and ');
    const found = new Map<string, File>();
    let next: string | undefined;
    for (let pages = 0; pages < MAX_PAGES && found.size <= to && (pages === 0 || next); pages++) {
      const outcome = await ask({ ...rest, query: narrowed, pageSize: PAGE_SIZE, ...(next && { pageToken: next }) });
      if (outcome instanceof Refusal || outcome.kind === 'question') return outcome;
      const { files, nextPageToken } = v.parse(Listing, outcome.result);
      const shown = await Promise.all(files.map(isShown)).catch((error: unknown) => {
        if (error instanceof Refusal) return error;
        throw error;
      });
      if (shown instanceof Refusal) return shown;
      for (const [index, file] of files.entries()) if (shown[index] && !found.has(file.id)) found.set(file.id, file);
      next = nextPageToken;
    }
    // Only a folder's own files can fill these pages, so saying so tells of no other.
    isCut ||= !!next && found.size <= to && isShown === isInFolder;
    return [...found.values()];
  }

  const outcomes = await Promise.all([
    ...byName.slice(0, MAX_QUERIES).map((terms) => matches(terms, isGranted)),
    ...byFolder.slice(0, MAX_QUERIES).map((terms) => matches(terms, isInFolder)),
  ]);
  const files = new Map<string, File>();
  for (const outcome of outcomes) {
    if (!Array.isArray(outcome)) return outcome;
    for (const file of outcome) if (!files.has(file.id)) files.set(file.id, file);
  }
  // Google asked about a folder on the way up. Its files would be missing from the answer.
  const [question] = climb.lookUp.questions.values();
  if (question) return question;
  const all = inOrder([...files.values()], typeof rest.orderBy === 'string' ? rest.orderBy : '');
  const result = {
    ...(all.length > from && { files: all.slice(from, to) }),
    ...(all.length > to && { nextPageToken: `from-${to}` }),
    // The oldest grants were left out, or the last pages.
    ...(isCut && { incompleteSearch: true }),
  };
  return { kind: 'result', result, bytes: JSON.stringify(result).length };
}

function inOrder(files: File[], orderBy: string): File[] {
  const [field, direction = 'desc'] = orderBy.trim().split(/\s+/);
  if (!field) return files;
  const timeOf = (file: File): number => Date.parse(String(file[field])) || 0;
  return files.sort((a, b) => (timeOf(a) - timeOf(b)) * (/^asc/i.test(direction) ? 1 : -1));
}
