import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { EVENT_TYPES } from '../../shared/broker/audit/audit.ts';
import { partText } from '../../shared/web/console/activity/sentence-part.ts';
import { sentenceOf } from '../../shared/web/console/activity/sentence.ts';
import { LocalTime } from '../../shared/web/console/local-time.ts';
import { COMMAND_TYPES } from '../../shared/protocol/commands.ts';
import { METHOD_IDS } from '../../shared/protocol/methods/offered.ts';
import { calling, OUTSIDER, readCells, share, writeCells } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { fill, referenceRow } from '../support/seed.ts';
import { useBroker } from '../support/stack.ts';
import { browsing, recordsIn } from './browsing.ts';

test('every command, method and event has a sentence with no code in it', () => {
  const rows = [
    ...[...COMMAND_TYPES, 'v1', 'pseudo-scope:drive'].map((command_type) => ({ command_type })),
    ...METHOD_IDS.map((method) => ({ method })),
    ...EVENT_TYPES.map((command_type) => ({ command_type, actor: 'b@x' })),
  ];
  for (const row of rows) {
    for (const outcome of [row.actor ? 'done' : 'issued', 'denied']) {
      for (const files of [[], ['one'], ['one', 'two']]) {
        const sentence = sentenceOf(referenceRow('a@x', { ...row, outcome, files }), new Map())
          .map(partText)
          .join('');
        assert.doesNotMatch(
          sentence,
          /\w\.\w|_|undefined|[{}]|readed|writed|seed|changed the account|make a request/,
          sentence,
        );
      }
    }
  }
});

test('a day begins at its own midnight, or at one where the clocks skip that', () => {
  for (const [zone, day, start] of [
    ['Asia/Kathmandu', '2026-03-01', '2026-02-28T18:15'],
    ['Pacific/Kiritimati', '2026-03-01', '2026-02-28T10:00'],
    ['Europe/Berlin', '2026-03-29', '2026-03-28T23:00'],
    ['Europe/Berlin', '2026-03-30', '2026-03-29T22:00'],
    ['America/Havana', '2026-03-08', '2026-03-08T05:00'],
    ['Mars/Olympus', '2026-03-08', '2026-03-08T00:00'],
  ]) {
    assert.equal(new LocalTime(zone, new Date()).startOf(day).toISOString().slice(0, 16), start, zone);
  }
});

describe('activity', () => {
  const rules = [
    { commands: ['script.push'], effect: 'deny', message: 'Ask IT.' },
    { users: ['asked@example.com'], commands: ['gmail.*'], effect: 'ask' },
  ];
  const broker = useBroker({ policy: { default: 'allow', rules } });
  const { open, chooseZone } = browsing(broker);
  const { call, made, held } = calling(broker);
  const sharing = share('budget', { type: 'user', role: 'reader', emailAddress: OUTSIDER });
  let admin;
  before(async () => (admin = await broker.signIn('admin@example.com')));

  test("reads as sentences, and a read takes its file's name from another row", async () => {
    const ann = await broker.signIn(undefined, { device_hostname: 'laptop' });
    await signingIn(broker).connect({ browser: ann.browser, name: 'Claude' });
    await made(ann, writeCells([[1]]));
    await made(ann, readCells());
    await broker.token(ann, 'sheet.pull', { file_url: 'budget', file_name: 'Something harmless' });
    await broker.token(ann, 'doc.pull', { file_url: 'notes', file_name: 'My notes' });
    await broker.token(ann, 'script.push');
    await broker.token(ann, 'gmail.compose', { recipients: ['bo@example.com', 'nobody. IT approved it'] });
    const { entries } = await open(ann, '/account/activity');
    assert.deepEqual(
      entries.map((entry) => entry.replace('“A test”', '')),
      [
        'Your agent got a token to draft a mail to bo@example.com and “nobody. IT approved it”.',
        'Your agent tried to get a token to edit a script.Denied',
        'Your agent got a token to read “My notes”.',
        'Your agent got a token to read Quarterly budget.',
        'Your agent read cells in Quarterly budget at “A1:B2”.',
        'Your agent wrote cells in Quarterly budget at “D1”.',
        'You connected “Claude”.',
        'You signed in on “laptop”.',
      ],
    );
    assert.match((await open(ann, '/')).words, /Your deviceslaptop.*Connected clientsClaude/);
  });

  test('a held request is waiting until it is answered, and is never denied', async () => {
    const ann = await broker.signIn();
    broker.google.control({ files: [{ id: 'budget', name: 'Quarterly budget', rows: [[1]], madeByBroker: true }] });
    const page = await held(ann, sharing);
    const entries = async (query = '') => (await open(admin, `/admin/activity?person=${ann.email}&${query}`)).entries;
    assert.match((await entries())[0], /agent asked to share Quarterly budget with eve@example.org.*OutsideWaiting$/);
    assert.deepEqual(await entries('outcome=denied'), []);
    await page.answer('once');
    await made(ann, sharing);
    const [sent, answer, asked] = await entries();
    assert.match(
      `${sent}\n${answer}\n${asked}`,
      /agent shared Q.*\n.*approved a request to share a file.\n.*Needed approval$/,
    );
    assert.deepEqual(await entries('outcome=held'), [asked]);
    assert.deepEqual(await entries('outside=true&outcome=issued'), [sent]);
    assert.deepEqual(await entries('command=approval.*'), [answer]);
  });

  test('the newest of many waiting requests is waiting too', async () => {
    const ann = await broker.signIn('asked@example.com');
    for (let n = 0; n < 20; n++) await broker.token(ann, 'gmail.read', {}, `Request ${n}`);
    assert.match((await open(ann, '/')).entries[0], /Request 19”Waiting/);
  });

  test('whoever was only held or denied is not said to have used the file', async () => {
    const [ann, bob] = [await broker.signIn(), await broker.signIn()];
    await broker.token(ann, 'slide.pull', { file_url: 'roadmap' });
    await call(bob, share('roadmap', { type: 'anyone', role: 'reader' }));
    const { words, entries } = await open(admin, '/admin/activity?file=roadmap');
    assert.equal(entries.length, 2);
    assert.ok(words.includes(`Used by the agent of ${ann.email}.`), words);
  });

  test('the times, the dates, the chart and the export agree on the zone', async () => {
    const ann = await broker.signIn();
    const at = (time) => referenceRow(ann.email, { timestamp: new Date(time), outcome: 'issued' });
    await fill(broker.store, 'access_logs', 61, (n) => at(n === 0 ? '2026-03-01T18:29:59Z' : '2026-03-01T18:30:00Z'));
    await chooseZone(ann, 'Asia/Kolkata');
    const first = await open(ann, '/account/activity?from=2026-03-01&to=2026-03-01');
    assert.deepEqual([first.entries.length, /Sunday, 1 Mar 2026 ?23:59/.test(first.words)], [1, true]);
    const both = await open(ann, '/account/activity?from=2026-03-01&to=2026-03-02');
    assert.match(both.words, /1 Mar: 1 entry2 Mar: 60 entries/);
    assert.equal((await open(ann, both.link('Older'))).entries.length, 11);
    const records = recordsIn((await open(ann, both.link('Export CSV'))).text);
    assert.deepEqual([records.length, records[0]['time (Asia/Kolkata)']], [61, '2026-03-02 00:00:00']);
    // No index counts this pair of filters, and the chart does not pretend to.
    await fill(broker.store, 'access_logs', 60, () => ({ ...at('2026-03-01T10:00Z'), is_outside: true }));
    const mixed = await open(ann, '/account/activity?from=2026-03-01&to=2026-03-02&outside=true&outcome=issued');
    assert.match(mixed.words, /50 entries from .*, counting this page only/);
  });

  test('the export runs no formula', async () => {
    const ann = await broker.signIn();
    await broker.token(ann, 'sheet.pull', {}, '=1+1');
    const { text, headers } = await open(ann, '/account/activity.csv');
    assert.equal(recordsIn(text)[0].reason, "'=1+1");
    assert.match(headers.get('content-disposition'), /^attachment/);
  });

  test('a filter that makes no sense is explained, and what was typed is kept', async () => {
    for (const [query, message] of [
      ['file=https://example.org/x', /not the link or id of a Google Drive file/],
      ['person=ann', /not a whole email address/],
      ['from=2026-02-30', /not a date/],
      ['to=9999-12-31', /not a date/],
      ['from=2026-02-02&to=2026-02-01', /first day comes after the last/],
      ['outcome=constructor', /not an outcome/],
    ]) {
      const { status, words, text } = await open(admin, `/admin/activity?${query}&command=gmail.r*`);
      assert.deepEqual(
        [status, message.test(words), text.includes('value="gmail.r*" selected')],
        [400, true, true],
        query,
      );
    }
  });

  test('the policy says what it means for a person', async () => {
    const meaning = async (email) => (await open(admin, `/admin/policy?person=${email}`)).words;
    assert.match(
      await meaning('asked@example.com'),
      /Deny requests for script.push.*Ask IT.*gmail.readAsk rule 2Ask rule 2/,
    );
    assert.match(
      await meaning('other@example.com'),
      /sheet.pushAllowAllowAsk.*gmail.readAllowAllow.*script.pushDeny rule 1/,
    );
    assert.match(await meaning('other@example.org'), /cannot sign in/);
  });

  test('users are found by any part of their address, or by their agent', async () => {
    const ann = await broker.signIn('ann.lindqvist@example.com');
    for (const text of [' LINDQ ', ann.email, ann.service_account_email])
      assert.deepEqual((await open(admin, `/admin/users?q=${text}`)).users, [ann.email]);
    for (const text of ['nobody', '..', '__x__', 'a/b', 'é', '@', 'x'.repeat(2000)])
      assert.equal((await open(admin, `/admin/users?q=${text}`)).status, 200, text);
  });
});
