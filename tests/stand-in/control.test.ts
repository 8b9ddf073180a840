import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { decodeJwt } from 'jose';
import { Directory } from '../../scripts/stand-in/directory.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import { AGENT, ANN, refusedWith, REGISTRATION, useGoogle } from './google.ts';

describe("the stand-in's knobs and record", () => {
  const google = useGoogle();

  test('a lost reply follows the work, and a fault gives its reason in the shape of its API', async () => {
    const faults = [
      { method: 'drive.files.create', mode: 'lose-reply', times: 1 },
      { status: 403, reason: 'userRateLimitExceeded', times: 2 },
    ];
    assert.equal((await google.fetch('/control', { method: 'POST', body: JSON.stringify({ faults }) })).status, 200);
    await assert.rejects(google.call('drive.files.create', {}, { name: 'Lost' }));
    assert.equal((await google.call('drive.files.list')).json.error.errors[0].reason, 'userRateLimitExceeded');
    assert.equal(
      (await google.call('forms.forms.get', { formId: 'survey' })).json.error.details[0].reason,
      'userRateLimitExceeded',
    );
    assert.equal((await google.ok('drive.files.list', { q: "name = 'Lost'" })).files.length, 1);
  });

  test('the record has the URL as it came, no token, and only so many bytes', async () => {
    const url = '/v4/spreadsheets/budget/values/Invoices%232!A1?fields=values&access_token=';
    await google.fetch(url + google.token(['drive']));
    const entry = { method: 'sheets.spreadsheets.values.get', caller: ANN, verb: 'GET', url: `${url}hidden`, body: '' };
    assert.deepEqual((await google.fetch('/calls')).json.at(-1), entry);
    const body = Buffer.alloc(17 << 20, 'x');
    for (let round = 0; round < 2; round++) await google.fetch('/upload/drive/v3/files', { method: 'POST', body });
    assert.deepEqual(
      google.calls.slice(-2).map((one) => [one.body.length, one.bodyBytes]),
      [
        [1024, body.length],
        [body.length, undefined],
      ],
    );
  });

  test("a disabled account's tokens work again once it is enabled", async () => {
    const [account, token] = [google.world.addAccount(AGENT, { disabled: true }), google.token(['drive'], AGENT)];
    const list = () =>
      google.call('drive.files.list', {}, undefined, { headers: { authorization: `Bearer ${token}` } });
    await refusedWith(list(), 401, 'authError');
    account.disabled = false;
    assert.equal((await list()).status, 200);
  });

  test('an old signing key stays published', async () => {
    const keys = async () => (await google.fetch('/oauth2/v3/certs')).json.keys;
    const before = await keys();
    google.control({ rotateKeys: true });
    assert.deepEqual((await keys()).slice(1), before);
  });
});

describe("the stand-in's directory", () => {
  const google = useGoogle();
  const get = (path, scope = 'user') =>
    google.fetch(`/admin/directory/v1/${path}`, { as: AGENT, scopes: [`admin.directory.${scope}.readonly`] });

  test('10,000 users come in pages, to a token with the scope that names the customer', async () => {
    const users = Array.from({ length: 10_000 }, (_, n) => ({
      id: `${n}`,
      primaryEmail: `u${n}@example.com`,
      archived: n === 7,
    }));
    google.control({ directory: { users, customerId: 'C1' } });
    const ids = [];
    for (let pageToken = ''; pageToken !== undefined;) {
      const { json } = await get(`users?${new URLSearchParams({ customer: 'C1', maxResults: 500, pageToken })}`);
      ids.push(...json.users.map(({ id }) => id));
      pageToken = json.nextPageToken;
    }
    assert.deepEqual(
      ids,
      users.map(({ id }) => id),
    );
    assert.equal((await get('users/U7%40example.com')).json.archived, true);
    await refusedWith(get('users/absent'), 404, 'notFound');
    await refusedWith(get('users?customer=my_customer'), 400, 'badRequest');
    await refusedWith(get('users?customer=C2'), 403, 'forbidden');
    await refusedWith(get('users?customer=C1', 'group.member'), 403, 'insufficientPermissions');
  });

  test('derived membership follows groups within groups, even in a circle', async () => {
    google.control({
      directory: { groups: { 'a@example.com': ['b@example.com'], 'b@example.com': [ANN, 'a@example.com', '*'] } },
    });
    const types = async (query) =>
      (await get(`groups/a@example.com/members?${query}`, 'group.member')).json.members.map(({ type }) => type);
    assert.deepEqual(
      [await types(''), await types('includeDerivedMembership=true')],
      [['GROUP'], ['GROUP', 'USER', 'CUSTOMER']],
    );
  });

  test("the stand-in's own metadata server gives the scopes that are asked for", async () => {
    const scopes = ['admin.directory.user.readonly', 'drive'].map(scopeUrl);
    const url = `http://${await google.metadataHost(AGENT)}/computeMetadata/v1/instance/service-accounts/default/token?scopes=${scopes}`;
    const { json } = await google.fetch(url, { headers: { 'metadata-flavor': 'Google' } });
    assert.deepEqual(google.world.liveToken(json.access_token).scopes, scopes);
  });

  test("a user's id is their sub at sign-in", async () => {
    google.control({ directory: { users: [{ id: '42', primaryEmail: ANN }] } });
    const client = { client_id: REGISTRATION.clientId, redirect_uri: REGISTRATION.redirectUri };
    const post = (path, fields) => google.fetch(path, { method: 'POST', body: new URLSearchParams(fields) });
    const { headers } = await post(
      `/o/oauth2/v2/auth?${new URLSearchParams({ ...client, response_type: 'code', scope: 'openid' })}`,
      { email: ANN },
    );
    const code = new URL(headers.get('location')).searchParams.get('code');
    const { json } = await post('/token', {
      ...client,
      client_secret: REGISTRATION.clientSecret,
      grant_type: 'authorization_code',
      code,
    });
    assert.equal(decodeJwt(json.id_token).sub, '42');
  });
});

describe('a directory that nobody has set', () => {
  test('holds who has signed in, but an address keeps its usual id', () => {
    const directory = new Directory();
    const usual = directory.idOf(ANN);
    directory.noteSignIn(ANN, '1');
    assert.deepEqual([directory.user('1').primaryEmail, directory.idOf(ANN)], [ANN, usual]);
  });
});
