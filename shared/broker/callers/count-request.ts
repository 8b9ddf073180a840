import { isRefusal, type Refusal } from '../../protocol/errors.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import type { Meter } from '../rate-limiter.ts';

/** Counts a request in a step of its own, by default against its address. A refused one writes nothing. */
export async function countRequest(
  broker: RequestBroker,
  meters = broker.limiter.metersAt(broker.address),
): Promise<void> {
  if (meters.length === 0) return;
  broker.limiter.check(meters, broker.now());
  const stored = await broker.store.read(meters.map(({ ref }) => ref));
  const writes = broker.limiter.admit(meters, stored, broker.now());
  await retryOnConflict(broker, () => broker.store.commit(writes));
}

/** Like `countRequest`, but returns the refusal, for a request that may turn out to be exempt. */
export async function countOrRefusal(broker: RequestBroker, meters: Meter[]): Promise<Refusal | undefined> {
  try {
    await countRequest(broker, meters);
    return undefined;
  } catch (error) {
    if (isRefusal(error, 'rate_limited')) return error;
    throw error;
  }
}
