// Stands between the functions and the emulator, and enforces what Firestore does and the emulator does not: IAM
// permissions and indexes. It can also be told to fail.
import { once } from 'node:events';
import { IncomingMessage, request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import * as v from 'valibot';
import { readIndexes } from '../../firebase-files.ts';
import { answerUnder, type Faults, faultsFrom } from '../../stand-in/faults.ts';
import type { World } from '../../stand-in/world.ts';
import { isServed, StructuredQuery } from './index-check.ts';
import { type Answer, apiError, type Listening, serveOn } from '../../loopback-server.ts';

export interface StoreCall {
  /** `batchGet`, `commit`, `runQuery` or `runAggregationQuery`. */
  readonly method: string;
  readonly caller: string;
  /** Documents read, or written by a commit. */
  documents: number;
}

export interface StoreGate extends Listening {
  readonly calls: StoreCall[];
  faults: Faults;
}

const Body = v.object({
  writes: v.optional(
    v.array(
      v.object({
        delete: v.optional(v.string()),
        currentDocument: v.optional(v.object({ exists: v.optional(v.boolean()) })),
      }),
    ),
  ),
  structuredQuery: v.optional(StructuredQuery),
  structuredAggregationQuery: v.optional(v.object({ structuredQuery: StructuredQuery })),
});

function actionsNeeded(method: string, { writes }: v.InferOutput<typeof Body>): string[] {
  if (!writes) return method === 'batchGet' ? ['get'] : ['get', 'list'];
  return writes.flatMap((write) => {
    if (write.delete) return 'delete';
    if (!write.currentDocument) return ['create', 'update'];
    return write.currentDocument.exists === false ? 'create' : 'update';
  });
}

async function forward(url: string, body: string): Promise<{ status: number; body: string }> {
  const headers = { authorization: 'Bearer owner', 'content-type': 'application/json' };
  const [response] = v.parse(
    v.tuple([v.instance(IncomingMessage)]),
    await once(httpRequest(url, { method: 'POST', headers }).end(body), 'response'),
  );
  return { status: response.statusCode ?? 502, body: await text(response) };
}

export async function startStoreGate(emulatorHost: string, world: World): Promise<StoreGate> {
  const indexes = readIndexes();

  async function pass(call: StoreCall, path: string, body: string): Promise<Answer> {
    const parsed = v.parse(Body, JSON.parse(body));
    const project = /\/projects\/([^/]+)/.exec(path)?.[1] ?? '';
    const lacking = actionsNeeded(call.method, parsed).find(
      (action) => !world.permits(call.caller, `datastore.entities.${action}`, project),
    );
    if (lacking) return apiError(403, 'PERMISSION_DENIED', `${call.caller} lacks datastore.entities.${lacking}.`);
    const query = parsed.structuredQuery ?? parsed.structuredAggregationQuery?.structuredQuery;
    if (query && !isServed(query, indexes)) return apiError(400, 'FAILED_PRECONDITION', 'The query requires an index.');

    const answer = await forward(`http://${emulatorHost}${path}`, body);
    call.documents = parsed.writes?.length ?? answer.body.match(/"(?:found|missing|document)":/g)?.length ?? 0;
    return answer;
  }

  const server = await serveOn(0, async (request, response) => {
    const path = request.url ?? '';
    const call = {
      method: /:(\w+)(?:\?|$)/.exec(path)?.[1] ?? '',
      caller: world.bearerOf(request.headers)?.email ?? 'nobody',
      documents: 0,
    };
    const body = await text(request);
    gate.calls.push(call);
    await answerUnder(gate.faults(call.method), response, () => pass(call, path, body));
  });
  const gate: StoreGate = { ...server, calls: [], faults: faultsFrom([]) };
  return gate;
}
