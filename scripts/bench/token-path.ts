// The token function, beside the floor.
import { startDelay } from './delay.ts';
import { inTurns, median, percentile, ratio, timed } from './result.ts';
import { askToken, cpuOf, load, type Measurement, sessionsFor } from './rig.ts';

const SIDES = ['token', 'floor'];

export const roundTrips: Measurement = async (rig) => {
  const session = await rig.session();
  await askToken(rig.stack, session);
  const calls = rig.stack.gate?.calls.map(({ method }) => method) ?? [];
  return [{ measure: 'Store round trips per token', value: calls.length, target: ['=', 2], detail: calls.join(', ') }];
};

export const latency: Measurement = async (rig, size) => {
  const delay = await startDelay(rig.stack.emulatorHost ?? '', 10);
  try {
    const session = await rig.session();
    const targets = await Promise.all(SIDES.map((name) => rig.launch(name, { storeHost: delay.host })));
    for (const target of targets) await load(target, await sessionsFor(rig, 10), size(1000));
    rig.stack.google.control({ faults: [{ lagMs: 50 }] });
    const [ours = [], floor = []] = await inTurns(
      size(300),
      targets.map((target) => () => timed(() => askToken(target, session))),
    );
    return [
      ratio('Warm latency, median', ['≤', 1.05], median(ours), median(floor), 'ms'),
      ratio('Warm latency, p99', ['≤', 1.25], percentile(ours, 0.99), percentile(floor, 0.99), 'ms'),
    ];
  } finally {
    delay.stop();
  }
};

export const throughput: Measurement = async (rig, size) => {
  const sessions = await sessionsFor(rig, 50);
  const targets = await Promise.all(SIDES.map((name) => rig.launch(name)));
  const total = size(1000);
  const sides = targets.map((target) => async () => {
    const started = performance.now();
    const cpu = await cpuOf(target, () => load(target, sessions, total));
    return { rate: (1000 * total) / (performance.now() - started), cpu: (1000 * cpu) / total };
  });
  await inTurns(3, sides);
  const [ours = [], floor = []] = await inTurns(5, sides);
  const medians = (figure: 'rate' | 'cpu'): [number, number] => [
    median(ours.map((round) => round[figure])),
    median(floor.map((round) => round[figure])),
  ];
  return [
    ratio('Tokens per second, 50 callers', ['≥', 0.9], ...medians('rate'), 'a second'),
    ratio("The function's CPU for each token", ['≤', 0.7], ...medians('cpu'), 'µs'),
  ];
};

export const memory: Measurement = async (rig, size) => {
  const sessions = await sessionsFor(rig, 80);
  const target = await rig.launch('token');
  const samples: number[] = [];
  for (let part = 0; part < 50; part++) {
    await load(target, sessions, size(1000));
    samples.push((await target.usage()).nowMiB);
  }
  return [
    {
      measure: 'Peak MiB, 80 requests at once',
      value: (await target.usage()).peakMiB,
      target: ['≤', 180],
      detail: `over ${50 * size(1000)} requests`,
    },
    ratio(
      'Memory, last fifth against second fifth',
      ['≤', 1.1],
      median(samples.slice(40)),
      median(samples.slice(10, 20)),
      'MiB',
    ),
  ];
};
