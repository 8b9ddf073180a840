import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { googleDay } from '../../shared/protocol/values/google-day.ts';
import { browsing } from '../console/browsing.ts';
import { calling } from '../support/calls.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { needs } from '../support/needs.ts';
import { inDays } from '../support/seed.ts';
import { useBroker } from '../support/stack.ts';
import { tool, TWINS } from './twins.ts';

const { event, readCells, searchMail } = TWINS.mcp;

describe('the console, with UPSTREAM=mcp', () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' } });
  const { held, made } = calling(broker);
  const { open } = browsing(broker);
  let ann, admin;

  before(async () => {
    [ann, admin] = [await broker.signIn('ann@example.com'), await broker.signIn('admin@example.com')];
    const count = (id, email, day, counts) =>
      broker.put('daily_requests', id, { day: googleDay(day), email, expires_at: inDays(2), ...counts });
    for (let n = 0; n < 12; n++) await count(`p${n}`, `user${n}@example.com`, new Date(), { drive: 300 + n });
    await count('bob', 'bob@example.com', new Date(), { drive: 1000, docs: 7 });
    await count('old', 'bob@example.com', inDays(-1), { drive: 900 });
    for (const request of [readCells(), searchMail()]) await made(ann, request);
  });

  test("shows an administrator today's use of each product, and the ten heaviest users", async () => {
    const { words, users } = await open(admin, '/admin/quota');
    assert.match(
      words,
      /Gmail100% Drive4,66693% High.*Sheets10%.*bob@example.com1,007Drive 1,000 At their share · Docs 7/,
    );
    assert.deepEqual([users.length, users[1]], [10, 'user11@example.com']);
    assert.equal((await open(ann, '/admin/quota')).status, 403);
  });

  describe('in Chromium', needs('chromium'), () => {
    const newTab = useChromium();

    test('that page is accessible, and fits a phone', async () => {
      const page = await newTab();
      await page.goto(`${broker.url}/admin`);
      await signInAtStandIn(page, admin.email);
      await page.getByRole('link', { name: 'Quota' }).click();
      await checkPage(page, 'Google’s quota');
    });
  });

  test('says that Google asked, and what the person chose', async () => {
    broker.google.control({ review: { insideWrite: 'ask' } });
    const request = event({ attendeeEmails: ['bob@example.com'] });
    await (await held(ann, request)).answer('ALLOW_ONCE');
    await made(ann, request);
    const [done, answered, asked] = (await open(ann, '/account/activity')).entries;
    assert.match(done, /created an event with bob@example.com .*Google asked first, and the answer was “allow once”\./);
    assert.match(answered, /You approved a request to create an event\. Google asked, and the answer was “allow once”/);
    assert.match(asked, /asked to create an event with bob@example.com\. Google asked for confirmation\./);
  });

  test('its filters know the commands that only tools have, and a full lend has every command', async () => {
    await made(ann, tool('gmail.label_thread', { threadId: 'thread-budget', labelIds: ['STARRED'] }));
    await made(ann, tool('people.search_directory_people', { query: 'car' }));
    for (const [command, words] of [
      ['gmail.*', /labeled a mail thread/],
      ['gmail.label', /labeled a mail thread/],
      ['contacts.*', /searched the company's directory/],
    ]) {
      assert.match((await open(ann, `/account/activity?command=${command}`)).entries[0], words);
    }
    assert.match((await open(ann, '/account/activity')).text, /<option value="contacts.directory">/);
    const { json } = await broker.call('GET', '/api/admin/audit?method=gmail.label_*', { session: ann });
    assert.equal(json.entries.length, 1);
    await broker.lent(ann, ['*'], 600);
    assert.match((await open(ann, '/')).words, /Every command/);
  });
});
