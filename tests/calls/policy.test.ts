import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { batch, calling, member, OUTSIDER, readCells, share, writeCells } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';

const policy = {
  default: 'allow',
  rules: [
    { users: 'reader@example.com', access: 'write', effect: 'deny' },
    { users: 'nopush@example.com', commands: 'sheet.push', effect: 'deny', message: 'Ask finance' },
    { users: 'sales@example.com', methods: 'drive.permissions.*', outside: true, effect: 'allow' },
    { users: 'sales@example.com', effect: 'allow' },
    { users: 'sealed@example.com', outside: true, via: 'call', effect: 'deny' },
    {
      users: 'narrow@example.com',
      files: ['https://docs.google.com/presentation/d/roadmap/edit', 'budget'],
      effect: 'allow',
    },
    { users: 'narrow@example.com', effect: 'deny' },
    { users: 'fenced@example.com', files: 'payroll', effect: 'deny' },
    { users: 'noslides@example.com', commands: 'slide.pull', effect: 'deny' },
    { users: 'asked@example.com', files: 'budget', effect: 'ask' },
    { users: 'asked@example.com', files: 'payroll', effect: 'deny' },
  ],
};

describe('the policy, for calls', () => {
  const broker = useBroker({ policy, memory: true });
  const { call, held, made } = calling(broker);
  const denied = async (answer, by = /./) => refused(await answer, 403, 'access_denied', by);
  const chart = (spreadsheetId) => batch('slides', { createSheetsChart: { spreadsheetId, chartId: 1 } });

  test("a rule against any of a call's commands stops it", async () => {
    const session = await broker.signIn('nopush@example.com');
    await denied(call(session, batch('sheets')), /Rule 2 .* denies sheets.spreadsheets.batchUpdate: Ask finance/);
    await made(session, readCells());
  });

  test('access holds for calls and tokens alike', async () => {
    const session = await broker.signIn('reader@example.com');
    await made(session, readCells());
    assert.equal((await broker.token(session)).status, 200);
    await denied(call(session, writeCells([[1]])));
    await denied(broker.token(session, 'sheet.push'));
  });

  test('an outside call needs approval, unless the deciding rule says outside', async () => {
    const [sales, sealed] = [await broker.signIn('sales@example.com'), await broker.signIn('sealed@example.com')];
    await held(sales, writeCells([['=IMAGE(A1)']]));
    broker.google.control({ files: ['deal', 'memo'].map((id) => ({ id, madeByBroker: true })) });
    await made(sales, share('deal', member(OUTSIDER)));
    await denied(call(sealed, share('notes', member(OUTSIDER))), /Rule 5/);
    await made(sealed, share('memo', member('bob@example.com')));
    assert.equal((await broker.token(sealed, 'drive.file.share')).status, 200);
  });

  test('an allow must cover every file of a call, and allows no token', async () => {
    const session = await broker.signIn('narrow@example.com');
    await made(session, readCells());
    // The policy lets it through. Google then wants a scope for Sheets, which slide.push lacks.
    refused(await call(session, chart('budget')), 424, 'google_error', /insufficient authentication scopes/);
    const attaching = {
      method: 'calendar.events.insert',
      params: { calendarId: 'primary' },
      body: { attachments: [{ fileId: 'budget' }] },
    };
    for (const request of [
      attaching,
      chart('other'),
      { method: 'drive.files.list' },
      writeCells([['=IMPORTRANGE(A1,A2)']]),
    ]) {
      await denied(call(session, request), /Rule 7/);
    }
    await denied(broker.token(session), /Rule 7/);
  });

  test('a denial needs one file, also where the name cannot be followed, and denies every token', async () => {
    const session = await broker.signIn('fenced@example.com');
    for (const request of [readCells('payroll'), readCells(' payroll '), readCells('payroll/'), chart('payroll')]) {
      await denied(call(session, request), /Rule 8/);
    }
    await made(session, { method: 'drive.files.list' });
    await denied(broker.token(session, 'calendar.view'), /Rule 8/);
  });

  test('a file that cannot be followed does not turn a denial into a question', async () => {
    const session = await broker.signIn('asked@example.com');
    await held(session, writeCells([[1]]));
    for (const file of ['payroll', 'other'])
      await denied(call(session, writeCells([['=IMPORTRANGE(A1,A2)']], file)), /Rule 11/);
  });

  test("an export is no way around a rule against its type's own command", async () => {
    const session = await broker.signIn('noslides@example.com');
    await denied(
      call(session, { method: 'drive.files.export', params: { fileId: 'roadmap', mimeType: 'text/plain' } }),
      /Rule 9/,
    );
  });
});

describe('the limit on calls', () => {
  const broker = useBroker({ settings: { RATE_LIMITS: 'call=2' }, memory: true });
  const { call, made } = calling(broker);

  test('comes before any look-up', async () => {
    const session = await broker.signIn();
    for (const request of [readCells(), readCells()]) await made(session, request);
    broker.google.calls.length = 0;
    refused(await call(session, writeCells([[1]])), 429, 'rate_limited');
    assert.deepEqual(broker.google.calls, []);
    assert.equal(
      (await broker.logged('refused', { status: 429, email: session.email })).session,
      session.hash.slice(0, 16),
    );
  });
});
