import { FAULTS, Refusal } from '../../protocol/errors.ts';
import type { Write } from '../../store/store.ts';
import { amendRow } from './audit.ts';
import type { RequestBroker } from '../broker.ts';

/** An event's row is committed with its first step. If the `rest` fails, the row must not go on saying `done`. */
export async function recordingFailure<T>(broker: RequestBroker, row: Write, rest: () => Promise<T>): Promise<T> {
  try {
    return await rest();
  } catch (error) {
    const fault = error instanceof Refusal ? error.fault : 'temporarily_unavailable';
    await amendRow(broker, row, { outcome: 'failed', error: FAULTS[fault].error });
    throw error;
  }
}
