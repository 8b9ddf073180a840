// The part of database.slow.test.ts for a release that had checked calls and MCP.
import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { browsing } from '../console/browsing.ts';
import { calling, member, OUTSIDER, readCells, share, writeCells } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused } from '../support/stack.ts';

const works = (answer) => assert.equal(answer.status, 200, answer.text);
const SHARE = share('made', member(OUTSIDER));
const inviting = (guest, summary = 'Call') => ({
  method: 'calendar.events.insert',
  params: { calendarId: 'primary' },
  body: {
    summary,
    start: { date: '2030-01-07' },
    end: { date: '2030-01-08' },
    attendees: [{ email: `${guest}@example.org` }],
  },
});

/** `writer` stores connections and calls' approvals, and `reader` then serves them. */
export function callsAndConnectionsOpen(broker, writer, reader) {
  const oauth = signingIn(broker);
  const { call, held, made } = calling(broker);
  const { use, listed } = usingMcp(broker);
  const stored = { pages: {} };
  const read = async (path) => (await broker.call('GET', path, { session: stored.user })).json;
  const named = async (token) => (await listed(token)).map(({ name }) => name);

  before(async () => {
    broker.serve(writer);
    const user = (stored.user = await broker.signIn());
    const { browser } = user;
    stored.whole = await oauth.connect({ browser, name: 'Desktop' });
    stored.narrow = await oauth.connect({ browser, name: 'Reader', boxes: ['sheet.read'] });
    stored.ended = await oauth.connect({ browser });
    works(await oauth.post('/oauth/revoke', { token: stored.ended.refresh_token, client_id: stored.ended.client_id }));
    stored.rotated = await oauth.connect({ browser });
    stored.successor = { ...stored.rotated, ...(await oauth.refresh(stored.rotated)).json };
    stored.consentPage = await oauth.begin({ browser });

    const body = { allowed_commands: ['sheet.*'], expires_in: 3600, files: ['budget'] };
    stored.lent = (await broker.call('POST', '/api/auth/session/lend', { session: user, body })).json;
    const answers = { waiting: undefined, approved: 'once', window: 'window', refused: 'refuse' };
    for (const [guest, answer] of Object.entries(answers)) {
      stored.pages[guest] = await held(user, inviting(guest));
      if (answer) works(await stored.pages[guest].answer(answer));
    }
    broker.google.control({ files: [{ id: 'made', madeByBroker: true }] });
    works(await (await held(user, SHARE)).answer('once'));
    await made(user, writeCells([[1]]));
    await browsing(broker).chooseZone(user, 'Asia/Tokyo');
    stored.sessions = await read('/api/admin/sessions');
    stored.rows = (await read('/api/admin/audit?method=*')).entries;

    broker.serve(reader);
    works(await fetch(await broker.host.urlOf('session-cleanup'), { method: 'POST' }));
  });

  test("connections and calls' audit rows are listed as they were, and the console keeps its time zone", async () => {
    const summary = ({ session_hash, label, connection, allowed_commands, files }) => ({
      session_hash,
      label,
      connection,
      allowed_commands,
      files,
    });
    assert.equal(stored.sessions.length, 5);
    assert.deepEqual((await read('/api/admin/sessions')).map(summary), stored.sessions.map(summary));
    const facts = ({ id, method, outcome, files, recipients, outside }) => ({
      id,
      method,
      outcome,
      files,
      recipients,
      outside,
    });
    assert.equal(stored.rows.length, 6);
    assert.deepEqual((await read('/api/admin/audit?method=*')).entries.map(facts), stored.rows.map(facts));
    assert.equal((await read('/api/admin/audit?file=made&outside=true')).entries.length, 1);
    assert.match((await browsing(broker).open(stored.user, '/account/activity')).text, /Time zone: Asia\/Tokyo/);
  });

  test('a connection uses tools within the boxes that were ticked, and an ended one stays ended', async () => {
    const { whole, narrow, ended } = stored;
    assert.match(await use(whole.access_token, 'search_mail', { query: 'budget' }), /thread-budget/);
    assert.match(
      await use(narrow.access_token, 'read_file', { file: 'https://docs.google.com/spreadsheets/d/budget' }),
      /Design/,
    );
    const tools = await named(narrow.access_token);
    assert.deepEqual(
      tools.filter((name) => /write|mail/.test(name)),
      [],
    );
    assert.equal(await oauth.statusAtMcp(ended.access_token), 401);
    refused(await oauth.refresh(ended), 400, 'invalid_grant');
  });

  test('a connection refreshes, and a refresh token that was replaced ends it', async () => {
    const answer = await oauth.refresh(stored.successor);
    works(answer);
    assert.equal(await oauth.statusAtMcp(answer.json.access_token), 200);
    refused(await oauth.refresh(stored.rotated), 400, 'invalid_grant');
    assert.equal(await oauth.statusAtMcp(answer.json.access_token), 401);
  });

  test('a registered client connects again, and a consent that was under way is finished', async () => {
    const { browser } = stored.user;
    await oauth.connect({ browser, client_id: stored.whole.client_id });
    const back = (await oauth.allow(stored.consentPage)).url;
    works(await oauth.exchange({ ...stored.consentPage, code: back.searchParams.get('code') }));
    // A code lasts two minutes, so it is made here.
    broker.serve(writer);
    const consented = await oauth.consent({ browser });
    broker.serve(reader);
    works(await oauth.exchange(consented));
  });

  test('a session that was lent for one file reaches that file alone, and gets no token', async () => {
    await made(stored.lent, readCells());
    refused(await call(stored.lent, readCells('other')), 403, 'access_denied');
    assert.equal((await broker.token(stored.lent)).status, 403);
  });

  test("a call's approval keeps its link and its answer", async () => {
    const { user, pages } = stored;
    const waiting = await held(user, inviting('waiting'));
    assert.equal(waiting.url.href, pages.waiting.url.href);
    assert.ok(waiting.words.includes('waiting@example.org'));
    // Release 0.2 cannot open a sealed preview, so it has made a page of its own.
    works(await (reader === 'today' ? pages.waiting : waiting).answer('once'));
    for (const guest of ['waiting', 'approved']) {
      await made(user, inviting(guest));
      refused(await call(user, inviting(guest)), 403, 'approval_required');
    }
    await made(user, inviting('window', 'Other words'));
    refused(await call(user, inviting('refused')), 403, 'access_denied', /refused/);
  });

  // Release 0.2 did not note what the file held when the user answered, and today's broker sends nothing that may differ.
  if (reader === 'today') {
    test('a share that the release had approved is asked about once more', async () => {
      works(await (await held(stored.user, SHARE)).answer('once'));
      await made(stored.user, SHARE);
    });
  }
}
