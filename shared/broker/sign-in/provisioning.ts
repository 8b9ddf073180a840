// Gives a user who is signing in an agent account that is theirs alone, and enabled.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { failedWith } from '../../protocol/upstream-error.ts';
import { Refusal, unavailable } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { usesAgentAccounts } from '../../settings/settings.ts';
import { Conflict } from '../../store/store.ts';
import { isMappedToAnother, type User, users } from '../../store/users.ts';
import { accountId } from '../people/account-id.ts';
import { settleAccount } from '../people/account-state.ts';
import type { RequestBroker } from '../broker.ts';
import { retryPassing } from '../passing-failure.ts';
import { checkCode, type Claim, type Presented } from './codes.ts';

/** Ids to try when one is taken by an account that is not this person's. */
const CANDIDATES = 5;

/**
 * Checks a sign-in code, and makes its user's account ready. The code is not spent, so it stays usable if this fails.
 * Run it under `retryOnConflict`.
 */
export async function claimWithAccount(
  broker: RequestBroker,
  accounts: AgentAccounts,
  presented: Presented,
): Promise<Claim & { account?: string }> {
  const { code, user } = await checkCode(broker, presented);
  const account = user.service_account_email;
  if (account && (await isMappedToAnother(broker.store, account, user.email))) {
    throw new Refusal(
      'access_denied',
      `${account} is also mapped to someone else. An administrator must run npm run migrate.`,
    );
  }
  if (account && user.status === 'active' && !user.account_pending) return { code, user, account };

  if (!account && !usesAgentAccounts(broker.settings)) return { code, user };

  const now = broker.now();
  if (!account) {
    const made = await provision(broker, accounts, user).catch(explain);
    const fields = { service_account_email: made, account_changed_at: now, updated_at: now };
    await broker.store.commit([users.change(user, fields)]);
  } else if (user.status === 'inactive') {
    await broker.store.commit([users.change(user, { status: 'active', account_pending: true, last_used_at: now })]);
  } else {
    await settleAccount(broker, accounts, user.email);
  }
  return claimWithAccount(broker, accounts, presented);
}

async function provision(broker: RequestBroker, accounts: AgentAccounts, user: User): Promise<string> {
  // A new owner of the address has another `sub`, and a reset lengthens `former_accounts`.
  const owner = sha256Hex(
    JSON.stringify([user.email, user.identities[0]?.issuer, user.identities[0]?.sub, user.former_accounts.length]),
  );
  // Those known to be full go last, so that a long list costs a walk once per instance and not once per person.
  const projects = broker.settings.AGENT_PROJECTS.toSorted(
    (a, b) => Number(accounts.wasFull(a)) - Number(accounts.wasFull(b)),
  );
  for (const project of projects) {
    if (broker.timeLeft() <= 0)
      throw unavailable('The broker is still looking for a project with room. Try again.', project, 1);
    const account = await provisionIn(broker, accounts, project, user, owner);
    if (account) return account;
    broker.log('warning', 'agent_project_full', { project });
  }
  broker.log('error', 'agent_projects_full', { projects: broker.settings.AGENT_PROJECTS });
  throw unavailable(
    'Every project for agent accounts is full. An administrator must add one to AGENT_PROJECTS, or raise the quota.',
    undefined,
    3600,
  );
}

/** Undefined if the project is full. */
async function provisionIn(
  broker: RequestBroker,
  accounts: AgentAccounts,
  project: string,
  user: User,
  owner: string,
): Promise<string | undefined> {
  const description = `ExtraSuite agent account. Do not edit: owner ${owner}`;
  const displayName = `Agent of ${user.email}`.slice(0, 100);
  for (let candidate = 0; candidate < CANDIDATES; candidate++) {
    const id = accountId(user.email, `${owner} ${candidate}`);
    const email = `${id}@${project}.iam.gserviceaccount.com`;
    if (await isMappedToAnother(broker.store, email, user.email)) continue;

    const result = await retryPassing(broker, () => accounts.create({ project, id, displayName, description }));
    if (result === 'created') {
      broker.log('info', 'agent_account_created', { email: user.email, account: email });
      return email;
    }
    // It may be this person's, from a racing request or one whose answer was lost, even in a project now full.
    const existing = await retryPassing(broker, () => accounts.find(email));
    if (existing?.description === description && !existing.disabled) return email;
    if (result === 'full') return undefined;
    // Google hides a new account for a while. Starting over also notices a racing request that has finished.
    if (!existing) throw new Conflict(`${email} exists, and Google does not show it yet.`);
  }
  throw unavailable('Every name for your agent account is taken. Ask an administrator.', project, 3600);
}

function explain(error: unknown): never {
  if (error instanceof Refusal || error instanceof Conflict) throw error;
  if (failedWith(error, 403, 404)) {
    throw unavailable(
      'Google does not let the broker create agent accounts. An administrator must deploy it again.',
      error,
      60,
    );
  }
  throw unavailable(
    'Google could not create your agent account just now. Try again shortly.',
    error,
    failedWith(error, 429) ? 20 : 5,
  );
}
