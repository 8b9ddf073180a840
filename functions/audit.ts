import { auditBatches } from '../shared/broker/audit/search.ts';
import { admitSession } from '../shared/broker/callers/authenticate.ts';
import { parseAuditQuery } from '../shared/http/request/audit-query.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { bearerToken, encodeCursor, limitParameter } from '../shared/http/request/parameters.ts';
import { report } from '../shared/broker/audit/report.ts';
import { DEFAULT_AUDIT_PAGE, MAX_PAGE } from '../shared/protocol/limits.ts';
import type { AuditEntry } from '../shared/protocol/replies.ts';
import { wireTime } from '../shared/protocol/values/time.ts';
import type { Row } from '../shared/store/access-logs.ts';

const entryOf = (row: Row): AuditEntry => ({
  ...row,
  version: undefined,
  file_names: undefined,
  is_outside: undefined,
  timestamp: wireTime(row.timestamp),
  expires_at: row.expires_at && wireTime(row.expires_at),
});

export default endpoint(() => async (request, broker) => {
  const caller = await admitSession(broker, bearerToken(request));
  const limit = limitParameter(request.query, MAX_PAGE) ?? DEFAULT_AUDIT_PAGE;
  const batches = auditBatches(broker, caller, { ...parseAuditQuery(request.query, caller.email), limit });
  // A refusal can come only before the first byte. A later failure shortens the page, and its cursor goes on from there.
  let batch = await batches.next();

  async function* page(): AsyncGenerator<string> {
    let [cursor, separator] = [encodeCursor(undefined), ''];
    yield '{"entries":[';
    while (!batch.done) {
      cursor = encodeCursor(batch.value.next);
      if (batch.value.items.length > 0) {
        yield separator + batch.value.items.map((row) => JSON.stringify(entryOf(row))).join();
        separator = ',';
      }
      batch = await batches.next().catch((error: unknown) => batches.return(void report(broker, error)));
    }
    yield `],"next_cursor":${JSON.stringify(cursor)}}`;
  }
  return { status: 200, headers: { 'content-type': 'application/json' }, body: page() };
});
