import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { sheets } from '@googleapis/sheets';
import { ANN, refusedWith, useGoogle } from './google.ts';

describe("the stand-in's editors", () => {
  const google = useGoogle();
  const client = () =>
    sheets({
      version: 'v4',
      rootUrl: google.url,
      headers: { authorization: `Bearer ${google.token(['spreadsheets'])}` },
    }).spreadsheets;

  test("Google's own client writes and reads sheets with awkward names", async () => {
    const api = client();
    for (const title of ["Bob's", 'a!b', '50% + 1/2 #?', '予算', 'B2', 'x:append']) {
      const spreadsheetId = 'budget';
      await api.batchUpdate({ spreadsheetId, requestBody: { requests: [{ addSheet: { properties: { title } } }] } });
      const range = `'${title.replaceAll("'", "''")}'`;
      const options = { spreadsheetId, valueInputOption: 'USER_ENTERED' };
      await api.values.update({ ...options, range: `${range}!B1`, requestBody: { values: [['7', "'8"]] } });
      await api.values.append({ ...options, range, requestBody: { values: [['true']] } });
      const { data } = await api.values.get({ spreadsheetId, range, valueRenderOption: 'UNFORMATTED_VALUE' });
      assert.deepEqual(
        [data.range, data.values],
        [
          `${range}!A1:Z1000`,
          [
            ['', 7, '8'],
            ['', true],
          ],
        ],
      );
    }
  });

  test('a sheet of 100,000 rows has that grid, and grows', async () => {
    google.control({ files: [{ id: 'long', rows: Array.from({ length: 100_000 }, (_, row) => [row]) }] });
    const get = (range) => google.call('sheets.spreadsheets.values.get', { spreadsheetId: 'long', range });
    await refusedWith(get('A100001'), 400, /exceeds grid limits. Max rows: 100000/);
    await google.ok(
      'sheets.spreadsheets.values.append',
      { spreadsheetId: 'long', range: 'A:A', valueInputOption: 'RAW' },
      { values: [['end']] },
    );
    assert.deepEqual((await get('A100000:B')).json.values, [['99999'], ['end']]);
    await refusedWith(get('Absent!A1'), 400, /Unable to parse range/);
  });

  test('a batch is all or nothing, and its arguments are checked as Google checks them', async () => {
    const batch = (requests, more = {}) =>
      google.call('sheets.spreadsheets.batchUpdate', { spreadsheetId: 'budget', ...more }, { requests });
    await refusedWith(
      batch([{ deleteSheet: { sheetId: 0 } }, { deleteSheet: { sheetId: 99 } }]),
      400,
      /requests\[1\].deleteSheet/,
    );
    const { json } = await batch([{ duplicate_sheet: { source_sheet_id: '0' } }, { clearBasicFilter: {} }]);
    assert.deepEqual([json.replies[0].duplicateSheet.properties.title, json.replies[1]], ['Copy of Sheet1', {}]);
    await refusedWith(batch([{ addShet: {} }]), 400, /Unknown name "addShet" at 'requests\[0\]'/);
    await refusedWith(batch([{ appendDimension: { dimension: 'UP', length: 1 } }]), 400, /Invalid value/);
    await refusedWith(batch([{ addSheet: {} }], { colour: 'red' }), 400, /Cannot bind query parameter/);
  });

  test("a write with nothing in it tries a token's scopes, as in release 0.1", async () => {
    for (const body of [undefined, {}, { requests: [] }]) {
      const { status } = await google.call('sheets.spreadsheets.batchUpdate', { spreadsheetId: 'budget' }, body);
      assert.equal(status, 200);
    }
    const { status, json } = await google.call('gmail.users.drafts.create', { userId: 'me' });
    assert.equal(status, 200);
    assert.equal((await google.call('gmail.users.drafts.get', { userId: 'me', id: json.id })).status, 200);
  });

  test("a form's items are moved, and changed only where the mask says", async () => {
    const requests = [
      { createItem: { item: { title: 'Old', textItem: {} }, location: { index: 1 } } },
      { moveItem: { originalLocation: { index: 1 }, newLocation: {} } },
      { updateItem: { item: { title: 'New', description: 'Unused' }, location: {}, updateMask: 'title' } },
      { updateSettings: { settings: { quizSettings: { isQuiz: true } }, updateMask: 'quizSettings.isQuiz' } },
    ];
    await google.ok('forms.forms.batchUpdate', { formId: 'survey' }, { requests });
    const { items, settings } = await google.ok('forms.forms.get', { formId: 'survey' });
    assert.deepEqual([items[0].title, items[0].description, settings.quizSettings.isQuiz], ['New', undefined, true]);
  });

  test("a document is edited by Docs' indexes", async () => {
    google.control({ files: [{ id: 'page', text: '# Title\nOne 😀 two' }] });
    const batch = (...requests) => google.call('docs.documents.batchUpdate', { documentId: 'page' }, { requests });
    await batch(
      { deleteContentRange: { range: { startIndex: 11, endIndex: 14 } } },
      { insertText: { endOfSegmentLocation: {}, text: '\nTWO' } },
      { replaceAllText: { containsText: { text: 'two' }, replaceText: '$&' } },
    );
    await refusedWith(batch({ insertText: { location: { index: 99 }, text: 'a' } }), 400, /must be less than/);
    assert.equal(
      String(await google.ok('drive.files.export', { fileId: 'page', mimeType: 'text/markdown' })),
      '# Title\n\nOne $&\n\n$&\n',
    );
  });
});

describe("the stand-in's mail and calendars", () => {
  const google = useGoogle();

  test('a text part keeps the bytes of its charset, and a search decodes it', async () => {
    const raw =
      'Subject: =?UTF-8?B?w6k=?=\r\nContent-Type: text/plain; charset=koi8-r\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n=C4=\r\n=C1';
    google.control({ messages: { [ANN]: [{ id: 'koi', raw }] } });
    const get = (more) => google.ok('gmail.users.messages.get', { id: 'koi', ...more });
    assert.deepEqual([...Buffer.from((await get()).payload.body.data, 'base64url')], [0xc4, 0xc1]);
    assert.equal(String(Buffer.from((await get({ format: 'raw' })).raw, 'base64url')), raw);
    assert.deepEqual((await get({ format: 'metadata', metadataHeaders: 'subject' })).payload.headers, [
      { name: 'Subject', value: 'é' },
    ]);
    assert.equal((await get({ format: 'minimal' })).payload, undefined);
    for (const [q, ids] of [
      ['да', ['koi']],
      ['subject:budget -from:bob', ['message-2']],
      ['to:me has:attachment OR "before friday"', ['message-3', 'message-1']],
    ]) {
      assert.deepEqual(
        (await google.ok('gmail.users.messages.list', { q })).messages.map(({ id }) => id),
        ids,
      );
    }
  });

  test("nobody reaches another's mailbox", async () => {
    await refusedWith(google.call('gmail.users.getProfile', { userId: 'bob@example.com' }), 403, /Delegation denied/);
  });

  test("a series keeps its hour when the clocks change, in the calendar's zone", async () => {
    const at = (hour) => ({ dateTime: `2030-03-25T${hour}:00:00`, timeZone: 'Europe/Berlin' });
    const event = { id: 'series', start: at(10), end: at(11), recurrence: ['RRULE:FREQ=WEEKLY;COUNT=2'] };
    google.control({ timeZones: { [ANN]: 'Asia/Kolkata' }, events: { [ANN]: [event] } });
    const { items } = await google.ok('calendar.events.instances', { calendarId: 'primary', eventId: 'series' });
    assert.deepEqual(
      items.map(({ start }) => start.dateTime),
      ['2030-03-25T14:30:00+05:30', '2030-04-01T13:30:00+05:30'],
    );
  });

  test('an RSVP keeps the other guests, and an organizer replaces them', async () => {
    const attendees = [{ email: ANN, responseStatus: 'accepted' }];
    const patch = async (eventId) =>
      (await google.ok('calendar.events.patch', { calendarId: 'primary', eventId }, { attendees })).attendees.map(
        (one) => one.responseStatus,
      );
    assert.deepEqual(await patch('review'), ['needsAction', 'accepted', 'needsAction', 'needsAction']);
    assert.deepEqual(await patch('partner'), ['accepted']);
  });
});
