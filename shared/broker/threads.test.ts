import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Threads } from './threads.ts';

const WORKER = `
  import { parentPort, threadId } from 'node:worker_threads';
  parentPort.on('message', (job) => {
    const kept = [];
    while (job === 'spin');
    while (job === 'grow' && kept.length < 300) kept.push(new Uint8Array(2 ** 20).fill(1));
    if (job === 'grow') return void setTimeout(() => parentPort.postMessage(kept.length), 2000);
    if (job === 'throw') throw new Error('broken');
    parentPort.postMessage(job === 'env' ? Object.keys(process.env) : threadId);
  });`;

const threads = (heavy = {}, more = {}) =>
  new Threads(new URL(`data:text/javascript,${encodeURIComponent(WORKER)}`), {
    light: { threads: 1, deadlineMs: 30_000, waiting: 9 },
    heavy: { threads: 1, deadlineMs: 30_000, waiting: 1, ...heavy },
    queueMs: 30_000,
    memoryBytes: 100 * 2 ** 20,
    ...more,
  });

test('a job that never ends is stopped, and light jobs do not wait for it', async () => {
  const pool = threads({ deadlineMs: 1000 });
  await pool.run('id', 'light');
  const slow = pool.run('spin', 'heavy');
  assert.ok('answer' in (await Promise.race([slow, pool.run('id', 'light')])));
  assert.deepEqual(await slow, { failure: 'slow' });
});

test('typed arrays count against the memory, and the next job runs', async () => {
  const pool = threads();
  assert.deepEqual(await pool.run('grow', 'heavy'), { failure: 'memory' });
  assert.ok('answer' in (await pool.run('id', 'heavy')));
});

test('a full queue and a long wait are both busy', async () => {
  const pool = threads({ deadlineMs: 300 }, { queueMs: 20 });
  const results = await Promise.all(['spin', 'id', 'id'].map((job) => pool.run(job, 'heavy')));
  assert.deepEqual(results, [{ failure: 'slow' }, { failure: 'busy' }, { failure: 'busy' }]);
});

test('light jobs take turns in one warm thread, which has no settings and is replaced if it breaks', async () => {
  const pool = threads();
  const [first, second, env] = await Promise.all(['id', 'id', 'env'].map((job) => pool.run(job, 'light')));
  assert.deepEqual([second, env], [first, { answer: [] }]);
  await assert.rejects(pool.run('throw', 'light'), /broken/);
  assert.ok((await pool.run('id', 'light')).answer > first.answer);
});
