import { commandsMatching } from '../../shared/protocol/values/patterns.ts';
import { quote } from '../../shared/text/plain-text.ts';
import { describeScope, shortScope } from '../../shared/protocol/scopes.ts';
import { type Invocation, usageError } from '../invocation.ts';
import { note, print, printJson } from '../terminal/output.ts';
import { shortTime } from '../terminal/table.ts';
import { unknownType } from './google/token-arguments.ts';
import { parseDuration } from '../typed-values.ts';

function noteScopes(scopes: readonly string[]): void {
  note('Its Google tokens can do all that their scopes allow:');
  const width = Math.max(0, ...scopes.map((scope) => shortScope(scope).length));
  for (const scope of scopes) note(`  ${shortScope(scope).padEnd(width)}  ${describeScope(scope)}`);
}

export async function lend(call: Invocation): Promise<void> {
  // cmd.exe keeps single quotes.
  const commands = call.list('only').flatMap((list) => list.split(/[\s,']+/).filter(Boolean));
  if (commands.length === 0) throw usageError("Say which commands to lend, as in --only 'sheet.pull,doc.*'.");
  const unknown = commands.find((pattern) => commandsMatching([pattern]).length === 0);
  if (unknown) throw unknownType(unknown);
  const duration = call.text('for') ?? '1h';
  const seconds = parseDuration(duration);
  if (!seconds) throw usageError(`--for takes a number with a unit, such as 30m, 2h or 7d, not ${quote(duration)}.`);

  // A link may hold a comma of its own.
  const given = call.list('file').flatMap((list) => list.split(list.includes('/') ? /[\s,]+(?=https?:)/ : ','));
  const limits = { callsOnly: call.flag('callsOnly'), files: given.length > 0 ? given : undefined };

  const reply = await call.client.lend({ commands, seconds, label: call.text('label'), ...limits });
  if (call.json) return printJson(reply);
  note(`Until ${shortTime(reply.expires_at)}, this session can run: ${reply.allowed_commands.join(', ')}`);
  if (reply.files) note(`It reaches only these files: ${reply.files.join(', ')}`);
  if (reply.calls_only) note('It gets no Google token: the broker checks and makes each call.');
  else noteScopes(reply.scopes);
  note('Where it is used, set EXTRASUITE_SERVER_URL, and set EXTRASUITE_SESSION_TOKEN to the token.');
  await print(reply.session_token);
}
