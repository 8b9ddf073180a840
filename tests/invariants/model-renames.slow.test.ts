// Random sequences of renames, reassignments and administrators' acts, against a model of who holds which address.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { referenceUser } from '../support/seed.ts';
import { someone, useBroker } from '../support/stack.ts';

// The provider may give any person any address at any sign-in, which covers renames, swaps and reassignments.
const KINDS = [...Array(7).fill('sign-in'), 'lend', 'offboard', 'reinstate', 'reset'];
const steps = fc.array(fc.record({ kind: fc.constantFrom(...KINDS), who: fc.nat(2), where: fc.nat(3) }), {
  minLength: 10,
  maxLength: 22,
});

/** `records` has a person's record under its address. `held` is every session, with the address that it is for. */
class Model {
  records = new Map();
  barred = new Map();
  held = [];

  end(email) {
    for (const session of this.held) if (session.email === email) session.ended = true;
  }

  /** Returns the person's record if they get in. */
  signIn(sub, email) {
    const [from, own] = [...this.records].find(([, record]) => record.sub === sub) ?? [];
    const here = this.records.get(email);
    if (here && here !== own) this.end(email);
    if (own?.offboarded) return undefined;
    if (!own) {
      if (here) return undefined;
      const record = { sub, offboarded: (this.barred.get(sub) ?? email) !== email };
      this.barred.delete(sub);
      this.records.set(email, record);
      return record.offboarded ? undefined : record;
    }
    own.to = from === email ? undefined : email;
    if (from === email) return own;
    this.end(from);
    return this.move(from) ? own : undefined;
  }

  move(first) {
    const chain = [];
    for (let at = first; this.records.has(at) && (at !== first || chain.length === 0); at = this.records.get(at).to) {
      if (!this.records.get(at).to || chain.includes(at)) return false;
      chain.push(at);
    }
    const moving = chain.map((at) => this.records.get(at));
    for (const at of chain) this.records.delete(at);
    for (const record of moving) {
      this.records.set(record.to, record);
      record.to = undefined;
    }
    return true;
  }
}

describe('the broker, as addresses change hands', () => {
  const broker = useBroker({ memory: true });

  test('agrees with the model after every step, and never gives two people one agent account', async () => {
    const admin = await broker.signIn('admin@example.com');
    const owners = new Map();
    broker.google.control({ accountsPerProject: 100_000 });

    async function signIn(model, sub, email) {
      const record = model.signIn(sub, email);
      const { code, error_description } = await broker.authorize(new ScriptedBrowser({ email, sub }));
      assert.equal(code !== undefined, record !== undefined, error_description);
      if (!record) return;
      const { json } = await broker.exchange(code);
      const account = json.service_account_email;
      assert.equal(account, (record.account ??= account));
      assert.equal(owners.get(account) ?? sub, sub);
      owners.set(account, sub);
      model.held.push(json);
    }

    async function administer(model, kind, email) {
      const record = model.records.get(email);
      if (!record) return;
      const { status } = await broker.call('POST', `/api/admin/users/${kind}?email=${email}`, { session: admin });
      assert.equal(status, 200);
      if (kind !== 'reinstate') model.end(email);
      if (kind === 'reset' && record.offboarded) model.barred.set(record.sub, email);
      if (kind === 'reset') model.records.delete(email);
      else record.offboarded = kind === 'offboard';
    }

    const property = fc.property(steps, async (sequence) => {
      const model = new Model();
      const [subs, emails] = [3, 4].map((length) => Array.from({ length }, () => someone()));
      // The first person is as release 0.1 stored them.
      const stored = await referenceUser(broker, emails[0], `agent-${emails[0].split('@')[0]}`);
      await broker.put('users', emails[0], {
        identities: [{ issuer: 'https://accounts.google.com', sub: subs[0] }],
        epoch: 'e',
      });
      model.records.set(emails[0], { sub: subs[0], account: stored.account });
      owners.set(stored.account, subs[0]);
      model.held.push(stored);

      for (const { kind, who, where } of sequence) {
        const live = model.held.find(({ email, ended, scopes }) => email === emails[where] && !ended && !scopes);
        if (kind === 'sign-in') await signIn(model, subs[who], emails[where]);
        else if (kind !== 'lend') await administer(model, kind, emails[where]);
        else if (live) model.held.push(await broker.lent(live, ['sheet.pull'], 600));
        for (const session of model.held.filter(({ seenEnded }) => !seenEnded)) {
          assert.equal((await broker.token(session)).status, session.ended ? 401 : 200);
          session.seenEnded = session.ended;
        }
      }
      for (const session of model.held.filter(({ ended }) => ended))
        assert.equal((await broker.token(session)).status, 401);
    });
    await fc.assert(property, { seed: 20261221, numRuns: 30 });
  });
});
