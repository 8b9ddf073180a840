// A broker that follows the stand-in's directory, and syncs when a test says so.
import assert from 'node:assert/strict';
import { beforeEach } from 'node:test';
import { faultsFrom } from '../../scripts/stand-in/faults.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { identityWithToken } from '../../shared/google/identity.ts';
import { functionNamed } from '../../functions/manifest.ts';
import { syncDirectory } from '../../shared/broker/directory/sync.ts';
import { createAgentAccounts } from '../../shared/google/agent-accounts.ts';
import { createDirectory } from '../../shared/google/directory.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { someone, useBroker } from '../support/stack.ts';

export const CUSTOMER = 'C01234567';

let ids = 0;

export function useCompany({ settings = {}, ...options } = {}) {
  const broker = useBroker({
    settings: { DIRECTORY_CUSTOMER_ID: CUSTOMER, ...settings },
    scheduled: false,
    ...options,
  });
  beforeEach(() => {
    broker.google?.control({ faults: [] });
    if (broker.gate) broker.gate.faults = faultsFrom([]);
  });

  const company = {
    broker,
    /** Tests change these two in place. They reach the stand-in at the next sync or sign-in. */
    users: [{ id: 'founder', primaryEmail: 'founder@example.com' }],
    groups: {},
    publish: () =>
      broker.google.control({ directory: { users: company.users, groups: company.groups, customerId: CUSTOMER } }),

    hire(fields = {}) {
      const entry = { id: `10${++ids}`, primaryEmail: someone(), ...fields };
      company.users.push(entry);
      return entry;
    },
    delete: (entry) => company.users.splice(company.users.indexOf(entry), 1),

    signIn(entry) {
      company.publish();
      return broker.signIn(entry.primaryEmail);
    },
    /** What the client is told, which is an error for someone who is shut out. */
    trySignIn(entry) {
      company.publish();
      return broker.authorize(new ScriptedBrowser({ email: entry.primaryEmail }));
    },
    /** An MCP connection, made in the browser that `session` was signed in with. */
    connect: ({ email, browser }) => signingIn(broker).connect({ email, browser }),
    /** Someone who has signed in, and whom a sync has seen. */
    async employee() {
      const entry = company.hire();
      const session = await company.signIn(entry);
      await company.sync();
      return { entry, session, email: session.email };
    },

    /** Against the directory as the stand-in has it. */
    async run() {
      const answer = await broker.call('POST', await broker.host.urlOf('directory-sync'));
      assert.equal(answer.status, 200, answer.text);
      return answer.json;
    },
    sync() {
      company.publish();
      return company.run();
    },

    user: async (email) => (await broker.docs('users', { email }))[0],
    rows: (email, type) => broker.docs('access_logs', { email, command_type: type }),
    lastSync: async () => (await broker.docs('directory')).find(({ id }) => id === 'sync'),
    status: async (session, command) => (await broker.token(session, command)).status,
    async administer(action, email) {
      company.admin ??= await broker.signIn('admin@example.com');
      const path = action === 'revoke-all' ? 'sessions/revoke-all' : `users/${action}`;
      const answer = await broker.call('POST', `/api/admin/${path}?email=${email}`, { session: company.admin });
      assert.equal(answer.status, 200, answer.text);
    },

    /** Gives the nth call from now of one of Google's methods this fault, and every later one too. */
    faultFrom(method, nth, fault) {
      broker.google.faults = (called) => (called === method && --nth <= 0 ? fault : undefined);
    },

    /**
     * A sync in this process, so that a test can choose its timing: `meanwhile[method]` runs once, between Google's
     * answer to that method and what the sync does with it.
     */
    syncHere({ meanwhile = {}, timeLeft = () => 200_000, store = broker.store } = {}) {
      company.publish();
      const account = broker.identityOf(functionNamed('directory-sync'));
      const identity = identityWithToken((scopes = []) => broker.google.world.issueToken(account, scopes, 60));
      const directory = createDirectory(identity, CUSTOMER, broker.google.url);
      for (const [method, happen] of Object.entries(meanwhile)) {
        const ask = directory[method];
        directory[method] = async (...given) => {
          directory[method] = ask;
          const answer = await ask(...given);
          await happen();
          return answer;
        };
      }
      const facts = { address: { ip: '', forwardedFor: '' }, known: {}, log() {}, now: () => new Date(), timeLeft };
      const here = { ...facts, settings: broker.settings, policy: options.policy, store };
      return syncDirectory(here, directory, createAgentAccounts(identity, broker.google.url));
    },
  };
  return company;
}
