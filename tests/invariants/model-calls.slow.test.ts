// Random sequences of calls, approvals, refreshes and changes in the directory, against a model of what reaches Google.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { MINUTE } from '../../shared/protocol/values/time.ts';
import { useCompany } from '../directory/company.ts';
import { calling, member, OUTSIDER, writeCells } from '../support/calls.ts';
import { usingMcp } from '../support/mcp.ts';
import { signingIn } from '../support/mcp-sign-in.ts';

const GROUP = 'contractors@example.com';
const FILES = [
  { id: 'inside', rows: [['Total']] },
  { id: 'shared', rows: [['Total']], permissions: [member(OUTSIDER)] },
];

/** "For 15 minutes" covers the calls with the same `window`. */
const CALLS = [
  { request: writeCells([[1]], 'shared'), window: 'shared', isOutside: true },
  { request: writeCells([[2]], 'shared'), window: 'shared', isOutside: true },
  { request: writeCells([['=IMAGE("https://example.org/")']], 'inside'), isOutside: true },
  { request: writeCells([[1]], 'inside'), window: 'inside', isOutside: false },
];

const WEIGHTS = { call: 8, once: 3, window: 2, refuse: 1, wait: 2, refresh: 4, sync: 2, suspend: 1, group: 1 };
const KINDS = [
  ...Object.entries(WEIGHTS).flatMap(([kind, weight]) => Array(weight).fill(kind)),
  ...['replay', 'revoke', 'offboard', 'reinstate'],
];
const step = fc.record({ kind: fc.constantFrom(...KINDS), which: fc.nat(1), call: fc.nat(CALLS.length - 1) });
const steps = fc.array(fc.noBias(step), { minLength: 30, maxLength: 40 });

/** What one session or connection may do. Times are in minutes. */
class Agent {
  asked = new Map();
  windows = new Map();

  constructor(held, now) {
    Object.assign(this, { held, refreshTokens: [held.refresh_token], until: held.client_id ? now + 60 : Infinity });
  }

  statusOf(call, now) {
    const asked = this.asked.get(call);
    return asked?.until > now ? asked.status : undefined;
  }

  call(call, now, isContractor) {
    if (this.ended || now >= this.until) return 'unauthorized';
    if (!call.isOutside && !isContractor) return 'made';
    const status = this.statusOf(call, now);
    if (status === 'refused') return 'access_denied';
    if (status === 'approved') this.asked.get(call).status = 'used';
    if (status === 'approved' || this.windows.get(call.window) > now) return 'made';
    if (status !== 'pending') this.asked.set(call, { status: 'pending', until: now + 15 });
    return 'approval_required';
  }

  /** False if the answer is not one that this call can have. */
  answer(call, now, answer) {
    if (answer === 'window' && !call.window) return false;
    if (answer === 'window') this.windows.set(call.window, now + 15);
    const outcome =
      answer === 'refuse' ? { status: 'refused', until: Infinity } : { status: 'approved', until: now + 15 };
    Object.assign(this.asked.get(call), outcome);
    return true;
  }
}

describe('the broker, as agents call and people answer', () => {
  const policy = { default: 'allow', rules: [{ groups: [GROUP], via: 'call', access: 'write', effect: 'ask' }] };
  const company = useCompany({ memory: true, policy });
  const { broker } = company;
  const [calls, mcp, oauth] = [calling(broker), usingMcp(broker), signingIn(broker)];
  const seen = new Set();
  let now = 0;

  async function send({ held }, { request }) {
    const tool = { name: 'google_write', arguments: { ...request, reason: 'A test' } };
    const { status, json, text } = await (held.client_id
      ? mcp.rpc(held.access_token, 'tools/call', tool)
      : calls.call(held, request));
    const refusal = json.result?.isError ? json.result.content[0].text.split(':')[0] : json.error;
    return { outcome: status === 401 ? 'unauthorized' : (refusal ?? 'made'), text };
  }

  async function makeCall(person, agent, call) {
    const expected = agent.call(call, now, person.isContractor);
    const { outcome, text } = await send(agent, call);
    assert.equal(outcome, expected, text);
    seen.add(`${agent.held.client_id ? 'tool' : 'call'} ${outcome}`);
    if (outcome === 'made') person.writes++;
    if (outcome === 'approval_required') agent.asked.get(call).url = /http:\S+\/approvals\/\w+/.exec(text)[0];
  }

  /** The user answers what was asked, however long ago, and the agent tries again. */
  async function answer(person, agent, call, pressed) {
    if (!agent.asked.has(call)) await makeCall(person, agent, call);
    if (!agent.asked.has(call) || agent.ended) return;
    const { browser } = agent.held;
    const page = await browser.open(agent.asked.get(call).url);
    const isPending = agent.statusOf(call, now) === 'pending';
    assert.equal(page.text.includes('value="once"'), isPending);
    if (!isPending) return;
    const { status } = await browser.submit(page, { answer: pressed });
    assert.equal(status, agent.answer(call, now, pressed) ? 200 : 400);
    await makeCall(person, agent, call);
  }

  /** `back` is how many rotations old the token is. The one before the newest still works, and gives the newest. */
  async function refresh(agent, back) {
    const { held, refreshTokens } = agent;
    const refresh_token = refreshTokens.at(-1 - back);
    if (!refresh_token) return;
    agent.ended ||= back > 1;
    const { status, json } = await oauth.refresh({ ...held, refresh_token });
    assert.equal(status, agent.ended ? 400 : 200);
    seen.add(`refresh ${back} ${status}`);
    if (agent.ended) return;
    if (back === 0) refreshTokens.push(json.refresh_token);
    assert.equal(json.refresh_token, refreshTokens.at(-1));
    held.access_token = json.access_token;
    agent.until = now + 60;
  }

  function shutOut(person, by) {
    person.offboardedBy = by;
    for (const agent of person.agents) agent.ended = true;
  }

  async function sync(person) {
    await company.sync();
    person.isContractor = company.groups[GROUP].includes(person.email);
    if (person.entry.suspended && !person.offboardedBy) shutOut(person, 'sync');
    if (!person.entry.suspended && person.offboardedBy === 'sync') person.offboardedBy = undefined;
    assert.equal((await company.user(person.email)).status === 'offboarded', person.offboardedBy !== undefined);
    seen.add(`offboarded by ${person.offboardedBy}`);
  }

  /** An agent that has ended is tried once more, and replaced if its owner may sign in. */
  async function replaceEnded(person) {
    for (const which of [0, 1]) {
      const old = person.agents[which];
      if (old && !old.ended) continue;
      if (old && !old.wasTried) await makeCall(person, Object.assign(old, { wasTried: true }), CALLS.at(-1));
      if (person.offboardedBy) continue;
      if (old) person.former.push(old);
      const held = await (which ? oauth.connect({ email: person.email }) : broker.signIn(person.email));
      person.agents[which] = new Agent(held, now);
    }
  }

  async function apply(person, { kind, which, call }) {
    const agent = person.agents[which];
    if (kind === 'call') await makeCall(person, agent, CALLS[call]);
    else if (['once', 'window', 'refuse'].includes(kind)) await answer(person, agent, CALLS[call], kind);
    else if (kind === 'refresh' || kind === 'replay') await refresh(person.agents[1], kind === 'replay' ? 2 : +!call);
    else if (kind === 'sync') await sync(person);
    else if (kind === 'suspend') person.entry.suspended = !person.entry.suspended;
    else if (kind === 'group')
      company.groups[GROUP] = company.groups[GROUP].includes(person.email) ? [] : [person.email];
    else if (kind === 'wait') {
      // No number of these comes near to a lifetime, so the time that the test itself takes decides nothing.
      const minutes = which ? 11 : 66;
      broker.advance(minutes * MINUTE);
      now += minutes;
      const iat = Math.floor(Date.now() / 1000) + now * 60;
      broker.google.control({ idTokenClaims: { iat, exp: iat + 3600 } });
    } else if (kind === 'revoke') {
      const path = `/api/admin/sessions/${agent.held.hash}`;
      assert.equal((await broker.call('DELETE', path, { session: company.admin })).status, 204);
      agent.ended = true;
    } else {
      await company.administer(kind, person.email);
      if (kind === 'offboard') shutOut(person, 'admin');
      else person.offboardedBy = undefined;
    }
  }

  test('agrees with the model after every step, and Google gets each allowed write once', async () => {
    broker.google.control({ accountsPerProject: 100_000, files: FILES });
    company.admin = await broker.signIn('admin@example.com');
    company.groups[GROUP] = [];

    const property = fc.property(steps, async (sequence) => {
      const entry = company.hire();
      const person = { entry, email: entry.primaryEmail, agents: [], former: [], writes: 0 };
      const before = calls.writes().length;
      company.publish();
      await replaceEnded(person);
      await sync(person);
      for (const next of sequence) {
        await apply(person, next);
        await replaceEnded(person);
        assert.equal(calls.writes().length - before, person.writes);
      }
      for (const agent of person.former) await makeCall(person, agent, CALLS.at(-1));
      assert.equal((await calls.rows(person)).filter(({ outcome }) => outcome === 'issued').length, person.writes);
    });
    await fc.assert(property, { seed: 20261221, numRuns: 20 });

    const outcomes = ['made', 'unauthorized', 'approval_required', 'access_denied'];
    const wanted = [
      ...outcomes.flatMap((outcome) => [`call ${outcome}`, `tool ${outcome}`]),
      ...['refresh 0 200', 'refresh 1 200', 'refresh 2 400', 'offboarded by sync', 'offboarded by admin'],
    ];
    assert.deepEqual(
      wanted.filter((what) => !seen.has(what)),
      [],
    );
  });
});
