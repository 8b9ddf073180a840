// Audit rows, with what it takes to show them to a person.
import { after, MINUTE } from '../../protocol/values/time.ts';
import type { Row } from '../../store/access-logs.ts';
import { type Approval, approvals, pendingApprovalsOf } from '../../store/approvals.ts';
import { type Page, PAGE_SIZE } from '../../store/store.ts';
import { APPROVAL_LIFETIME } from '../approvals/approval-gate.ts';
import type { EventType } from '../audit/audit.ts';
import { type AuditQuery, readAudit, wasHeld } from '../audit/search.ts';
import type { RequestBroker } from '../broker.ts';
import type { Actor } from '../policy/admission.ts';
import { type FileNames, fileNamesIn } from './file-names.ts';

export interface Feed extends Page<Row> {
  readonly names: FileNames;
  /** For each row whose request still waits, by the row's id, the id of its approval. */
  readonly waiting: ReadonlyMap<string, string>;
}

export async function readFeed(broker: RequestBroker, actor: Actor, query: AuditQuery): Promise<Feed> {
  const { email, file } = query;
  const [page, aboutFile] = await Promise.all([
    readAudit(broker, actor, query),
    // The row that names the file may be one that the other filters leave out.
    file ? readAudit(broker, actor, { email, file, limit: 50 }) : { items: [] },
  ]);
  const names = fileNamesIn([...page.items, ...aboutFile.items]);
  return { ...page, names, waiting: await stillWaiting(broker, page.items) };
}

/** Whose agents were given access in the matching rows, latest first. With a `next`, older rows were not looked at. */
export async function peopleIn(
  broker: RequestBroker,
  actor: Actor,
  query: Omit<AuditQuery, 'limit'>,
): Promise<Page<string>> {
  const { items, next } = await readAudit(broker, actor, { ...query, limit: PAGE_SIZE, after: undefined });
  const served = items.filter(({ outcome = 'issued', error }) => outcome === 'issued' || error === 'outcome_unknown');
  return { items: [...new Set(served.map(({ email }) => email))], next };
}

/** A row says only that its request was held. Whether it has been answered since is in the approval. */
async function stillWaiting(broker: RequestBroker, rows: readonly Row[]): Promise<Feed['waiting']> {
  const now = broker.now();
  const held = rows.filter((row) => wasHeld(row) && after(row.timestamp, APPROVAL_LIFETIME) > now);
  const pending = await Promise.all(
    [...new Set(held.map(({ email }) => email))].map((email) => {
      const { time, ...filter } = pendingApprovalsOf({ email }, now);
      const own = held.filter((row) => row.email === email);
      // Only those from the time of these rows are read, however many more the person has.
      const from = after(own.at(-1)?.timestamp ?? now, APPROVAL_LIFETIME - LOOK_UPS);
      const range = time && { ...time, from: from > now ? from : now };
      return broker.store.query({ ...filter, time: range, limit: own.length + 100 });
    }),
  );
  const waiting = new Map<string, string>();
  for (const approval of approvals.parseAll(pending.flatMap(({ items }) => items))) {
    const row = held.findLast((one) => !waiting.has(one.id) && isRowOf(one, approval));
    if (row) waiting.set(row.id, approval.id);
  }
  return waiting;
}

/** The most that passes between an approval's time and its row's. */
const LOOK_UPS = MINUTE;

function isRowOf(row: Row, { session_hash, command_type, reason, created_at }: Approval): boolean {
  return (
    session_hash.startsWith(row.session_hash_prefix) &&
    (row.method ?? row.command_type) === command_type &&
    row.reason === reason &&
    row.timestamp >= created_at &&
    row.timestamp < after(created_at, LOOK_UPS)
  );
}

/** A page confirms an act only if the log has it, so that no link can make it report one that was not done. */
export async function hasJustDone(broker: RequestBroker, actor: Actor, event: EventType, to: string): Promise<boolean> {
  const since = after(broker.now(), -2 * MINUTE);
  const { items } = await readAudit(broker, actor, { email: to, command: event, outcome: 'done', since, limit: 1 });
  return items[0]?.actor === actor.email;
}
