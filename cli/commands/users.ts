import type { UserEntry } from '../../shared/protocol/replies.ts';
import type { UserChange } from '../client/governance.ts';
import type { Invocation } from '../invocation.ts';
import { jsonArray, print, printJson, writeAll } from '../terminal/output.ts';
import { confirm } from '../terminal/prompt.ts';
import { type Column, printTable, shortTime } from '../terminal/table.ts';
import { parseEmail } from '../typed-values.ts';
import { countSessions } from './sessions.ts';

const COLUMNS: Column<UserEntry>[] = [
  { title: 'email', text: (row) => row.email },
  {
    title: 'status',
    text: (row) => row.status + (row.account_pending ? ' (agent pending)' : ''),
    colour: (row) => (row.status === 'active' ? 'green' : 'red'),
  },
  { title: 'last used', text: (row) => row.last_used_at && shortTime(row.last_used_at) },
  { title: 'agent', text: (row) => row.service_account_email },
];

const QUESTIONS: Partial<Record<UserChange, string>> = {
  offboard: 'Their sessions end and they cannot sign in. Offboard',
  reset: 'Their sessions end, and their next agent sees none of their files. Reset',
};

export async function list(call: Invocation): Promise<void> {
  await (call.json ? writeAll(jsonArray(call.client.users())) : printTable(COLUMNS, call.client.users()));
}

export async function change(call: Invocation, kind: UserChange): Promise<void> {
  const email = parseEmail(call.args[0] ?? '');
  if (QUESTIONS[kind]) await confirm(call, `${QUESTIONS[kind]} ${email}?`);
  const reply = await call.client.changeUser(kind, email, {
    beforeSignIn: call.flag('beforeSignIn'),
    ...call.approvalOf(`To ${kind} ${email}, the broker`),
  });
  if (call.json) return printJson(reply);
  const revoked = `${countSessions(reply.revoked_count)} revoked`;
  const summaries = {
    offboard: `Offboarded ${email}: ${revoked}, sign-in blocked${reply.service_account_email ? ', agent disabled' : ''}.`,
    reinstate: `Reinstated ${email}. They can sign in again.`,
    reset: `Reset ${email}: ${revoked}. The next sign-in starts afresh.`,
  };
  await print(summaries[kind]);
}
