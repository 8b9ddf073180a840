import { insideOf } from '../../broker/calls/inside.ts';
import type { Agent } from '../agent.ts';

/** Whether an address is the organization's, by the test that decides which calls reach outside. */
export const insideFor = ({ broker, caller }: Agent): ((address: string) => boolean) =>
  insideOf(broker.settings, { email: caller.email });
