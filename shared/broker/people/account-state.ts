import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { unavailable } from '../../protocol/errors.ts';
import { getUser, users } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { mayStillBeHidden, retryPassing } from '../passing-failure.ts';
import { retryOnConflict } from '../retry.ts';

/**
 * Enables or disables a user's agent account to match their status, then clears `account_pending`. If the status
 * changes meanwhile, the commit fails and Google is told again, so the last word is always the right one.
 */
export function settleAccount(broker: RequestBroker, accounts: AgentAccounts, email: string): Promise<void> {
  return retryOnConflict(broker, async () => {
    const user = await getUser(broker.store, email);
    if (!user) return;
    const { service_account_email: account } = user;
    const enable = user.status === 'active';
    if (account) {
      const failure = (cause: unknown): Error =>
        unavailable(`Google did not ${enable ? 'enable' : 'disable'} ${account}. Try again.`, cause);
      const result = await retryPassing(broker, () => accounts.setEnabled(account, enable)).catch((error: unknown) =>
        Promise.reject(failure(error)),
      );
      // An account that someone deleted is as good as disabled.
      if (result === 'missing' && (enable || mayStillBeHidden(user.account_changed_at, broker.now()))) {
        throw failure('Google does not know the account. If it was deleted, reset the user.');
      }
    }
    const changed = enable ? broker.now() : undefined;
    await broker.store.commit([users.change(user, { account_pending: false, account_changed_at: changed })]);
  });
}
