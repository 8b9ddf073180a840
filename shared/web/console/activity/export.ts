// The rows that match the filters, as a CSV file that is streamed.
import { type AuditQuery, auditBatches } from '../../../broker/audit/search.ts';
import { type FileNames, fileNamesIn } from '../../../broker/console/file-names.ts';
import type { Row } from '../../../store/access-logs.ts';
import type { Position } from '../../../store/store.ts';
import { csvLine } from '../../../text/csv.ts';
import type { Reply } from '../../../http/messages.ts';
import { encodeCursor } from '../../../http/request/parameters.ts';
import { report } from '../../../broker/audit/report.ts';
import { linkTo, type Viewer } from '../viewer.ts';
import type { Filters } from './filters.ts';
import { partText } from './sentence-part.ts';
import { outcomeOf, sentenceOf } from './sentence.ts';

const MOST_ROWS = 20_000;

/** Without it, Excel does not take the file for UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

type Column = readonly [name: string, cell: (row: Row, names: FileNames) => string | undefined];

function columnsFor({ time }: Viewer): Column[] {
  return [
    [`time (${time.zone})`, (row) => time.stamp(row.timestamp)],
    ['email', (row) => row.email],
    ['summary', (row, names) => sentenceOf(row, names).map(partText).join('')],
    ['outcome', (row) => outcomeOf(row)[1]],
    ['reason', (row) => row.reason],
    ['command_type', (row) => row.command_type],
    ['method', (row) => row.method],
    ['files', (row) => row.files?.join(' ')],
    ['recipients', (row) => row.recipients?.join(' ')],
    ['outside', (row) => row.outside?.join(' ')],
    ['error', (row) => row.error],
    ['actor', (row) => row.actor],
    ['label', (row) => row.label],
    [
      'command_context',
      ({ command_context: context }) => (Object.keys(context).length > 0 ? JSON.stringify(context) : ''),
    ],
    ['session_hash_prefix', (row) => row.session_hash_prefix],
    ['ip', (row) => row.ip],
    ['timestamp', (row) => row.timestamp.toISOString()],
    ['id', (row) => row.id],
  ];
}

export async function exportActivity(
  viewer: Viewer,
  filters: Filters,
  query: Omit<AuditQuery, 'limit'>,
): Promise<Reply> {
  const { broker, user, request, time } = viewer;
  const columns = columnsFor(viewer);
  let batches = auditBatches(broker, user, { ...query, limit: MOST_ROWS });
  // A refusal can come only before the first byte.
  let batch = await batches.next();

  async function* lines(): AsyncGenerator<string> {
    yield BYTE_ORDER_MARK + csvLine(columns.map(([name]) => name));
    let [left, next]: [number, Position | undefined] = [MOST_ROWS, undefined];
    try {
      while (!batch.done) {
        const { items } = batch.value;
        const names = fileNamesIn(items);
        yield items.map((row) => csvLine(columns.map(([, cell]) => cell(row, names) ?? ''))).join('');
        [left, next] = [left - items.length, batch.value.next];
        batch = await batches.next();
        // A search gives up after many rows that do not match. An export goes on while it has time.
        if (batch.done && next && left > 0 && broker.timeLeft() > 0) {
          batches = auditBatches(broker, user, { ...query, limit: left, after: next });
          batch = await batches.next();
        }
      }
    } catch (error) {
      report(broker, error);
    }
    if (!next) return;
    const rest = broker.settings.SERVER_URL + linkTo(request.path, { ...filters, cursor: encodeCursor(next) });
    const why = left === 0 ? `One file holds ${MOST_ROWS} rows` : 'The broker could not read them all in time';
    yield csvLine(columns.map((_, index) => (index > 0 ? '' : `INCOMPLETE. ${why}. Older rows are at ${rest}`)));
  }
  const headers = {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="activity-${time.today}.csv"`,
  };
  return { status: 200, headers, body: lines() };
}
