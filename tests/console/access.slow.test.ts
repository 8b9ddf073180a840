import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { fill, inDays, referenceRow } from '../support/seed.ts';
import { refused, someone, useBroker } from '../support/stack.ts';
import { browsing } from './browsing.ts';

describe('who may see and do what in the console', () => {
  const broker = useBroker({ settings: { ADMIN_APPROVAL: 'on' } });
  const { open, post, confirm, chooseZone } = browsing(broker);
  let admin;
  before(async () => (admin = await broker.signIn('admin@example.com')));
  const pathOf = ({ email }, act = '') => `/admin/users/${encodeURIComponent(email)}${act && `/${act}`}`;
  const works = async (session) => (await broker.token(session)).status === 200;

  test("no user sees another's data by changing a URL", async () => {
    const [ann, bob] = [await broker.signIn(undefined, { device_hostname: 'private-host' }), await broker.signIn()];
    await broker.token(ann, 'sheet.pull', { file_url: 'plans', file_name: 'Private name' }, 'A private matter');
    const whose = [ann.email, '*'].flatMap((email) => [`person=${email}`, `email=${email}`]);
    for (const path of ['/', '/account/activity', '/account/activity.csv']) {
      for (const query of [...whose, 'file=plans']) {
        const { status, text } = await open(bob, `${path}?${query}`);
        assert.equal(status, 200);
        assert.doesNotMatch(text, /private/i, `${path}?${query}`);
      }
    }
    const paths = ['', '/users', '/users/block', '/activity', '/activity.csv', '/policy'].map(
      (path) => `/admin${path}`,
    );
    for (const path of [...paths, pathOf(ann), pathOf(bob), pathOf(ann, 'offboard')]) {
      const { status, text } = await open(bob, path);
      assert.deepEqual([path, status, /private/i.test(text)], [path, 403, false]);
    }
    assert.doesNotMatch((await open(bob, '/')).text, /href="\/admin/);
    assert.match((await open(admin, pathOf(bob))).entries[0], /They tried to use the administration pages/);
  });

  test("the chart does not count what an address's earlier owner did", async () => {
    const heir = await broker.signIn();
    await fill(broker.store, 'access_logs', 70, (n) =>
      referenceRow(heir.email, { timestamp: inDays(n < 10 ? -5 : -1) }),
    );
    await broker.put('users', heir.email, { reset_at: inDays(-3) });
    assert.match((await open(heir, '/account/activity')).words, /61 entries in the last 30 days/);
  });

  test('a session is no cookie, and a sign-in returns to the page that asked for it', async () => {
    const path = '/admin/activity?file=https%3A%2F%2Fdocs.google.com%2Fdocument%2Fd%2Fnotes%2Fedit&days=7';
    assert.equal((await broker.call('GET', path, { session: admin })).status, 302);
    for (const target of [path, '/account/activity?outcome=denied', `/admin/users/${admin.email}`]) {
      const page = await open({ browser: new ScriptedBrowser({ email: admin.email }) }, target);
      assert.deepEqual([page.status, page.url.href], [200, broker.url + target]);
    }
  });

  test("a confirmation's token serves for its own act, person and browser, from the broker's own page", async () => {
    const [ann, bob, again] = [await broker.signIn(), await broker.signIn(), await broker.signIn(admin.email)];
    const path = pathOf(ann, 'offboard');
    const { token } = await open(admin, path);
    const elsewhere = (await open(admin, '/account/time-zone')).token;
    for (const [who, target, csrf_token, headers] of [
      [admin, path, ''],
      [admin, path, elsewhere],
      [admin, pathOf(bob, 'offboard'), token],
      [admin, pathOf(ann, 'reset'), token],
      [again, path, token],
      [bob, path, token],
      [{ browser: new ScriptedBrowser({ email: admin.email }) }, path, token],
      [admin, path, token, { origin: 'https://example.org' }],
      [admin, '/account/time-zone', elsewhere, { 'sec-fetch-site': 'cross-site' }],
      [admin, '/account/time-zone', ''],
    ]) {
      assert.equal((await who.browser.step(broker.url + target, { csrf_token }, headers)).status, 403, target);
    }
    assert.deepEqual([await works(ann), await works(bob)], [true, true]);
  });

  test('each act asks first, says what else it ends, needs no further approval, and confirms', async () => {
    const ann = await broker.signIn("o'neil/x+y@example.com", { device_hostname: 'lost' });
    const [other, lent] = [await broker.signIn(ann.email), await broker.lent(ann, ['sheet.*'], 600)];
    const revoked = await confirm(admin, `${pathOf(ann, 'revoke')}?session=${ann.hash.slice(0, 16)}`);
    assert.match(revoked.asked.words, /Revoke lost of .*also ends 1 session that it lent/);
    assert.match(revoked.words, /That session of .* is revoked/);
    assert.deepEqual([await works(ann), await works(lent), await works(other)], [false, false, true]);
    assert.match((await confirm(admin, pathOf(ann, 'revoke-all'))).words, /Every session of .* is revoked/);
    assert.equal(await works(other), false);

    const back = await broker.signIn(ann.email);
    const offboarded = await confirm(admin, pathOf(ann, 'offboard'));
    assert.match(offboarded.asked.words, /signs out 1 device and every browser.*agent account is disabled/);
    assert.match(offboarded.words, /is offboarded, and cannot sign in.*Offboarded byadmin@example.com/);
    refused(await broker.token(back), 401, 'invalid_token');
    assert.match((await confirm(admin, pathOf(ann, 'reinstate'))).words, /is reinstated/);
    assert.equal((await broker.signIn(ann.email)).service_account_email, ann.service_account_email);
    const reset = await confirm(admin, pathOf(ann, 'reset'));
    assert.match(reset.asked.words + reset.words, /cannot be undone.*is reset/);
    assert.notEqual((await broker.signIn(ann.email)).service_account_email, ann.service_account_email);
  });

  test('a link cannot make a page confirm what was not done', async () => {
    const ann = await broker.signIn();
    assert.doesNotMatch((await open(admin, `${pathOf(ann)}?done=offboard`)).words, /is offboarded/);
    assert.doesNotMatch((await open(ann, '/?done=revoke')).words, /is revoked/);
  });

  test("a page left open does not act on an address's new owner", async () => {
    const ann = await broker.signIn();
    const { token } = await open(admin, pathOf(ann, 'offboard'));
    await broker.put('users', ann.email, { identities: [{ issuer: 'https://accounts.google.com', sub: 'another' }] });
    const page = await post(admin, pathOf(ann, 'offboard'), { csrf_token: token });
    assert.deepEqual([page.status, /changed while this page was open/.test(page.words)], [400, true]);
    assert.ok(await works(ann));
  });

  test('administrators cannot act on themselves', async () => {
    for (const act of ['offboard', 'reset', 'revoke-all'])
      assert.equal((await open(admin, pathOf(admin, act))).status, 403);
  });

  test('an address can be blocked before its first sign-in', async () => {
    const email = someone();
    const asked = await open(admin, `/admin/users/block?person=+${email.toUpperCase()}`);
    assert.match(asked.words, /Block user\d+@example.com\?.*check its spelling/);
    assert.deepEqual(await broker.docs('users', { email }), []);
    await confirm(admin, asked.url.pathname);
    assert.match((await broker.authorize(new ScriptedBrowser({ email }))).error_description, /offboarded/);
    assert.match((await open(admin, '/admin/users/block?person=a@example.org')).words, /cannot sign in anyway/);
    assert.match((await open(admin, '/admin/users/block?person=ann')).words, /not a whole email address/);
  });

  test('an offboarding that Google does not confirm says so, and can be finished', async () => {
    const ann = await broker.signIn();
    broker.google.control({ faults: [{ method: 'disableServiceAccount', status: 403 }] });
    const failed = await confirm(admin, pathOf(ann, 'offboard'));
    broker.google.control({ faults: [] });
    assert.deepEqual([failed.status, /agent account is not disabled yet/.test(failed.words)], [503, true]);
    assert.match((await open(admin, pathOf(ann))).words, /Google has not confirmed/);
    const finished = await post(admin, pathOf(ann, 'offboard'), { csrf_token: failed.token });
    assert.deepEqual([/is offboarded/.test(finished.words), /not confirmed/.test(finished.words)], [true, false]);
  });

  test("the time zone's form leads back only to the console", async () => {
    const { token: csrf_token } = await open(admin, '/account/time-zone');
    for (const back of ['//example.org', '/\\example.org', 'https://example.org/admin/', '/admin/../api/token/auth']) {
      const { headers } = await admin.browser.step(`${broker.url}/account/time-zone`, { csrf_token, back });
      assert.equal(headers.get('location'), '/');
    }
    assert.equal((await chooseZone(admin, 'UTC', { back: '/admin/users?q=a' })).url.search, '?q=a');
    assert.equal((await chooseZone(admin, 'Mars/Olympus')).status, 400);
  });

  test('a path that is no page is not found', async () => {
    for (const path of ['/account/x', '/admin/x', '/admin/users/%E0%A4', '/admin/users/a@example.com/constructor'])
      assert.equal((await open(admin, path)).status, 404, path);
  });
});
