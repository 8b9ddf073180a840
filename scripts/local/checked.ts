// The checked set-up on the local stack. Its settings are the example file's, so that the two cannot drift apart.
import type { Environment } from '../../shared/settings/settings.ts';
import { inProject } from '../paths.ts';
import { readSettingsFile } from '../settings-file.ts';
import { DEFAULT_REVIEW } from '../stand-in/mcp/knobs.ts';
import { type Stack, type StackOptions, startStack } from './stack.ts';

const filledIn = (values: Environment): Environment =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value?.trim()));

export function checkedSettings(): Environment {
  const { values, faults } = readSettingsFile(inProject('checked.example.env'));
  if (faults.length > 0) throw new Error(`checked.example.env cannot be used. ${faults.join(' ')}`);
  return filledIn(values);
}

/** The stand-in asks the questions that Google does by default. A setting in `environment` wins. */
export async function startChecked(options: StackOptions): Promise<Stack> {
  const stack = await startStack({
    ...options,
    environment: { ...checkedSettings(), ...filledIn(options.environment) },
  });
  stack.google.control({ review: DEFAULT_REVIEW });
  return stack;
}
