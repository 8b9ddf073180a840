// Time and memory for the largest things that a function handles.
import { request } from 'node:http';
import { finished } from 'node:stream/promises';
import * as v from 'valibot';
import { MEMORY_MIB } from '../../functions/manifest.ts';
import { MAX_PAGE, MAX_REASON_CHARACTERS } from '../../shared/protocol/limits.ts';
import { AuditReply } from '../../shared/protocol/replies.ts';
import {
  BATCH_UPDATE,
  bodyOf,
  DOWNLOAD,
  DRAFT,
  LARGE_FILE,
  type LargeCall,
  TINY_OBJECTS,
  UPLOAD,
} from './large-calls.ts';
import { addSheet } from './reads.ts';
import { inTurns, median, ratio, type Result } from './result.ts';
import { cpuOf, type Measurement, type Rig, type Running } from './rig.ts';

export const AT_ONCE = 80;

/** The status, once the whole answer has come. None of it is kept. */
export function post({ url }: Running, session: string, body: Buffer): Promise<number> {
  return new Promise((resolve, reject) => {
    request(`${url}/api/call`, { method: 'POST', headers: { authorization: `Bearer ${session}` } }, (answer) => {
      finished(answer.resume()).then(() => resolve(answer.statusCode ?? 0), reject);
    })
      .on('error', reject)
      .end(body);
  });
}

/** The stand-in takes each large write whole and does nothing with it, so that its own work stays out of the figures. */
export function prepare(rig: Rig): string {
  rig.stack.google.control({
    files: [{ ...LARGE_FILE, permissions: [{ type: 'user', role: 'reader', emailAddress: rig.account }] }],
    faults: [BATCH_UPDATE, DRAFT, UPLOAD].map(({ method }) => ({ method, mode: 'empty' })),
  });
  return addSheet(rig);
}

const titleOf = ({ mib, title }: LargeCall): string => `${Math.round(mib)} MiB ${title}`;

export const peakOf = async (measure: string, target: Running, detail: string): Promise<Result> => ({
  measure: `Peak MiB, ${measure}`,
  value: Math.round((await target.usage()).peakMiB),
  target: ['≤', MEMORY_MIB],
  detail,
});

export const largeCallTime: Measurement = async (rig, size) => {
  const [sheet, session] = [prepare(rig), await rig.session()];
  const results: Result[] = [];
  for (const call of [BATCH_UPDATE, DRAFT, TINY_OBJECTS]) {
    const target = await rig.launch('call');
    const sides = [bodyOf(call, sheet), bodyOf(call, sheet, 0.1)].map(
      (body) => () =>
        cpuOf(target, async () => {
          const status = await post(target, session, body);
          if (status !== 200) throw new Error(`A ${call.title} of ${body.length} bytes got ${status}.`);
        }),
    );
    await inTurns(1, sides);
    const [large = NaN, small = NaN] = (await inTurns(size(5), sides)).map(median);
    results.push(ratio(`CPU for a ${titleOf(call)}, against a tenth of it`, ['≤', 12], large, small, 'ms'));
    await target.stop();
  }
  return results;
};

export const largeCallMemory: Measurement = async (rig, size) => {
  // Each is another person's, since one person may not take all of the memory.
  const people = Array.from({ length: AT_ONCE }, (_, index) => `person${index}@example.com`);
  const [sheet, sessions] = [prepare(rig), await Promise.all(people.map((email) => rig.session(email)))];
  const results: Result[] = [];
  for (const call of [DOWNLOAD, UPLOAD, BATCH_UPDATE, DRAFT, TINY_OBJECTS]) {
    const [target, body] = [await rig.launch('call'), bodyOf(call, sheet)];
    const wave = (): Promise<number[]> => Promise.all(sessions.map((session) => post(target, session, body)));
    const statuses = (await inTurns(size(3), [wave])).flat(2);
    const other = statuses.find((status) => status !== 200 && status !== 503);
    if (other) throw new Error(`A ${titleOf(call)} got ${other}.`);
    const served = statuses.filter((status) => status === 200).length;
    results.push(
      await peakOf(
        `${AT_ONCE} at once of a ${titleOf(call)}`,
        target,
        `${served} of ${statuses.length} served, and any others told to try again`,
      ),
    );
    await target.stop();
  }
  return results;
};

export const largeAuditPages: Measurement = async (rig, size) => {
  const email = 'ann@example.com';
  const largest = { email, reason: '🙂'.repeat(MAX_REASON_CHARACTERS), command_context: { text: 'x'.repeat(7000) } };
  for (let rows = 0; rows < MAX_PAGE; rows += 100)
    await rig.fill('access_logs', 100, () => ({ ...largest, timestamp: new Date() }));
  const [session, target] = [await rig.session(email), await rig.launch('audit')];
  async function readPage(): Promise<void> {
    const answer = await fetch(`${target.url}/api/admin/audit?limit=${MAX_PAGE}`, {
      headers: { authorization: `Bearer ${session}` },
    });
    const { entries } = v.parse(AuditReply, await answer.json());
    if (entries.length !== MAX_PAGE) throw new Error(`A page of ${MAX_PAGE} rows came with ${entries.length}.`);
  }
  await inTurns(size(2), [readPage]);
  const early = await target.usage();
  await inTurns(size(8), [readPage]);
  return [
    await peakOf(`audit pages of ${MAX_PAGE} of the largest rows`, target, `over ${size(2) + size(8)} pages`),
    ratio(
      'The same, against the first fifth of those pages',
      ['≤', 1.25],
      (await target.usage()).peakMiB,
      early.peakMiB,
      'MiB',
    ),
  ];
};
