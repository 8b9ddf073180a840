// What goes wrong during the load: the store, Google, the processes and the provider's keys.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { REQUEST_TIMEOUT_MS } from '../../../shared/google/request.ts';
import { unavailable } from '../../../shared/protocol/errors.ts';
import { isMethodId } from '../../../shared/protocol/methods/offered.ts';
import { seeded } from './run.ts';

const KILLED = [
  ...['token', 'call', 'call', 'call', 'mcp', 'mcp', 'approval', 'mcp-oauth'],
  ...['session-exchange', 'sessions-revoke', 'oauth-callback', 'directory-sync', 'account'],
];

const KINDS = [
  { mode: 'cut' },
  { mode: 'lose-reply' },
  { mode: 'half-reply' },
  { mode: 'garbage' },
  { mode: 'empty' },
  { mode: 'break-off' },
  { status: 429 },
  { status: 500 },
  { lagMs: 700 },
];

/**
 * The memory store has no gate, so this gives it the outcome that each fault has through Firestore's client: the work
 * is done or not, and the caller is told that the store did not answer. Call it before any function has started.
 */
function gateOf(store) {
  const gate = { faults: () => undefined };
  for (const method of ['read', 'commit', 'query', 'count']) {
    const work = store[method];
    store[method] = async (given) => {
      const fault = gate.faults(method);
      // As over a network, other requests get their turn between a read and its commit.
      await (fault?.lagMs ? sleep(fault.lagMs) : new Promise(setImmediate));
      if (!fault || fault.lagMs || (fault.mode === 'break-off' && method === 'commit')) return work(given);
      if (fault.mode === 'silence') await sleep(REQUEST_TIMEOUT_MS);
      if (['lose-reply', 'half-reply'].includes(fault.mode)) await work(given).catch(() => undefined);
      throw unavailable("The broker's database did not answer. Try again in a few seconds.", 'Told to fail.');
    };
  }
  return gate;
}

export const isWorkspaceCall = (entry) => 'ran' in entry || isMethodId(entry.method);

export class Chaos {
  #deaths = [];
  #signingIn = new Map();
  #dice;

  constructor(run, requests) {
    Object.assign(this, { run, requests, gate: run.broker.gate ?? gateOf(run.broker.store) });
    this.#dice = seeded(`${run.name} chaos`);
  }

  /** `onArrival` gets each Workspace call that the stand-in receives, with its time and the fault that it meets. */
  start({ onArrival, onRequest }) {
    const { run, requests } = this;
    const { google } = run.broker;
    const [storeFault, googleFault] = ['store', 'google']
      .map((use) => seeded(`${run.name} ${use}`))
      .map(({ random, pick }) => () => {
        // A call to Google's MCP servers takes about twice as many steps, and as many calls should get through.
        const draw = random() * (run.broker.settings.UPSTREAM === 'mcp' ? 2 : 1);
        return draw < 0.004 ? { mode: 'silence' } : draw < 0.08 ? pick(KINDS) : undefined;
      });
    const counted = (name, method, fault) => {
      if (!fault) return undefined;
      run.count(`${name} ${fault.mode ?? fault.status ?? 'slow'}`);
      run.note({ fault, of: name, method });
      return fault;
    };
    this.gate.faults = (method) => counted('store', method, run.sent % 600 > 560 ? { mode: 'cut' } : storeFault());
    google.faults = (method) => {
      // The browser's own visits to the provider do not involve the broker.
      if (['authorize', 'signIn'].includes(method)) return undefined;
      let fault = googleFault();
      // An empty answer is how Google says that it did this, so it is no fault that anyone could notice.
      if (fault?.mode === 'empty' && method === 'disableServiceAccount') fault = undefined;
      const entry = google.calls.at(-1);
      Object.assign(entry, { at: Date.now(), fault });
      if (!isWorkspaceCall(entry)) return counted('google', method, fault);
      // A call waits 50 s for Google, and the end of the run would wait for that.
      if (fault?.mode === 'silence' && run.sent > requests - 3000) fault = undefined;
      // The broker streams Google's reply, so the client's breaks off too.
      if (fault?.mode === 'half-reply') this.#mayBreak(sleep(10_000, undefined, { ref: false }));
      entry.fault = fault;
      onArrival(entry);
      return counted('google', method, fault);
    };
    // Starting a process costs as much as 50 requests, so a long run spaces the deaths out.
    const interval = Math.max(150, Math.round(requests / 50));
    run.beforeEach = () => {
      onRequest(run.sent);
      if (run.sent % interval !== 0) return;
      this.#killOne();
      this.#rotateKeys();
    };
  }

  async stop() {
    this.gate.faults = this.run.broker.google.faults = this.run.beforeEach = () => undefined;
    // Until a process's end is noticed, the gateway still sends requests to it.
    await Promise.all(this.#deaths);
  }

  /** Runs a visit that may lead through the provider. */
  async whileSigningIn(visit) {
    this.#signingIn.set(visit, 'met none');
    return visit().finally(() => this.#signingIn.delete(visit));
  }

  #mayBreak(until) {
    this.run.breaks.begun++;
    return until.then(() => this.run.breaks.over++);
  }

  #killOne() {
    const { pick } = this.#dice;
    const { host } = this.run.broker;
    const name = pick(KILLED.filter((one) => host.processes(one).length > 0));
    const child = name && pick(host.processes(name));
    if (!child?.kill('SIGKILL')) return;
    this.run.note({ fault: 'killed', of: name });
    this.run.count('killed');
    this.#deaths.push(this.#mayBreak(once(child, 'exit')));
  }

  // Google publishes a replaced key for days, so no sign-in meets two replacements, however slow it is.
  #rotateKeys() {
    if ([...this.#signingIn.values()].includes('met one')) return;
    for (const visit of this.#signingIn.keys()) this.#signingIn.set(visit, 'met one');
    this.run.broker.google.control({ rotateKeys: true });
    this.run.count('keys replaced');
  }
}
