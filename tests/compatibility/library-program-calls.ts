// A program as a user of release 0.2.0 wrote it, with what that release added. It must compile and run unchanged.
import assert from 'node:assert/strict';
import {
  type ApprovalOptions,
  type AuditEntry,
  type AuditFilter,
  type Call,
  ExtraSuite,
  ExtraSuiteError,
  type LendOptions,
  type MethodId,
  type UserChangeOptions,
} from 'extrasuite-auth';

const [server, colleague] = process.argv.slice(2);
const client = new ExtraSuite({ server, profile: 'program', signal: AbortSignal.timeout(120_000) });
await client.login({ onUrl: (url: string) => console.error(url), openBrowser: false });
const why = { reason: 'Summarize the budget' };

const method: MethodId = 'sheets.spreadsheets.values.get';
const read: Call = { method, params: { spreadsheetId: 'budget', range: 'A1:B2', majorDimension: undefined } };
const reply: Response = await client.call(read, why);
assert.match(await reply.text(), /Design/);

const media = { contentType: 'text/plain', bytes: new TextEncoder().encode('Hello') };
const made = await client.call({ method: 'drive.files.create', body: { name: 'a.txt' }, media }, why);
const { id }: { id: string } = JSON.parse(await made.text());

const stop = new Error('The link was shown');
const waiting: ApprovalOptions = {
  onApproval(url: string) {
    if (url.startsWith(server)) throw stop;
  },
};
const outsider = '{"type": "user", "role": "reader", "emailAddress": "dana@example.org"}';
const share: Call = { method: 'drive.permissions.create', params: { fileId: id }, body: outsider };
await assert.rejects(client.call(share, { ...why, ...waiting }), stop);
await assert.rejects(client.call({ method: 'drive.files.get', params: { fileId: id } }, why), (error: unknown) => {
  assert.ok(error instanceof ExtraSuiteError);
  const status: number | undefined = error.details.status;
  return error.code === 'not_found' && status === 404;
});

const lend: LendOptions = { commands: ['sheet.*'], seconds: 60, callsOnly: true, files: ['budget'] };
const lent = new ExtraSuite({ server, sessionToken: (await client.lend(lend)).session_token });
const google: typeof fetch = lent.fetchFor({ type: 'sheet.pull' }, why);
assert.match(await (await google('https://sheets.googleapis.com/v4/spreadsheets/budget')).text(), /Quarterly budget/);

const filter: AuditFilter = { file: id, method: 'drive.permissions.create', outside: true };
const rows: AuditEntry[] = [];
for await (const row of client.audit(filter)) rows.push(row);
assert.deepEqual(
  rows.map(({ files, recipients }) => [files, recipients]),
  [[[id], ['dana@example.org']]],
);

const early: UserChangeOptions = { beforeSignIn: true };
assert.equal((await client.changeUser('offboard', `new.${colleague}`, early)).status, 'offboarded');
console.log('Done');
