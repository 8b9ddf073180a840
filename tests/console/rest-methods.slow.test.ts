import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { METHOD_IDS } from '../../shared/protocol/methods/offered.ts';
import { calling, readCells } from '../support/calls.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { needs } from '../support/needs.ts';
import { startBroker, useBroker } from '../support/stack.ts';
import { browsing } from './browsing.ts';

const PAGE = '/admin/rest-methods';
const STRANDED = [
  { method: 'forms.forms.get', params: { formId: 'survey' } },
  { method: 'drive.comments.list', params: { fileId: 'notes', fields: 'comments/id' } },
];

describe('the console, before a switch to UPSTREAM=mcp', () => {
  const policy = { default: 'allow', rules: [{ commands: ['contacts.read'], effect: 'deny' }] };
  const broker = useBroker({ memory: true, policy });
  const { call, made } = calling(broker);
  const { open } = browsing(broker);
  let ann, admin;

  before(async () => {
    [ann, admin] = [await broker.signIn('ann@example.com'), await broker.signIn('admin@example.com')];
    assert.match((await open(admin, PAGE)).words, /No checked call has named a REST method/);
    await made(admin, readCells());
    for (const request of [readCells(), { method: 'drive.files.list' }, ...STRANDED]) {
      broker.advance(1000);
      await made(ann, request);
    }
    await call(ann, { method: 'people.people.searchContacts', params: { query: 'bob', readMask: 'names' } });
  });

  test('shows administrators each method in use, its last caller, and the tool that replaces it', async () => {
    const { words } = await open(admin, PAGE);
    const [stranded, replaced] = words.split('Replaced by a tool');
    assert.match(stranded, /drive\.comments\.list.*forms\.forms\.get/s);
    assert.match(
      replaced,
      /searchContacts.*Refused.*drive\.files\.list.*drive\.list_recent_files or drive\.search_files/s,
    );
    assert.match(replaced, /values\.getRead cells.*ann@example\.comsheets\.get_values/);
    assert.doesNotMatch(words, /gmail\./);
    assert.match(words, /never passes the broker/);
    assert.equal((await open(ann, PAGE)).status, 403);
  });

  test('its REST_METHODS line keeps just those methods working after the switch', async (context) => {
    const [, REST_METHODS] = />REST_METHODS=([^<]+)/.exec((await open(admin, PAGE)).text);
    const switched = await startBroker({ memory: true, settings: { UPSTREAM: 'mcp', REST_METHODS } });
    context.after(switched.stop);
    const session = await switched.signIn();
    for (const request of STRANDED) await calling(switched).made(session, request);
    assert.equal((await calling(switched).call(session, readCells())).status, 403);
  });

  test('reads one row for each method, however many there are', async (context) => {
    for (let n = 0; n < 300; n++)
      await broker.put('access_logs', `row${n}`, { timestamp: new Date(), method: 'docs.documents.get' });
    const [query, count] = ['query', 'count'].map((name) => context.mock.method(broker.store, name));
    await open(admin, PAGE);
    const pages = await Promise.all(query.mock.calls.map(({ result }) => result));
    assert.deepEqual(
      [pages.length, pages.flatMap(({ items }) => items).length, count.mock.callCount()],
      [METHOD_IDS.length, 6, 0],
    );
  });

  describe('in Chromium', needs('chromium'), () => {
    const newTab = useChromium();

    test('the page is accessible, and fits a phone', async () => {
      const page = await newTab();
      await page.goto(`${broker.url}/admin`);
      await signInAtStandIn(page, admin.email);
      await page.getByRole('link', { name: 'REST methods' }).click();
      await checkPage(page, 'REST methods');
    });
  });
});
