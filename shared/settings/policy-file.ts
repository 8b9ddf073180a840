import { readFileSync } from 'node:fs';
import * as v from 'valibot';
import { isEmail } from '../protocol/values/address.ts';
import { messageOf } from '../protocol/errors.ts';
import { fileIdOf } from '../protocol/values/file-id.ts';
import { methodsMatching } from '../protocol/methods/methods.ts';
import { commandsMatching } from '../protocol/values/patterns.ts';
import { decodeTextFile } from '../text/text-file.ts';
import { EFFECTS, type Policy } from './policy.ts';
import { readTypedJson } from './typed-json.ts';

const word = <const T extends string>(options: readonly T[], expected: string): v.GenericSchema<unknown, T> =>
  v.pipe(
    v.unknown(),
    v.transform((given) =>
      typeof given === 'string' || typeof given === 'boolean' ? `${given}`.trim().toLowerCase() : given,
    ),
    v.picklist(options, (issue) => `must be ${expected}, not ${issue.received}`),
  );

const Effect = word(EFFECTS, 'allow, ask or deny');

/** One item may stand without its brackets. `read` gives an item's stored form, or nothing if it has the fault. */
function items(
  read: (item: string) => string | undefined,
  fault: string,
): v.GenericSchema<unknown, string[] | undefined> {
  const item = v.pipe(
    v.string('must hold only text'),
    v.trim(),
    v.check(
      (given) => read(given) !== undefined,
      (issue) => `has ${JSON.stringify(issue.input)}, which ${fault}`,
    ),
    v.transform((given) => read(given) ?? given),
  );
  return v.optional(
    v.pipe(
      v.unknown(),
      v.transform((given) => (typeof given === 'string' ? [given] : given)),
      v.array(item, 'must be a list'),
      v.minLength(1, 'is empty. Leave it out to mean all'),
    ),
  );
}

const lowerCase =
  (accepts: (item: string) => boolean) =>
  (item: string): string | undefined =>
    accepts(item.toLowerCase()) ? item.toLowerCase() : undefined;

/** A domain alone (`example.com`, `@example.com`) would match nobody, and so quietly switch its rule off. */
function couldMatchAnAddress(pattern: string): boolean {
  return isEmail(pattern.replaceAll('*', 'x')) || isEmail(pattern.replace('*', 'x@x').replaceAll('*', 'x'));
}

function keyFault(issue: v.StrictObjectIssue): string {
  if (issue.expected === 'never') return 'is an unknown key';
  return issue.expected === 'Object' ? 'must be an object' : 'is required';
}

const Flag = v.optional(
  v.pipe(
    word(['true', 'false'], 'true or false'),
    v.transform((given) => given === 'true'),
  ),
);

const Rule = v.strictObject(
  {
    users: items(lowerCase(couldMatchAnAddress), 'matches no address. For a whole domain, write *@example.com'),
    groups: items(
      lowerCase((group) => isEmail(group) && !group.includes('*')),
      "is not a group's whole address",
    ),
    commands: items(
      lowerCase((pattern) => commandsMatching([pattern]).length > 0),
      'matches no command',
    ),
    methods: items(
      lowerCase((pattern) => methodsMatching([pattern]).length > 0),
      'matches no method that the broker makes',
    ),
    files: items(fileIdOf, "is not a file's id or link"),
    access: v.optional(word(['read', 'write'], 'read or write')),
    via: v.optional(word(['token', 'call'], 'token or call (which includes MCP)')),
    outside: Flag,
    destructive: Flag,
    effect: Effect,
    message: v.optional(v.string('must be text')),
  },
  keyFault,
);

const PolicyFile = v.strictObject(
  { default: Effect, rules: v.optional(v.array(Rule, 'must be a list'), []) },
  keyFault,
);

export type PolicyCheck = { policy: Policy; faults: [] } | { policy?: undefined; faults: string[] };

/** Each fault names its rule, counted from 1, and its line. */
export function checkPolicy(text: string): PolicyCheck {
  const json = readTypedJson(text);
  if ('fault' in json) return { faults: [json.fault] };
  const result = v.safeParse(PolicyFile, json.value);
  const faults = [
    ...(result.issues ?? []).map(({ path = [], message }) => {
      const keys = path.map(({ key }) => (typeof key === 'number' ? key : String(key)));
      return describe(keys, message, json.lineOf(keys));
    }),
    // Otherwise a reviewer could read one effect while another applies.
    ...json.repeated.map(({ path, line }) => describe(path, 'is given twice', line)),
  ];
  return result.success && faults.length === 0 ? { policy: result.output, faults: [] } : { faults };
}

export function readPolicyFile(path: string): PolicyCheck {
  try {
    return checkPolicy(decodeTextFile(readFileSync(path)));
  } catch (error) {
    return { faults: [`It cannot be read: ${messageOf(error)}.`] };
  }
}

/** The policy that `POLICY_FILE` names, if it is set. Its faults read like those of any other setting. */
export function readPolicySetting(path: string | undefined): { policy?: Policy; faults: string[] } {
  if (!path) return { faults: [] };
  const { policy, faults } = readPolicyFile(path);
  return { policy, faults: faults.map((fault) => `POLICY_FILE: ${fault}`) };
}

function describe([top, index, key]: readonly (string | number)[], message: string, line: number): string {
  const whole = top === undefined ? 'The policy' : JSON.stringify(top);
  const subject =
    typeof index === 'number' ? `Rule ${index + 1}${key === undefined ? '' : `: ${JSON.stringify(key)}`}` : whole;
  return `${subject} ${message} (line ${line}).`;
}
