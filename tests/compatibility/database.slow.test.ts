// One broker fills a database through its routes, and the other then serves it: an upgrade, and a roll-back.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { needsRelease, RELEASES } from '../support/released.ts';
import { atClient, refused, someone } from '../support/stack.ts';
import { useDeployment } from './deployment.ts';
import { holdsAll } from './still-there.ts';
import { callsAndConnectionsOpen } from './stored-calls.ts';

const policy = { default: 'allow', rules: [{ commands: ['script.*'], effect: 'ask' }] };
// The limits are on, so that their counters are in the database too.
const settings = { RATE_LIMITS: 'auth-start=500,oauth-callback=500,session-exchange=500' };

const works = (answer) => assert.equal(answer.status, 200, answer.text);
const ask = (broker, session, file, type = 'script.push') =>
  broker.token(session, type, { file_name: file, draft: { b: 1, a: 2 } }, `Publish ${file}`);

async function fill(broker) {
  const admin = await broker.signIn('admin@example.com');
  const ann = await broker.signIn(someone(), { device_hostname: 'Zoë’s laptop', device_os: 'Linux' });
  const revoked = await broker.signIn(ann.email);
  const [lent, revokedLend] = [
    await broker.lent(ann, ['sheet.*', 'script.*'], 3600),
    await broker.lent(ann, ['*'], 3600),
  ];
  const orphan = await broker.lent(revoked, ['*'], 3600);
  for (const { session_token: token } of [revoked, revokedLend]) {
    await broker.call('DELETE', `/api/admin/sessions/${sha256Hex(token)}`, { session: ann });
  }
  works(await broker.token(ann, 'gmail.compose', { subject: 'Grüße', to: ['bo@example.com'] }, 'Draft a greeting'));
  works(await broker.token(lent));

  const pages = {};
  for (const [file, answer, type, session = ann] of [
    ['Waiting'],
    ['Open in a tab'],
    ['Lent', undefined, undefined, lent],
    ['Approved', 'once'],
    ['Used', 'once'],
    ['Refused', 'refuse'],
    ['Window', 'window', 'script.pull'],
  ]) {
    pages[file] = await ann.browser.open((await ask(broker, session, file, type)).json.approval_url);
    if (answer) works(await ann.browser.submit(pages[file], { answer }));
  }
  works(await ask(broker, ann, 'Used'));

  const [gone, reset] = [await broker.signIn(), await broker.signIn()];
  works(await broker.call('POST', `/api/admin/users/offboard?email=${gone.email}`, { session: admin }));
  works(await broker.call('POST', `/api/admin/users/reset?email=${reset.email}`, { session: admin }));

  const browser = new ScriptedBrowser({ email: someone() });
  const atProvider = await browser.step(`${broker.url}/api/token/auth?port=4000`);
  const halfway = { browser, url: atProvider.headers.get('location') };
  return { admin, ann, revoked, lent, revokedLend, orphan, pages, gone, reset, halfway };
}

async function listings(broker, { admin, ann }) {
  const read = async (path, session = admin) => (await broker.call('GET', path, { session })).json;
  const firstPage = await read('/api/admin/audit?email=*&limit=5');
  return {
    // The gateway's own address differs from one request to the next.
    me: { ...(await read('/api/users/me', ann)), forwarded_for: undefined },
    sessions: await read('/api/admin/sessions', ann),
    users: (await read('/api/admin/users')).users,
    audit: (await read('/api/admin/audit?email=*&limit=1000')).entries,
    denied: (await read('/api/admin/audit?command=script.push&outcome=denied', ann)).entries,
    cursor: firstPage.next_cursor,
  };
}

/** `written`, without the fields that `read` lacks. */
function shared(written, read) {
  if (Array.isArray(written)) return written.map((item, index) => shared(item, read?.[index]));
  if (written?.constructor !== Object || !read) return written;
  const known = Object.keys(written).filter((key) => key in read);
  return Object.fromEntries(known.map((key) => [key, shared(written[key], read[key])]));
}

function opensWhole(row, writer, reader) {
  const broker = useDeployment(row, { policy, settings });
  let stored, written;
  before(async () => {
    broker.serve(writer);
    stored = await fill(broker);
    written = await listings(broker, stored);
    broker.serve(reader);
    // Whatever the hourly cleanup would take for rubbish is then missed below.
    assert.equal((await fetch(await broker.host.urlOf('session-cleanup'), { method: 'POST' })).status, 200);
  });

  test('sessions, users and audit rows are listed as they were, and a cursor goes on where it was', async () => {
    const { cursor, ...lists } = written;
    assert.deepEqual([lists.sessions.length, lists.users.length, lists.denied.length], [2, 4, 6]);
    const read = await listings(broker, stored);
    // A release cannot show a field that came after it.
    holdsAll(read, reader === 'released' ? shared(lists, read) : lists);
    const rest = await broker.call('GET', `/api/admin/audit?email=*&cursor=${cursor}`, { session: stored.admin });
    const ids = (rows) => rows.map(({ id }) => id);
    assert.deepEqual(ids(rest.json.entries), ids(lists.audit.slice(5)));
  });

  test('a session keeps its agent account, a lent one keeps its limits, and an ended one stays ended', async () => {
    const { ann, lent, revoked, revokedLend, orphan } = stored;
    for (const session of [ann, lent]) {
      const [{ token }] = (await broker.token(session)).json.credentials;
      assert.equal(broker.google.world.liveToken(token).email, ann.service_account_email);
    }
    refused(await broker.token(lent, 'doc.pull'), 403, 'access_denied');
    for (const session of [revoked, revokedLend, orphan]) refused(await broker.token(session), 401, 'invalid_token');
  });

  test("a browser's cookie still opens the account page and signs in", async () => {
    const { browser, email } = stored.ann;
    const page = await browser.step(broker.url);
    assert.ok(page.text.includes(email) && page.text.includes(stored.pages.Waiting.url.pathname));
    const { headers } = await browser.step(`${broker.url}/api/token/auth?port=4000`);
    assert.ok(new URL(headers.get('location')).searchParams.get('code'));
  });

  test('a waiting approval has its page, and can be answered, also from a page that was already open', async () => {
    const { ann, lent, pages } = stored;
    for (const [file, session] of [
      ['Waiting', ann],
      ['Lent', lent],
      ['Open in a tab', ann],
    ]) {
      const waiting = await ask(broker, session, file);
      refused(waiting, 403, 'approval_required');
      assert.equal(waiting.json.approval_url, pages[file].url.href);
      const page = file === 'Open in a tab' ? pages[file] : await ann.browser.open(pages[file].url);
      assert.match(page.text, new RegExp(`Publish ${file}`));
      works(await ann.browser.submit(page, { answer: 'once' }));
      works(await ask(broker, session, file));
    }
  });

  test('an answered approval keeps its answer and its page', async () => {
    const { ann, pages } = stored;
    for (const file of ['Approved', 'Used', 'Window', 'Refused']) {
      const page = await ann.browser.open(pages[file].url);
      assert.match(page.text, file === 'Refused' ? /<title>Refused/ : /<title>Approved/);
      assert.doesNotMatch(page.text, /name="answer"/);
    }
    works(await ask(broker, ann, 'Approved'));
    for (const file of ['Approved', 'Used']) refused(await ask(broker, ann, file), 403, 'approval_required');
    refused(await ask(broker, ann, 'Refused'), 403, 'access_denied', /refused/);
    works(await ask(broker, ann, 'Another file', 'script.pull'));
  });

  test('an offboarded user stays out until reinstated, and a reset address gets a new agent account', async () => {
    const { admin, gone, reset } = stored;
    for (const session of [gone, reset]) refused(await broker.token(session), 401, 'invalid_token');
    for (const browser of [gone.browser, new ScriptedBrowser({ email: gone.email })]) {
      assert.equal((await broker.authorize(browser)).error, 'access_denied');
    }
    works(await broker.call('POST', `/api/admin/users/reinstate?email=${gone.email}`, { session: admin }));
    const back = await broker.signIn(gone.email);
    assert.equal(back.service_account_email, gone.service_account_email);
    works(await broker.token(back));
    assert.notEqual((await broker.signIn(reset.email)).service_account_email, reset.service_account_email);
  });

  test('an address stays tied to the person who first signed in with it', async () => {
    const { email, service_account_email: account } = stored.admin;
    assert.equal((await broker.signIn(email)).service_account_email, account);
    assert.equal((await broker.authorize(new ScriptedBrowser({ email, sub: 'another' }))).error, 'access_denied');
  });

  test('a sign-in that was under way is finished', async () => {
    const { url } = await stored.halfway.browser.open(stored.halfway.url, atClient);
    works(await broker.exchange(url.searchParams.get('code')));
    // A code lasts two minutes, so it is made here.
    broker.serve(writer);
    const code = await broker.code();
    broker.serve(reader);
    works(await broker.exchange(code));
  });

  test('revoking a session ends what it lent, for the broker that wrote them too', async () => {
    const { ann, lent } = stored;
    assert.equal((await broker.call('DELETE', `/api/admin/sessions/${ann.hash}`, { session: ann })).status, 204);
    for (const code of [reader, writer]) {
      broker.serve(code);
      for (const session of [ann, lent]) refused(await broker.token(session), 401, 'invalid_token');
    }
  });

  if (row.ways.includes('mcp')) describe('with calls and MCP', () => callsAndConnectionsOpen(broker, writer, reader));
}

for (const row of RELEASES) {
  const options = needsRelease(row);
  describe(`a database that ${row.version} wrote, served today`, options, () => opensWhole(row, 'released', 'today'));
  describe(`today's database, served by ${row.version}`, options, () => opensWhole(row, 'today', 'released'));
}
