// Load over several processes while the store and Google misbehave and processes die. On the memory store, the same
// load runs in one process, which nothing kills. The two set-ups run side by side, and share the requests.
// The long form: FAULT_REQUESTS=100000 npm test -- invariants/faults.slow. FAULT_SEED chooses other faults, FAULT_SETUP
// one set-up, FAULT_CALLERS sets how many call at once, and FAULT_MINUTES ends the load early.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { RATE_LIMITED } from '../../functions/manifest.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { someone, startBroker, useBroker } from '../support/stack.ts';
import { keepEvidence } from './load/evidence.ts';
import { prepareLoad } from './load/load.ts';
import { SHARE } from './load/quota.ts';
import { LISTED_METHOD } from './load/requests.ts';
import { Run, SEED } from './load/run.ts';
import { CUSTOMER, POLICY } from './load/staff.ts';

/** The load goes on until each of `mustHappen` has, since which request meets which fault depends on timing. */
const IN_BOTH = ['refreshed', 'offboarded', 'answered 503', 'call made', 'tool made', 'approved writes received'];
const SETUPS = [
  { name: 'protocol', part: 0.4, settings: {}, mustHappen: [...IN_BOTH, 'tokens', 'revoked', 'pressed refuse'] },
  {
    name: 'checked',
    part: 0.6,
    settings: {
      ...{ AGENT_ACCESS: 'calls,mcp', UPSTREAM: 'mcp', FILE_ACCESS: 'granted', DESTRUCTIVE_CALLS: 'ask' },
      ...{ REST_METHODS: LISTED_METHOD, DAILY_REQUESTS: String(SHARE), UNDO_HOURS: '24' },
    },
    mustHappen: [
      ...IN_BOTH,
      ...['answers received', 'over the share', 'renamed', 'reset', 'undone', 'undos skipped'],
      ...['held for a grant', 'files granted', 'folders granted', 'grants removed', 'files moved'],
    ],
  },
];

const { FAULT_REQUESTS, FAULT_CALLERS, FAULT_MINUTES, FAULT_SETUP } = process.env;
const CHOSEN = SETUPS.filter(({ name }) => name === (FAULT_SETUP || name));
assert.ok(CHOSEN.length > 0, `FAULT_SETUP must be ${SETUPS.map(({ name }) => name).join(' or ')}, or unset for both.`);

describe('the provider', () => {
  const broker = useBroker();

  test('a key that is replaced while its ID token is being checked refuses no sign-in', async () => {
    // A new process has no keys yet, so it fetches them after the token was signed.
    broker.google.faults = (method) => void (method === 'certs' && broker.google.control({ rotateKeys: true }));
    const { code, error } = await broker.authorize(new ScriptedBrowser({ email: someone() }));
    assert.ok(code, `${error}: ${broker.logs.findLast((line) => line.includes('ID token'))}`);
    assert.ok(broker.google.calls.some(({ method }) => method === 'certs'));
  });
});

describe('under faults', { concurrency: true }, () => {
  for (const { name, part, settings, mustHappen } of CHOSEN) {
    const partOf = (whole) => Math.ceil(Number(whole) * (FAULT_SETUP ? 1 : part));
    const size = { requests: partOf(FAULT_REQUESTS || 1000), callers: partOf(FAULT_CALLERS || 32) };

    test(`the requests break no promise, and the service recovers by itself: the ${name} set-up`, async (t) => {
      const limits = RATE_LIMITED.map((limited) => `${limited}=100000`).join();
      const broker = await startBroker({
        // A second process for each function doubles the cost of a short run.
        instances: FAULT_REQUESTS ? 2 : 1,
        scheduled: false,
        policy: POLICY,
        settings: { DIRECTORY_CUSTOMER_ID: CUSTOMER, RATE_LIMITS: limits, ...settings },
      });
      const run = new Run(broker, name);
      const missing = () => [...mustHappen, ...(broker.gate ? ['killed'] : [])].filter((what) => !run.tally[what]);
      const began = Date.now();
      const seconds = () => Math.round((Date.now() - began) / 1000);
      const goesOn = () =>
        run.sent < size.requests * (missing().length > 0 ? 6 : 1) && seconds() < Number(FAULT_MINUTES || Infinity) * 60;
      const progress = setInterval(
        () => console.log(`${name}, ${seconds()} s: ${run.sent} requests`, { broken: run.broken, missing: missing() }),
        30_000,
      );
      t.after(() => clearInterval(progress));

      let load;
      try {
        load = await prepareLoad(run, size);
        await load.underFaults(goesOn);
        const summary = `${run.sent} requests in ${seconds()} s`;
        await load.check();
        t.diagnostic(`${summary}: ${JSON.stringify(run.tally, Object.keys(run.tally).sort())}`);
        assert.deepEqual(run.broken, {});
        assert.deepEqual(missing(), []);
        await load.recover();
        assert.deepEqual(run.broken, {});
        // Stopping it searches the logs and the audit rows for secrets and content.
        await broker.stop();
      } catch (cause) {
        const folder = await keepEvidence(run, load?.calls ?? [], { ...size, failure: cause.stack });
        await broker.stop().catch(() => {});
        throw new Error(`The run with FAULT_SEED=${SEED} failed. Its records are in ${folder}`, { cause });
      }
    });
  }
});
