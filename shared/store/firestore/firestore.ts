// The store on Firestore. It uses the package's API client and not its `Firestore` class, whose retries go on for
// minutes and cannot be stopped: a commit could land long after its caller was told that it had failed.
import firestore from '@google-cloud/firestore';
import type { GoogleAuth } from 'google-auth-library';
import * as v from 'valibot';
import { rethrowCause, TOO_LARGE, UpstreamError } from '../../protocol/upstream-error.ts';
import { unavailable } from '../../protocol/errors.ts';
import { documentName, encodeQuery, encodeVersion, encodeWrite } from './requests.ts';
import { decodeFields, Int64, type ReadValue, WireTime } from './values.ts';
import { Conflict, type Doc, type Page, type Position, type Query, type Store } from '../store.ts';

export interface FirestoreAddress {
  readonly GOOGLE_CLOUD_PROJECT: string;
  readonly FIRESTORE_DATABASE: string;
  readonly FIRESTORE_EMULATOR_HOST?: string;
}

const WireDocument = v.object({
  name: v.string(),
  fields: v.custom<Record<string, ReadValue>>((fields) => typeof fields === 'object' && fields !== null),
  updateTime: WireTime,
});
type WireDocument = v.InferOutput<typeof WireDocument>;

// An answer is never an empty list, so one that is must not pass for "nothing found".
const answers = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> =>
  v.pipe(v.array(item), v.minLength(1));
const ReadAnswer = answers(v.object({ found: v.nullish(WireDocument), missing: v.nullish(v.string()) }));
const QueryAnswer = answers(v.object({ document: v.nullish(WireDocument) }));
const Count = v.object({ aggregateFields: v.object({ total: v.object({ integerValue: Int64 }) }) });
const CountAnswer = answers(v.object({ result: v.nullish(Count) }));

// Our `fetch` has the deadline. The client's own timer would keep each call in memory for a minute after its end.
const NO_RETRY = { retry: null, timeout: Infinity };
const LOST_RACE = ['ALREADY_EXISTS', 'FAILED_PRECONDITION', 'NOT_FOUND', 'ABORTED'];

export function openFirestore(address: FirestoreAddress, auth: GoogleAuth): Store {
  const emulator = address.FIRESTORE_EMULATOR_HOST;
  const client = new firestore.v1.FirestoreClient({
    auth,
    fallback: true,
    ...(emulator && { protocol: 'http', apiEndpoint: emulator, port: Number(emulator.split(':').at(-1)) }),
  });
  const database = `projects/${address.GOOGLE_CLOUD_PROJECT}/databases/${address.FIRESTORE_DATABASE}`;
  const root = `${database}/documents`;

  async function page(query: Query): Promise<Page> {
    const structuredQuery = { ...encodeQuery(root, query, query.after), limit: { value: query.limit } };
    try {
      const results = v.parse(QueryAnswer, await collect(client.runQuery({ parent: root, structuredQuery }, NO_RETRY)));
      const items = results
        .flatMap(({ document }) => document ?? [])
        .map((document) => ({ ...toDoc(document), position: positionOf(document, query.time?.field) }));
      return { items, next: items[query.limit - 1]?.position };
    } catch (error) {
      // Release 0.1 let an agent choose the size of its audit rows. Large ones must shorten a page, not fill memory.
      if (!(error instanceof UpstreamError && error.reason === TOO_LARGE && query.limit > 1)) throw error;
      return page({ ...query, limit: Math.ceil(query.limit / 4) });
    }
  }

  return {
    read: (refs) =>
      reading(async () => {
        const names = refs.map((ref) => documentName(root, ref));
        const stream = client.batchGetDocuments({ database, documents: [...new Set(names)] }, NO_RETRY);
        const results = v.parse(ReadAnswer, await collect(stream));
        return names.map((name) => {
          const result = results.find(({ found, missing }) => (found?.name ?? missing) === name);
          if (!result) throw new UpstreamError('Firestore left a document out of its answer');
          return result.found ? toDoc(result.found) : undefined;
        });
      }),

    async commit(writes) {
      if (writes.length === 0) return;
      const request = { database, writes: writes.map((write) => encodeWrite(root, write)) };
      try {
        const [answer] = await client.commit(request, NO_RETRY).catch(rethrowCause);
        if (!answer.commitTime) throw new UpstreamError('Firestore did not confirm the commit');
      } catch (error) {
        throw error instanceof UpstreamError && LOST_RACE.includes(error.reason)
          ? new Conflict(error.message)
          : down(error);
      }
    },

    query: (query) => reading(() => page(query)),

    count: (filter) =>
      reading(async () => {
        const structuredAggregationQuery = {
          structuredQuery: encodeQuery(root, filter),
          aggregations: [{ alias: 'total', count: {} }],
        };
        const stream = client.runAggregationQuery({ parent: root, structuredAggregationQuery }, NO_RETRY);
        const results = v.parse(CountAnswer, await collect(stream));
        return results.reduce((sum, { result }) => sum + (result?.aggregateFields.total.integerValue ?? 0), 0);
      }),
  };
}

function down(cause: unknown): Error {
  return unavailable("The broker's database did not answer. Try again in a few seconds.", cause);
}

/** A read is safe to repeat. It gets a second try when the first fails at once, as on a connection gone stale. */
async function reading<T>(attempt: () => Promise<T>): Promise<T> {
  const started = performance.now();
  try {
    return await attempt().catch((error: unknown) => {
      if (performance.now() - started > 1000) throw error;
      return attempt();
    });
  } catch (error) {
    throw down(error);
  }
}

function collect(stream: NodeJS.EventEmitter): Promise<unknown[]> {
  return new Promise<unknown[]>((resolve, reject) => {
    const items: unknown[] = [];
    // The client can report one failure twice, so the error listener has to stay.
    stream.on('error', reject);
    stream.on('data', (item) => items.push(item));
    stream.on('end', () => resolve(items));
  }).catch(rethrowCause);
}

function toDoc(document: WireDocument): Doc {
  const [collection = '', id = ''] = document.name.split('/').slice(-2);
  return { collection, id, fields: decodeFields(document.fields), version: encodeVersion(document.updateTime) };
}

function positionOf(document: WireDocument, field: string | undefined): Position {
  const time = v.parse(WireTime, field ? document.fields[field]?.timestampValue : {});
  return { id: document.name.slice(document.name.lastIndexOf('/') + 1), ...time };
}
