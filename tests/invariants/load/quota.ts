// Each person's share of Google's day. The company's day runs out now and then too.
import { TOOLS } from '../../../scripts/stand-in/mcp/servers.ts';
import { googleDay } from '../../../shared/protocol/values/google-day.ts';

export const SHARE = 120;

function costOf(method) {
  const [product, name] = method.split('.');
  return { product, weight: TOOLS[product][name].weight ?? 1 };
}

export function watchingQuota(run) {
  const { google } = run.broker;
  /** By address and product: what the calls that reached Google weigh, each counted once. */
  const used = new Map();
  const over = new Set();
  const tried = new Map();
  const day = googleDay(new Date());
  const isSameDay = () => googleDay(new Date()) === day;
  const refill = () => google.control({ dailyQuota: 1e9 });
  refill();

  return {
    refill,
    onRequest(sent) {
      if (sent % 500 === 260) refill();
      if (sent % 500 !== 250) return;
      google.control({ dailyQuota: 0 });
      run.note({ fault: { dailyQuota: 0 }, of: 'google' });
    },

    // A search of mail needs no look-up, so its count is exact however many race.
    onAttempt(call) {
      const { kind, person, reason, received } = call;
      if (kind !== 'costly') return () => {};
      const [wasOver, before] = [over.has(person.email), received.length];
      tried.set(person.email, (tried.get(person.email) ?? 0) + costOf(call.request.method).weight);
      return ({ text }) => {
        run.expect(
          !wasOver || received.length === before || !isSameDay(),
          'a call over the share reached Google',
          reason,
        );
        if (!text.includes('used their share')) return;
        // Each may have had a second try.
        run.expect(2 * tried.get(person.email) > SHARE, 'a call within the share was refused', reason);
        over.add(person.email);
        run.count('over the share');
      };
    },

    onArrival(entry, call) {
      if (!('ran' in entry) || call?.received.length !== 1) return;
      const { product, weight } = costOf(entry.method);
      const key = `${call.person.email} ${product}`;
      used.set(key, (used.get(key) ?? 0) + weight);
      run.expect(used.get(key) <= SHARE || !isSameDay(), 'someone got more than their share', `${call.reason}: ${key}`);
    },
  };
}
