// `npm run bench`
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '../../shared/protocol/errors.ts';
import { findEmulator } from '../local/store/emulator.ts';
import { hostileAttachments } from './attachments.ts';
import { clients, keyringClient } from './clients.ts';
import { coldStart } from './cold-start.ts';
import { costs } from './costs.ts';
import { documentGrowth } from './documents.ts';
import { editCrowd } from './edit-crowd.ts';
import { bulkWork, documentsRead } from './growth.ts';
import { largeAuditPages, largeCallMemory, largeCallTime } from './large.ts';
import { warmReads } from './reads.ts';
import { isMet, type Result } from './result.ts';
import { type Measurement, withRig } from './rig.ts';
import { latency, memory, roundTrips, throughput } from './token-path.ts';
import { transfers } from './transfers.ts';
import { toolWaits, waits } from './waits.ts';
import { toolTrips, warmTools } from './warm-tools.ts';

const MEASUREMENTS: Readonly<Record<string, Measurement>> = {
  trips: roundTrips,
  // This comes first, so that the emulator's Java is warm by the time that milliseconds count.
  memory,
  throughput,
  latency,
  calls: warmReads,
  tools: warmTools,
  'tool-trips': toolTrips,
  costs,
  cold: coldStart,
  cli: clients,
  keyring: keyringClient,
  transfers,
  reads: documentsRead,
  bulk: bulkWork,
  checking: largeCallTime,
  waits,
  'tool-waits': toolWaits,
  crowds: largeCallMemory,
  edits: editCrowd,
  attachments: hostileAttachments,
  audit: largeAuditPages,
  documents: documentGrowth,
};

const USAGE = `Usage: npm run bench -- [--json] [--quick] [--keyring] [--only NAME,…]

  --json     Print the results as JSON
  --quick    A twentieth of the samples. It shows that the benchmark runs, and its figures mean little
  --keyring  Also measure the CLI with this machine's keyring, in which it makes and deletes one entry
  --only     Some of: ${Object.keys(MEASUREMENTS).join(', ')}`;

function tableOf(results: readonly Result[]): string {
  const rows = results.map((result) => {
    const value = Number.isInteger(result.value) ? result.value : result.value.toFixed(2);
    return `| ${result.measure} | ${value} | ${result.target.join(' ')}${isMet(result) ? '' : ' (missed)'} | ${result.detail} |`;
  });
  return ['| Measure | Result | Target | Figures |', '|---|---|---|---|', ...rows].join('\n');
}

function fail(error: unknown): [] {
  console.error(messageOf(error));
  process.exitCode = 1;
  return [];
}

async function run(): Promise<void> {
  const flag = { type: 'boolean' } as const;
  const { values } = parseArgs({
    options: { json: flag, quick: flag, keyring: flag, help: flag, only: { type: 'string' } },
  });
  if (values.help) return console.log(USAGE);
  const usual = Object.keys(MEASUREMENTS).filter((name) => name !== 'keyring' || values.keyring);
  const chosen = (values.only?.split(',') ?? usual).map((name): [string, Measurement] => {
    if (!MEASUREMENTS[name]) throw new Error(`There is no measurement "${name}".\n\n${USAGE}`);
    return [name, MEASUREMENTS[name]];
  });
  const emulator = await findEmulator(process.env);
  if (!emulator)
    throw new Error(
      "The benchmark needs Google's Firestore emulator: gcloud components install cloud-firestore-emulator",
    );

  const results: Result[] = [];
  try {
    for (const [name, measure] of chosen) {
      console.error(`Measuring ${name}…`);
      const started = performance.now();
      const size = (full: number): number => (values.quick ? Math.ceil(full / 20) : full);
      // One that fails must not cost the figures of the others.
      results.push(...(await withRig(emulator.host, (rig) => measure(rig, size)).catch(fail)));
      console.error(`It took ${Math.round((performance.now() - started) / 1000)} s.`);
    }
  } finally {
    await emulator.stop();
  }
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${process.platform}, Node ${process.version}`;
  const judged = results.map((result) => ({ ...result, met: isMet(result) }));
  console.log(
    values.json ? JSON.stringify({ machine, results: judged }, null, 2) : `${machine}\n\n${tableOf(results)}`,
  );
}

await run().catch(fail);
