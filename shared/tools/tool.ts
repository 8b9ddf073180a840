// What a tool is, and how its arguments are checked.
import * as v from 'valibot';
import { Refusal } from '../protocol/errors.ts';
import type { CallId } from '../protocol/methods/offered-tools.ts';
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
  readonly methods?: readonly CallId[];
  /** For a tool whose use no method decides. */
  readonly isListed?: (agent: Agent) => boolean;
  /** The arguments that only Google's MCP servers can serve. With `UPSTREAM=rest` they are not listed. */
  readonly needsMcp?: readonly string[];
  /** What the list says with `UPSTREAM=rest`, where `description` would promise too much. */
  readonly restDescription?: string;
}

export interface ToolResult {
  readonly text: string;
  /** The id of the change that it made, if that can be undone. */
  readonly change?: string;
  readonly image?: { readonly mimeType: string; readonly base64: string };
}

export interface Tool extends ToolFacts {
  readonly input: v.GenericSchema;
  /** Resolves with the text for the model, or rejects with a refusal. */
  run(agent: Agent, given: Readonly<Record<string, unknown>>): Promise<ToolResult>;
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

/** Some clients send every argument as text: a list as `[["a",1]]`, and a flag as `true`. */
function parseLeniently<Schema extends v.GenericSchema>(
  input: Schema,
  given: Record<string, unknown>,
): v.SafeParseResult<Schema> {
  for (const tried = new Set<string>(); ;) {
    // Keeping every issue of a large table would fill the memory.
    const result = v.safeParse(input, given, { abortEarly: true });
    const name = String(result.issues?.[0].path?.[0].key);
    const meant = result.success || tried.has(name) ? undefined : fromJson(given[name]);
    if (meant === undefined) return result;
    tried.add(name);
    given[name] = meant;
  }
}

function fromJson(given: unknown): unknown {
  // A number where a text is wanted, such as a `page` of 2.
  if (typeof given === 'number') return String(given);
  if (typeof given !== 'string') return undefined;
  try {
    return JSON.parse(/^(?:true|false)$/i.test(given) ? given.toLowerCase() : given) ?? undefined;
  } catch {
    return undefined;
  }
}

export function defineTool<const Entries extends v.ObjectEntries>(
  facts: ToolFacts & { readonly takes: Entries },
  run: (
    agent: Agent,
    input: v.InferOutput<v.StrictObjectSchema<Entries, undefined>>,
  ) => Promise<string | ToolResult> | string,
): Tool {
  const input = v.strictObject(facts.takes);
  const names = Object.keys(facts.takes);
  return {
    ...facts,
    input,
    async run(agent, given) {
      // Some models send null for each argument that they leave out.
      const present = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
      const missed = agent.upstream === 'rest' && facts.needsMcp?.find((name) => name in present);
      if (missed) throw invalid(`${missed} needs Google's MCP servers. An administrator can set UPSTREAM=mcp.`);
      const result = parseLeniently(input, present);
      if (result.success) {
        const answer = await run(agent, result.output);
        return typeof answer === 'string' ? { text: answer } : answer;
      }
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
      v.transform((given) => [(typeof given === 'string' && given.startsWith('[') && fromJson(given)) || given].flat()),
      v.array(boundedText(MAX_CHARACTERS)),
      v.check((given) => given.length <= MAX_ADDRESSES, `has over ${MAX_ADDRESSES} entries`),
      v.description(description),
    ),
    [],
  );
