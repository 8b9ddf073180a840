// A policy with every key that a release documents decides each token, call and tool use as it did.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { batch, calling, draft, member, OUTSIDER, readCells, share, writeCells } from '../support/calls.ts';
import { usingMcp } from '../support/mcp.ts';
import { needsRelease, releasesWith } from '../support/released.ts';
import { useDeployment } from './deployment.ts';
import { stillThere } from './still-there.ts';

const [STAFF, FINANCE, CONTRACTOR] = ['ann', 'fin', 'contractor'].map((name) => `${name}@example.com`);
const policy = {
  default: 'allow',
  rules: [
    { users: ['contractor@*'], commands: ['gmail.*'], effect: 'deny', message: 'Mail is for staff' },
    { groups: ['finance@example.com'], files: ['payroll'], effect: 'allow' },
    { via: 'call', files: ['https://docs.google.com/spreadsheets/d/payroll/edit'], effect: 'deny' },
    { via: 'token', access: 'write', effect: 'ask' },
    { methods: ['calendar.events.insert'], outside: true, effect: 'allow' },
    { methods: ['drive.permissions.*'], outside: true, via: 'call', effect: 'deny' },
    { commands: ['doc.*'], access: 'write', outside: false, effect: 'ask' },
  ],
};

const hour = { start: { dateTime: '2030-01-07T09:00:00Z' }, end: { dateTime: '2030-01-07T10:00:00Z' } };
const invite = {
  method: 'calendar.events.insert',
  params: { calendarId: 'primary' },
  body: { ...hour, attendees: [{ email: OUTSIDER }] },
};
const edit = batch('docs', { insertText: { text: 'x', endOfSegmentLocation: {} } });

/** Who asks, for what, and how it ends. A request is a token's command, a call, or a tool with its arguments. */
const CASES = [
  [STAFF, draft('To: bob@example.com\n\nHi'), 'done'],
  [CONTRACTOR, draft('To: bob@example.com\n\nHi'), 'access_denied by rule 1'],
  [CONTRACTOR, 'gmail.read', 'access_denied by rule 1'],
  [FINANCE, readCells('payroll'), 'done'],
  [STAFF, readCells('payroll'), 'access_denied by rule 3'],
  [STAFF, readCells(), 'done'],
  [FINANCE, ['read_file', { file: 'payroll' }], 'done'],
  [STAFF, ['read_file', { file: 'payroll' }], 'access_denied by rule 3'],
  [STAFF, 'sheet.pull', 'done'],
  [STAFF, 'sheet.push', 'approval_required'],
  [STAFF, writeCells([[1]]), 'done'],
  [STAFF, writeCells([['=IMAGE(A1)']]), 'approval_required'],
  [STAFF, invite, 'done'],
  [STAFF, ['create_event', { title: 'Call', start: '2030-01-07', end: '2030-01-07', attendees: [OUTSIDER] }], 'done'],
  [STAFF, share('made', member(OUTSIDER)), 'access_denied by rule 6'],
  [STAFF, share('made', member('bob@example.com')), 'done'],
  [STAFF, edit, 'approval_required'],
  [STAFF, ['google_write', edit], 'approval_required'],
];

async function endOf(broker, session, request) {
  let refusal;
  if (Array.isArray(request)) {
    const params = { name: request[0], arguments: { reason: 'A test', ...request[1] } };
    const { result } = (await usingMcp(broker).rpc(session, 'tools/call', params)).json;
    refusal = result.isError && result._meta['extrasuite/error'];
  } else {
    const answer = await (typeof request === 'string' ? broker.token : calling(broker).call)(session, request);
    refusal = answer.status !== 200 && answer.json;
  }
  if (!refusal) return 'done';
  const rule = refusal.error === 'access_denied' && /Rule (\d+)/.exec(refusal.error_description)?.[1];
  return rule ? `${refusal.error} by rule ${rule}` : refusal.error;
}

for (const row of releasesWith('calls')) {
  describe(`a policy that was written for ${row.version}`, needsRelease(row), () => {
    const settings = { DIRECTORY_CUSTOMER_ID: 'C01234567' };
    const broker = useDeployment(row, { policy, settings, memory: true, scheduled: false });

    test('the policy here has every key that the release documents', () => {
      const [table] = /^\| Key \| Matches \|.*?\n\n/ms.exec(
        readFileSync(broker.release.path('docs/governance.md'), 'utf8'),
      );
      stillThere(table.match(/(?<=^\| `)\w+/gm), policy.rules.flatMap(Object.keys));
    });

    for (const syncer of ['released', 'today']) {
      test(`both brokers decide alike, with the groups that ${syncer === 'today' ? "today's broker" : 'the release'} stored`, async () => {
        const users = [STAFF, FINANCE, CONTRACTOR].map((primaryEmail, index) => ({ id: `10${index}`, primaryEmail }));
        broker.google.control({
          directory: {
            users,
            groups: { 'finance@example.com': [FINANCE] },
            customerId: settings.DIRECTORY_CUSTOMER_ID,
          },
          files: [
            { id: 'payroll', rows: [['Total']] },
            { id: 'made', madeByBroker: true },
          ],
        });
        broker.serve(syncer);
        assert.equal((await fetch(await broker.host.urlOf('directory-sync'), { method: 'POST' })).status, 200);
        const sessions = {};
        for (const { primaryEmail } of users) sessions[primaryEmail] = await broker.signIn(primaryEmail);
        for (const code of ['released', 'today']) {
          broker.serve(code);
          for (const [email, request, end] of CASES) {
            assert.equal(
              await endOf(broker, sessions[email], request),
              end,
              `${code}: ${email} ${JSON.stringify(request)}`,
            );
          }
        }
      });
    }
  });
}
