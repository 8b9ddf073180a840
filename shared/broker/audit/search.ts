// Reading the audit log.
import { ALL_COMMANDS } from '../../protocol/commands.ts';
import { PSEUDO_SCOPES } from '../../protocol/legacy.ts';
import { MAX_PAGE } from '../../protocol/limits.ts';
import { methodsMatching } from '../../protocol/methods/methods.ts';
import { matchesPattern } from '../../protocol/values/patterns.ts';
import { accessLogs, type Row, type RowFilter, rowsMatching } from '../../store/access-logs.ts';
import { MAX_CHOICES, type Page, PAGE_SIZE, type Position } from '../../store/store.ts';
import { getUser } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { type Actor, isAdmin, requireSelfOrAdmin } from '../policy/admission.ts';
import { EVENT_TYPES } from './audit.ts';

export interface AuditQuery extends Omit<RowFilter, 'commands' | 'methods'> {
  /** `*` for everyone. */
  readonly email: string;
  /** Patterns. */
  readonly command?: string;
  readonly method?: string;
  /** With the outcome `denied`: only the requests that were held for approval, or only the others. */
  readonly held?: boolean;
  readonly limit: number;
  readonly after?: Position;
}

/** Where filters that no index combines leave few rows, one request looks at no more than this beyond its limit. */
const MAX_SKIPPED = 2000;

const OLDER_TYPES = ['v1', 'delegation', ...[...PSEUDO_SCOPES.keys()].map((name) => `pseudo-scope:${name}`)];

const typesMatching = (pattern: string): string[] =>
  pattern.includes('*')
    ? [...ALL_COMMANDS, ...EVENT_TYPES, ...OLDER_TYPES].filter((type) => matchesPattern(pattern, type))
    : [pattern];

/** The new owner of an address must not see what the one before them did. */
function notBefore(resetAt: Date | undefined, since: Date | undefined): Date | undefined {
  return resetAt && (!since || since < resetAt) ? resetAt : since;
}

export const wasHeld = (row: Row): boolean => row.error === 'approval_required';

interface Search {
  /** What the store is asked. */
  readonly filter: RowFilter;
  readonly isWanted: (row: Row) => boolean;
}

/** Every reading of the log begins here, where it is held to what `actor` may see. */
async function searchFor(broker: RequestBroker, actor: Actor, query: Omit<AuditQuery, 'limit'>): Promise<Search> {
  requireSelfOrAdmin(broker.settings, actor, query.email);
  const resetAt = isAdmin(broker.settings, actor.email)
    ? undefined
    : (await getUser(broker.store, actor.email))?.reset_at;
  const { command, method, outcome, outside, held } = query;
  const methods: string[] | undefined = method === undefined ? undefined : methodsMatching([method]);
  return {
    filter: {
      ...query,
      email: query.email === '*' ? undefined : query.email,
      since: notBefore(resetAt, query.since),
      commands: command === undefined ? undefined : typesMatching(command),
      methods,
    },
    isWanted: (row) =>
      matchesPattern(command ?? '*', row.command_type) &&
      (methods?.includes(row.method ?? '') ?? true) &&
      (outcome ?? row.outcome) === row.outcome &&
      (held ?? wasHeld(row)) === wasHeld(row) &&
      (!outside || !!row.is_outside),
  };
}

/** The matching rows, newest first, a batch at a time. There is always one batch. Its `next` is where to go on. */
export async function* auditBatches(broker: RequestBroker, actor: Actor, query: AuditQuery): AsyncGenerator<Page<Row>> {
  const { filter, isWanted } = await searchFor(broker, actor, query);
  let { limit: left, after: position } = query;
  for (let [skipped, most] = [0, MAX_PAGE]; ;) {
    const limit = Math.min(most, skipped > 0 ? PAGE_SIZE : left);
    const page = await broker.store.query({ ...rowsMatching(filter), limit, after: position });
    // The store shortens a page of large rows. Asking for as many again would only waste its answer.
    if (page.items.length < limit) most = page.items.length;
    const wanted = accessLogs.parseAll(page.items).map(withType).filter(isWanted);
    const items = wanted.slice(0, left);
    position = wanted.length > left ? page.items.find(({ id }) => id === items.at(-1)?.id)?.position : page.next;
    left -= items.length;
    skipped += page.items.length - wanted.length;
    yield { items, next: position };
    if (!position || left === 0 || skipped >= MAX_SKIPPED || broker.timeLeft() <= 0) return;
  }
}

const withType = (row: Row): Row => ({
  ...row,
  command_type: row.command_type || (row.pseudo_scope ?? row.scope ?? ''),
});

/** One page in memory, so keep its limit small. It can be short, even empty, and still have a `next`. */
export async function readAudit(broker: RequestBroker, actor: Actor, query: AuditQuery): Promise<Page<Row>> {
  let all: Page<Row> = { items: [] };
  for await (const { items, next } of auditBatches(broker, actor, query))
    all = { items: [...all.items, ...items], next };
  return all;
}

export interface Period {
  readonly since: Date;
  readonly until: Date;
}

/** The store counts, and no row is fetched. Undefined if no one index answers all of the query's filters. */
export async function countAudit(
  broker: RequestBroker,
  actor: Actor,
  query: Omit<AuditQuery, 'limit'>,
  periods: readonly Period[],
): Promise<number[] | undefined> {
  const { filter } = await searchFor(broker, actor, query);
  const { file, outside, methods, commands, outcome } = filter;
  const indexes = [file, outside, methods, commands ?? outcome].filter(Boolean);
  const choices = (methods ?? commands)?.length ?? 1;
  if (indexes.length > 1 || query.held !== undefined || choices === 0 || choices > MAX_CHOICES) return undefined;
  return Promise.all(
    periods.map(async (period) => {
      const since = notBefore(filter.since, period.since) ?? period.since;
      return since < period.until ? broker.store.count(rowsMatching({ ...filter, since, until: period.until })) : 0;
    }),
  );
}
