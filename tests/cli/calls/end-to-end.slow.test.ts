import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, test } from 'node:test';
import { sheets } from '@googleapis/sheets';
import { parse } from 'csv-parse/sync';
import { createAPIRequest } from 'googleapis-common';
import { ExtraSuite } from '../../../cli/client/index.ts';
import { createCli, failed } from '../../support/cli.ts';
import { someone, useBroker } from '../../support/stack.ts';
import { UPLOAD } from '../google.ts';
import { sessionAt } from '../servers.ts';

const LINK = /http:\S+\/approvals\/[0-9a-f]{64}/;
const BUDGET = 'https://sheets.googleapis.com/v4/spreadsheets/budget';
const READ = ['call', 'sheets.spreadsheets.values.get', 'spreadsheetId=budget', "range='Invoices#2'!A1:B2"];

describe('checked calls, through a real broker', () => {
  const broker = useBroker({ memory: true, settings: { ADMIN_APPROVAL: 'on' } });

  async function signedIn(email = someone()) {
    const session = await broker.signIn(email);
    const cli = createCli(sessionAt(broker, session));
    const approved = async (args) => {
      failed(await cli.run(args), 6, LINK);
      const { shows, done } = cli.start([...args, '--wait']);
      await session.browser.submit(await session.browser.open(await shows(LINK)), { answer: 'once' });
      const result = await done;
      assert.equal(result.code, 0, result.stderr);
      return result;
    };
    const lend = async (...args) => (await cli.ok(['lend', ...args])).stdout.trim();
    return { ...session, cli, approved, lend };
  }

  async function callsOnlyClient(commands) {
    const owner = new ExtraSuite({ server: broker.url, sessionToken: (await broker.signIn()).session_token });
    const lent = await owner.lend({ commands, seconds: 600, callsOnly: true });
    return new ExtraSuite({ server: broker.url, sessionToken: lent.session_token });
  }

  test('a share with an outsider waits for approval, and the audit finds it in every format', async () => {
    const { cli, approved } = await signedIn();
    assert.deepEqual((await cli.ok(READ)).json.values[0], ['Invoice', 'Amount']);
    const { id } = (await cli.ok(['call', 'drive.files.create', '-d', '{"name": "Mine"}'])).json;
    const grant = '{"type": "user", "role": "reader", "emailAddress": "dana@example.org"}';
    await approved(['call', 'drive.permissions.create', `fileId=${id}`, '-d', grant]);

    const audit = (...args) => cli.ok(['audit', '--outcome', 'issued', ...args]);
    const byLink = ['--file', `https://docs.google.com/document/d/${id}/edit`, '--method', 'drive.permissions.create'];
    const [row, ...others] = (await audit(...byLink, '--json')).json;
    assert.deepEqual([row.files, row.recipients, row.outside.length, others], [[id], ['dana@example.org'], 1, []]);
    assert.deepEqual((await audit('--outside', '--json')).json, [row]);
    const [record] = parse((await audit(...byLink, '--csv')).stdout, { columns: true });
    assert.deepEqual(
      [record.method, record.files, record.recipients, record.outside],
      [row.method, id, 'dana@example.org', row.outside[0]],
    );
    assert.match(
      (await audit(...byLink)).stdout,
      new RegExp(`drive.permissions.create, file ${id}, to dana@example.org, outside: `),
    );
    assert.deepEqual(
      (await audit('--command', 'sheet.*', '--json')).json.map(({ files }) => files),
      [['budget']],
    );
  });

  test('--all follows the pages', async () => {
    const { cli } = await signedIn();
    const list = ['call', 'gmail.users.messages.list', 'fields=messages(id)'];
    const whole = (await cli.ok(list)).json;
    assert.ok(whole.messages.length > 2);
    assert.deepEqual((await cli.ok([...list, 'maxResults=1', '--all'])).json, whole);
  });

  test('a session lent for one file reaches no other, and token and exec say what to run instead', async () => {
    const { lend } = await signedIn();
    const cli = createCli(
      sessionAt(
        broker,
        await lend('--only', 'sheet.pull', '--file', 'https://docs.google.com/spreadsheets/d/budget/edit#range=A1,B2'),
      ),
    );
    await cli.ok(READ);
    failed(await cli.run(['call', 'sheets.spreadsheets.get', 'spreadsheetId=other']), 6, /lent/);
    assert.match((await cli.ok(['status'])).stdout, /only checked calls[^]*only these files: budget\n/);
    for (const args of [
      ['token', 'sheet.pull'],
      ['exec', 'sheet.pull', '--', 'true'],
    ]) {
      failed(await cli.run(args), 6, /Run `extrasuite-auth call METHOD.*sheets\.spreadsheets\.get/);
    }
  });

  test('request becomes a checked call, for a read, an upload, a download and a refusal', async () => {
    const { lend, service_account_email: emailAddress } = await signedIn();
    const cli = createCli(sessionAt(broker, await lend('--only', 'sheet.pull,drive.*', '--calls-only')));
    assert.equal(
      (await cli.ok(['request', 'sheet.pull', `${BUDGET}/values/'Invoices%232'!A1`])).json.values[0][0],
      'Invoice',
    );
    const refused = await cli.run(['request', 'sheet.pull', `${BUDGET}/values/Absent!A1`]);
    assert.deepEqual([refused.code, refused.json.error.code], [1, 400]);

    const bytes = randomBytes(2 ** 21);
    writeFileSync(join(cli.home, 'a.bin'), bytes);
    const { id } = (await cli.ok(['request', 'drive.file.create', `${UPLOAD}?uploadType=media`, '-d', '@a.bin'])).json;
    const file = `https://www.googleapis.com/drive/v3/files/${id}`;
    await cli.ok([
      'request',
      'drive.file.share',
      `${file}/permissions`,
      '-d',
      JSON.stringify({ type: 'user', role: 'reader', emailAddress }),
    ]);
    await cli.ok(['request', 'drive.search', `${file}?alt=media`, '-o', 'b.bin']);
    assert.ok(readFileSync(join(cli.home, 'b.bin')).equals(bytes));
  });

  test("Google's Node client goes on working under calls_only, with its uploads and its errors", async () => {
    const client = await callsOnlyClient(['sheet.*', 'drive.file.create']);
    const fetchFor = (type) => client.fetchFor({ type }, { reason: 'A test' });
    const { values } = sheets({ version: 'v4', fetchImplementation: fetchFor('sheet.push') }).spreadsheets;
    const place = { spreadsheetId: 'budget', range: "'Invoices#2'!D1" };
    await values.update({ ...place, valueInputOption: 'RAW', requestBody: { values: [['é']] } });
    const { data } = await values.batchGet({ spreadsheetId: 'budget', ranges: [place.range, 'A1'] });
    assert.deepEqual(
      data.valueRanges.map((range) => range.values),
      [[['é']], [['Team']]],
    );
    await assert.rejects(
      values.get({ ...place, range: 'Absent!A1' }),
      (error) => error.status === 400 && /Unable to parse range/.test(error.message),
    );

    // What the Drive client's files.create does.
    const bytes = randomBytes(100_000);
    const created = await createAPIRequest({
      options: { url: 'https://www.googleapis.com/drive/v3/files', method: 'POST' },
      mediaUrl: UPLOAD,
      params: {
        fields: 'name,size',
        requestBody: { name: 'a.png' },
        media: { mimeType: 'image/png', body: Readable.from([bytes]) },
      },
      requiredParams: [],
      pathParams: [],
      context: { _options: { fetchImplementation: fetchFor('drive.file.create') } },
    });
    assert.deepEqual(created.data, { name: 'a.png', size: `${bytes.length}` });
  });

  test("the library's call gives a success, and throws a refusal with Google's status", async () => {
    const client = await callsOnlyClient(['sheet.pull']);
    const read = (range) =>
      client.call(
        { method: 'sheets.spreadsheets.values.get', params: { spreadsheetId: 'budget', range } },
        { reason: 'A test' },
      );
    assert.deepEqual((await (await read('A1')).json()).values, [['Team']]);
    await assert.rejects(read('Absent!A1'), (error) => error.code === 'google_error' && error.details.status === 400);
  });

  test("an administrator's changes wait for approval too", async () => {
    const [{ approved, cli }, user, stranger] = [await signedIn('admin@example.com'), await signedIn(), someone()];
    await approved(['sessions', 'revoke', user.hash.slice(0, 16), '--email', user.email]);
    assert.equal((await broker.token(user)).status, 401);
    failed(await cli.run(['users', 'offboard', stranger]), 1, /--before-sign-in/);
    assert.equal(
      (await approved(['users', 'offboard', stranger, '--before-sign-in', '--json'])).json.status,
      'offboarded',
    );
  });
});

describe('a broker that serves only MCP', () => {
  const broker = useBroker({ memory: true, settings: { AGENT_ACCESS: 'mcp' } });

  test('request says so, and names no other command that would fail', async () => {
    const cli = createCli(sessionAt(broker, await broker.signIn()));
    failed(await cli.run(['request', 'sheet.pull', BUDGET]), 1, /serves only MCP\. Connect an MCP client/);
  });
});
