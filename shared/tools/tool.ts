// What a tool is, and how its arguments are checked.
import * as v from 'valibot';
import { Refusal } from '../protocol/errors.ts';
import type { MethodId } from '../protocol/methods/offered.ts';
import { Reason } from '../protocol/requests.ts';
import { cut, plainText } from '../text/plain-text.ts';
import type { Agent } from './agent.ts';

interface ToolFacts {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  /** `adds` makes something new. `changes` can also overwrite or remove. */
  readonly effect: 'reads' | 'adds' | 'changes';
  /** It is listed for a caller who may use one of these. Absent for a tool that calls nothing. */
  readonly methods?: readonly MethodId[];
}

export interface Tool extends ToolFacts {
  readonly input: v.GenericSchema;
  /** Resolves with the text for the model, or rejects with a refusal. */
  run(agent: Agent, given: Readonly<Record<string, unknown>>): Promise<string>;
}

export const invalid = (message: string): Refusal => new Refusal('wrong_shape', message);

/** A tool works on its arguments before any call is checked, and a request may be 12 MiB. */
const MAX_CHARACTERS = 4000;
const MAX_ADDRESSES = 200;

export const text = (description: string, most = MAX_CHARACTERS): v.GenericSchema<string> =>
  v.pipe(boundedText(most), v.description(description));

/** By a check, which the list of tools leaves out: a model needs no telling. */
const boundedText = (most: number): v.GenericSchema<string> =>
  v.pipe(
    v.string('must be text'),
    v.check((given) => given.length <= most, `is over ${most} characters`),
  );

export const REASON = v.pipe(
  Reason,
  v.description('One true sentence: what the user asked for. The user and their administrator can read it.'),
);

export function defineTool<const Entries extends v.ObjectEntries>(
  facts: ToolFacts & { readonly takes: Entries },
  run: (agent: Agent, input: v.InferOutput<v.StrictObjectSchema<Entries, undefined>>) => Promise<string> | string,
): Tool {
  const input = v.strictObject(facts.takes);
  const names = Object.keys(facts.takes);
  return {
    ...facts,
    input,
    async run(agent, given) {
      // Some models send null for each argument that they leave out.
      const present = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
      // Keeping every issue of a large table would fill the memory.
      const result = v.safeParse(input, present, { abortEarly: true });
      if (result.success) return run(agent, result.output);
      const [issue] = result.issues;
      const path = plainText(cut(v.getDotPath(issue) ?? '', 60));
      const missing = names.includes(path) ? `${path} is required.` : `There is no argument ${path}.`;
      const stray = Object.keys(present).find((name) => !names.includes(name) && name !== path);
      const faults = [
        issue.type === 'strict_object' ? missing : `${path} ${issue.message}.`,
        stray && `There is no argument ${plainText(cut(stray, 60))}.`,
      ];
      throw invalid(`${faults.filter(Boolean).join(' ')} ${facts.name} takes ${names.join(', ')}.`);
    },
  };
}

/** Listed as a list, which every client can express. A model that sends one text is understood too. */
export const addresses = (description: string): v.GenericSchema<unknown, string[]> =>
  v.optional(
    v.pipe(
      v.unknown(),
      v.transform((given) => [given].flat()),
      v.array(boundedText(MAX_CHARACTERS)),
      v.check((given) => given.length <= MAX_ADDRESSES, `has over ${MAX_ADDRESSES} entries`),
      v.description(description),
    ),
    [],
  );
