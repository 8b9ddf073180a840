// The people of the load, and the directory sync that follows them. Each has one agent: a session or a connection.
import { someone } from '../../support/stack.ts';

const CONTRACTORS = 'contractors@example.com';

export const CUSTOMER = 'C01234567';
export const POLICY = {
  default: 'allow',
  rules: [{ groups: [CONTRACTORS], via: 'call', access: 'write', effect: 'ask' }],
};

/** `ending` is set before anything is done that may end an agent, and `ended` once the broker has confirmed it. */
export class Staff {
  everyone = [];
  /** Those who got an agent. */
  agents = [];
  live = [];
  syncing = 0;
  #leaving = new Set();
  #unseen = new Set();

  constructor(run) {
    this.run = run;
    this.hasAccounts = run.broker.settings.FILE_ACCESS === 'shared';
  }

  /** With the `entry` of someone who was renamed or reset, it is the same person at Google, with a new agent. */
  hire({ isContractor = false, email = someone(), entry = undefined, ...more } = {}) {
    entry ??= { id: String(1000 + this.everyone.length), primaryEmail: email };
    const person = { email, entry, isContractor, presses: [], browser: this.run.browser(email), ...more };
    this.everyone.push(person);
    this.#publish();
    return person;
  }

  admit(person, agent) {
    this.agents.push(Object.assign(person, agent));
    this.live.push(person);
    this.#unseen.add(person);
  }

  beginToEnd(person) {
    person.ending = true;
    this.live = this.live.filter((other) => other !== person);
  }

  /** `how` is `suspended`, `archived` or `deleted`. The sync can miss only someone whom it has seen. */
  dismiss(person, how) {
    this.beginToEnd(person);
    person.left = how === 'deleted' && this.#unseen.has(person) ? 'suspended' : how;
    person.entry[person.left] = true;
    this.#leaving.add(person);
    this.#publish();
  }

  /** Gives the new address. The old one's agent ends, as if its person had left. */
  rename(person) {
    this.beginToEnd(person);
    person.left = 'renamed';
    person.entry.primaryEmail = someone();
    this.#leaving.add(person);
    this.#publish();
    return person.entry.primaryEmail;
  }

  /** By an administrator's session. */
  async reset(person, { token }) {
    this.beginToEnd(person);
    person.left = 'reset';
    const path = `/api/admin/users/reset?email=${person.email}`;
    for (let tries = 0; tries < 4 && !person.ended; tries++) {
      const { status, text } = await this.run.broker.call('POST', path, { session: token });
      this.run.expect([200, 503].includes(status), `a reset was answered ${status}`, text);
      person.ended = status === 200;
    }
    if (person.ended) this.run.count('reset');
  }

  /** Whether someone waits for a sync that would leave them `offboarded`, or `renamed`. */
  isLeaving(how) {
    return [...this.#leaving].some(({ left }) => how === (left === 'renamed' ? left : 'offboarded'));
  }

  /** A run that reports no trouble has dealt with everyone who left before it began. It returns those people. */
  async sync() {
    const { broker } = this.run;
    const [leaving, unseen] = [[...this.#leaving], [...this.#unseen]];
    this.syncing++;
    const url = await broker.host.urlOf('directory-sync').catch(() => undefined);
    const { status, json, text } = url ? await broker.call('POST', url) : { status: 503 };
    this.syncing--;
    this.run.expect([200, 503].includes(status), `a sync was answered ${status}`, text);
    if (json?.troubles !== 0) return [];
    this.run.count('clean syncs');
    for (const person of unseen) this.#unseen.delete(person);
    for (const person of leaving) {
      person.ended = true;
      if (this.#leaving.delete(person)) this.run.count(person.left === 'renamed' ? 'renamed' : 'offboarded');
    }
    return leaving;
  }

  /** After the faults have stopped. */
  async check() {
    const { run } = this;
    await this.sync();
    run.expect(this.#leaving.size === 0, 'the sync did not recover');
    const users = new Map((await run.broker.docs('users')).map((user) => [user.email, user]));
    for (const { email, left } of this.agents) {
      if (left === 'renamed' || left === 'reset') continue;
      const { status, service_account_email: account } = users.get(email);
      run.expect(!!account === this.hasAccounts, 'someone has an agent account against the settings, or none', email);
      const disabled = account ? run.broker.google.world.accounts.get(account).disabled : !!left;
      const state = JSON.stringify({ email, left, status, disabled });
      if (left) run.expect(status === 'offboarded' && disabled, 'someone who left was not shut out', state);
      else run.expect(status !== 'offboarded' && !disabled, 'someone who had not left was shut out', state);
    }
  }

  #publish() {
    const listed = this.everyone.filter(({ entry }) => !entry.deleted);
    const groups = { [CONTRACTORS]: listed.filter(({ isContractor }) => isContractor).map(({ email }) => email) };
    const users = [...new Set(listed.map(({ entry }) => entry))];
    this.run.broker.google.control({ directory: { users, groups, customerId: CUSTOMER } });
  }
}
