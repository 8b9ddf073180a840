import { FAULTS, Refusal } from '../../protocol/errors.ts';
import type { Write } from '../../store/store.ts';
import { markFailed } from './audit.ts';
import type { RequestBroker } from '../broker.ts';

/** An event's row is committed with its first step. If the `rest` fails, the row must not go on saying `done`. */
export async function recordingFailure<T>(broker: RequestBroker, row: Write, rest: () => Promise<T>): Promise<T> {
  try {
    return await rest();
  } catch (error) {
    await markFailed(broker, row, FAULTS[error instanceof Refusal ? error.fault : 'temporarily_unavailable'].error);
    throw error;
  }
}
