// Which REST methods agents have asked for, by the audit log. It reads one row for each method, however long the log is.
// A count would not do: Firestore bills it by the rows that it covers.
import { METHOD_IDS, type MethodId } from '../../protocol/methods/offered.ts';
import { accessLogs, rowsMatching } from '../../store/access-logs.ts';
import { wasHeld } from '../audit/search.ts';
import type { RequestBroker } from '../broker.ts';

export interface MethodUse {
  readonly method: MethodId;
  readonly at: Date;
  readonly email: string;
  readonly wasRefused: boolean;
}

/** The last request for each, the latest first. */
export async function restUse({ store }: RequestBroker): Promise<MethodUse[]> {
  const uses = await Promise.all(
    METHOD_IDS.map(async (method): Promise<MethodUse[]> => {
      const { items } = await store.query({ ...rowsMatching({ methods: [method] }), limit: 1 });
      return accessLogs.parseAll(items).map((row) => ({
        method,
        at: row.timestamp,
        email: row.email,
        wasRefused: row.outcome === 'denied' && !wasHeld(row),
      }));
    }),
  );
  return uses.flat().sort((a, b) => b.at.getTime() - a.at.getTime());
}
