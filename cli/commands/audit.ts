import { quote } from '../../shared/text/plain-text.ts';
import { type AuditEntry, OUTCOMES } from '../../shared/protocol/replies.ts';
import { MINUTE, parseTime, SECOND } from '../../shared/protocol/values/time.ts';
import { type AuditFilter, isWholeDay } from '../client/governance.ts';
import { type Invocation, usageError } from '../invocation.ts';
import { csvLine } from '../../shared/text/csv.ts';
import { jsonArray, note, writeAll } from '../terminal/output.ts';
import { type Column, printTable, shortTime } from '../terminal/table.ts';
import { emailOption, parseDuration } from '../typed-values.ts';
import { lentAs } from './sessions.ts';

const TABLE_ROWS = 50;
const HELD = 'approval_required';

const CSV_FIELDS = [
  'timestamp',
  'email',
  'command_type',
  'outcome',
  'reason',
  'command_context',
  'error',
  'credential_type',
  'scopes',
  'actor',
  'session_hash_prefix',
  'label',
  'parent_hash_prefix',
  'ip',
  'id',
  // Last, so that each earlier column stays where it has always been.
  'method',
  'files',
  'recipients',
  'outside',
] as const;

function timeOption(call: Invocation, name: string): Date | undefined {
  const text = call.text(name);
  if (!text) return undefined;
  const ago = parseDuration(text);
  const time = ago ? new Date(Date.now() - ago * SECOND) : parseTime(text.toUpperCase().replace(' ', 'T'));
  if (time) return time;
  throw usageError(`--${name} takes 2026-01-31, 2026-01-31T09:00Z or a span such as 24h, not ${quote(text)}.`);
}

function limitOption(call: Invocation): number | undefined {
  const text = call.text('limit');
  if (text === 'all') return Infinity;
  if (text === undefined || /^[1-9]\d*$/.test(text)) return text === undefined ? text : Number(text);
  throw usageError(`--limit takes a number above 0, or "all", not ${quote(text)}.`);
}

function filterOf(call: Invocation): AuditFilter {
  const typed = call.text('outcome');
  const outcome = OUTCOMES.find((known) => known === typed?.toLowerCase());
  if (typed && !outcome) throw usageError(`--outcome takes ${OUTCOMES.join(', ')}, not ${quote(typed)}.`);
  const [since, until] = [timeOption(call, 'since'), timeOption(call, 'until')];
  if (since && until && since >= until && !isWholeDay({ since, until }))
    throw usageError('--since must be earlier than --until.');
  const email = call.text('email') === '*' ? '*' : emailOption(call);
  const [command, file, method] = [call.text('command'), call.exact('file'), call.exact('method')?.trim()];
  if (method === '') throw usageError('--method is blank. Name a method, such as drive.permissions.create.');
  return {
    email,
    since,
    until,
    outcome,
    command,
    file,
    method,
    outside: call.flag('outside'),
    limit: limitOption(call),
  };
}

async function* csv(entries: AsyncIterable<AuditEntry>): AsyncGenerator<string> {
  const cell = (value: AuditEntry[(typeof CSV_FIELDS)[number]] = ''): string =>
    typeof value === 'string' ? value : Array.isArray(value) ? value.join(' ') : JSON.stringify(value);
  // The heading waits for the first answer, so that a refusal leaves no file that looks like an empty log.
  let heading = csvLine(CSV_FIELDS);
  for await (const entry of entries) {
    yield heading + csvLine(CSV_FIELDS.map((field) => cell(entry[field])));
    heading = '';
  }
  yield heading;
}

function remark(entry: AuditEntry): string {
  const context = Object.entries(entry.command_context).map(
    ([key, value]) => `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  const by = entry.actor && entry.actor !== entry.email && `by ${entry.actor}`;
  const listed = (words: string, items: readonly string[] = []): string =>
    items.length > 0 ? `${words} ${items.join(' ')}` : '';
  const called = [
    entry.method,
    listed('file', entry.files),
    listed('to', entry.recipients),
    listed('outside:', entry.outside),
    entry.destructive && 'destructive',
  ];
  const facts = [entry.error, ...called, by, lentAs(entry), ...(entry.reason ? [] : context)]
    .filter(Boolean)
    .join(', ');
  return [facts && `[${facts}]`, entry.reason].filter(Boolean).join(' ');
}

/** A held request is stored as denied. Its row never changes, and its approval lapses. */
function outcomeOf({ outcome, error, timestamp }: AuditEntry): string | undefined {
  if (error !== HELD) return outcome;
  return Date.now() - Date.parse(timestamp) < 15 * MINUTE ? 'waiting' : 'waited';
}

async function table(call: Invocation, filter: AuditFilter): Promise<void> {
  const user: Column<AuditEntry> = { title: 'user', text: (row) => row.email };
  const columns: Column<AuditEntry>[] = [
    { title: 'time', text: (row) => shortTime(row.timestamp) },
    ...(filter.email === '*' ? [user] : []),
    { title: 'command', text: (row) => row.command_type },
    {
      title: 'outcome',
      text: outcomeOf,
      colour: ({ outcome, error }) =>
        outcome === 'issued' ? 'green' : outcome === 'done' ? undefined : error === HELD ? 'yellow' : 'red',
    },
    { title: 'reason', text: remark },
  ];
  const count = await printTable(columns, call.client.audit({ ...filter, limit: filter.limit ?? TABLE_ROWS }));
  if (count === 0) note('No audit row matches.');
  if (count === TABLE_ROWS && !filter.limit)
    note(`These are the newest ${TABLE_ROWS}. For more, add --limit all.`, 'dim');
}

export function audit(call: Invocation): Promise<void> {
  const filter = filterOf(call);
  if (call.json && call.flag('csv')) throw usageError('Choose --json or --csv, not both.');
  if (call.json) return writeAll(jsonArray(call.client.audit(filter)));
  return call.flag('csv') ? writeAll(csv(call.client.audit(filter))) : table(call, filter);
}
