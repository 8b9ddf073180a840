// What `token`, `exec` and `request` ask the broker for.
import {
  ALL_COMMANDS,
  commandSpec,
  type CommandType,
  isAnyCommand,
  isCommandType,
} from '../../../shared/protocol/commands.ts';
import { quote } from '../../../shared/text/plain-text.ts';
import type { Command, CredentialOptions } from '../../client/credentials.ts';
import { type Invocation, usageError } from '../../invocation.ts';
import { note } from '../../terminal/output.ts';
import { parseList } from '../../typed-values.ts';
import { suggestion } from '../../../shared/text/suggest.ts';

type Value = string | number | string[];

export function unknownType(typed: string): Error {
  const hint = suggestion(typed, ALL_COMMANDS);
  return usageError(`There is no command type ${quote(typed)}.${hint} \`extrasuite-auth commands\` lists them.`);
}

function contextOf(type: CommandType, pairs: readonly string[]): Record<string, Value> {
  const fields = new Map(Object.entries(commandSpec(type).context));
  const context = new Map<string, Value>();
  for (const pair of pairs) {
    const [, typed = '', value = ''] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(pair) ?? [];
    if (!typed) throw usageError(`--context takes KEY=VALUE, not ${quote(pair)}.`);
    if (typed === 'type') throw usageError('--context cannot set "type", which is the command type.');
    const key = typed === 'to' && fields.has('recipients') ? 'recipients' : typed;
    const [kind, earlier] = [fields.get(key), context.get(key)];
    if (kind === 'string[]') {
      const items = parseList(value);
      context.set(key, [...(Array.isArray(earlier) ? earlier : []), ...items]);
      continue;
    }
    if (earlier !== undefined) throw usageError(`--context sets ${quote(key)} twice. Give it once.`);
    if (kind === 'integer' && !/^\s*\d{1,15}\s*$/.test(value)) {
      throw usageError(`--context ${key} must be a whole number, not ${quote(value)}.`);
    }
    if (!kind) {
      const kept = [...fields.keys()].join(', ') || 'no context';
      note(`The audit log will not keep ${quote(key)}. For ${type} it keeps ${kept}.`, 'yellow');
    }
    context.set(key, kind === 'integer' ? Number(value) : value);
  }
  return Object.fromEntries(context);
}

export function tokenArguments(call: Invocation): [Command, CredentialOptions] {
  const type = call.args[0]?.trim() ?? '';
  if (!isAnyCommand(type)) throw unknownType(type);
  if (!isCommandType(type)) {
    throw usageError(
      `${type} gives no token. It is for checked calls, which \`extrasuite-auth methods ${type}\` lists.`,
    );
  }
  return [
    { ...contextOf(type, call.list('context')), type },
    { reason: call.text('reason'), ...call.approvalOf(type) },
  ];
}
