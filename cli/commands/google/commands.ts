import { commandSpec, isCommandType } from '../../../shared/protocol/commands.ts';
import { commandsMatching } from '../../../shared/protocol/values/patterns.ts';
import { scopeUrl } from '../../../shared/protocol/scopes.ts';
import type { Invocation } from '../../invocation.ts';
import { printJson } from '../../terminal/output.ts';
import { printTable } from '../../terminal/table.ts';
import { unknownType } from './token-arguments.ts';

export async function commands(call: Invocation): Promise<void> {
  const pattern = call.args[0]?.trim() || '*';
  const rows = commandsMatching([pattern, `${pattern}.*`]).map((type) => ({ type, ...commandSpec(type) }));
  if (rows.length === 0) throw unknownType(pattern);
  if (call.json) return printJson(rows.map((row) => ({ ...row, scopes: row.scopes.map((set) => set.map(scopeUrl)) })));
  await printTable(
    [
      { title: 'type', text: (row) => row.type },
      { title: 'acts as', text: (row) => (row.kind === 'bearer_sa' ? 'agent' : 'you') },
      { title: 'access', text: (row) => row.access, colour: (row) => (row.access === 'write' ? 'yellow' : undefined) },
      {
        title: 'scopes',
        text: (row) => row.scopes[0].join(' ') + (isCommandType(row.type) ? '' : ' (checked calls only)'),
      },
    ],
    rows,
  );
}
