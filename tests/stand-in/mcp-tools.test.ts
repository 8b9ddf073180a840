import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ANN, useGoogle } from './google.ts';
import { usingTools } from './tools.ts';

const BOB = 'bob@example.com';
const base64 = (text) => Buffer.from(text).toString('base64');
const idsOf = (list = []) => list.map(({ id }) => id);

const google = useGoogle();
const { send, use, fails } = usingTools(google);

describe("Gmail's tools, at the stand-in", () => {
  const mail = (id, facts, head = '') => ({ id, raw: `From: ${BOB}\nSubject: Zebra ${id}\n${head}\nText`, ...facts });
  const search = async (query, more) => idsOf((await use('gmail.search_threads', { query, ...more })).threads);

  test('spam and withheld mail are hidden, so that a page can be empty and have a next', async () => {
    const messages = [
      mail('fine'),
      mail('secret', { withheld: 'CONFIDENTIAL' }),
      mail('junk', { labelIds: ['SPAM'] }),
      mail('binned', { labelIds: ['TRASH'] }),
    ];
    google.control({ messages: { [ANN]: messages } });
    const { nextPageToken, ...first } = await use('gmail.search_threads', { query: 'zebra', pageSize: 1 });
    const omittedContent = { omittedReasonCounts: [{ reason: 'CONFIDENTIAL', omittedCount: 1 }] };
    assert.deepEqual(first, { resultCountEstimate: '1', omittedContent });
    assert.deepEqual(await search('zebra', { pageToken: nextPageToken }), ['fine']);
    assert.deepEqual(await search('zebra in:anywhere'), ['binned', 'fine']);
    assert.deepEqual(await use('gmail.search_threads', { query: 'in:spam' }), {});
    for (const id of ['secret', 'junk']) {
      assert.match(await fails('gmail.get_thread', { threadId: id }), /not found/);
      assert.match(await fails('gmail.get_message', { messageId: id }), /not found/);
      assert.equal((await google.ok('gmail.users.messages.get', { id })).id, id);
    }
  });

  test('a query groups its terms, and finds a label by its name and not by its id', async () => {
    const { labelId } = await use('gmail.create_label', { displayName: 'Work/Board prep' });
    await use('gmail.label_thread', { threadId: 'thread-budget', labelIds: [labelId] });
    await use('gmail.unlabel_thread', { threadId: 'thread-invoice', labelIds: ['INBOX'] });
    const cases = {
      'label:work-board-prep': ['thread-budget'],
      'label:"Work/Board prep"': ['thread-budget'],
      [`label:${labelId}`]: [],
      'has:userlabels': ['thread-budget'],
      'in:archive': ['thread-invoice'],
      '{from:dana from:carol}': ['thread-invoice', 'thread-budget'],
      'subject:(review budget) -from:(bob OR carol)': [],
      '"A-17" has:attachment larger:100': ['thread-invoice'],
    };
    for (const [query, expected] of Object.entries(cases)) assert.deepEqual(await search(query), expected, query);
    assert.match(JSON.stringify(await google.ok('gmail.users.labels.list')), /"name":"Work",.*"Work\/Board prep"/);
    assert.match(await fails('gmail.label_thread', { threadId: 'thread-budget', labelIds: ['Work'] }), /Invalid label/);
    assert.match(await fails('gmail.create_label', { displayName: 'work' }), /exists/);
  });

  test('a reply joins its thread and quotes it, and an update drops its attachments', async () => {
    google.control({ signatures: { [ANN]: 'Regards' } });
    const attachments = [{ content: base64('1,2'), filename: 'café.csv', mimeType: 'text/csv' }];
    const input = {
      to: [BOB],
      subject: 'Ré',
      body: 'Yes',
      replyToMessageId: 'message-1',
      includeSignature: true,
      attachments,
    };
    const { id, threadId } = await use('gmail.create_draft', input);
    const { subject, plaintextBody } = await use('gmail.get_draft', { draftId: id });
    assert.deepEqual([threadId, subject], ['thread-budget', 'Ré']);
    assert.match(plaintextBody, /^Yes\n\nRegards\n\n.*\n> Can you check/);
    const thread = await use('gmail.get_thread', { threadId });
    assert.deepEqual([thread.messageCount, thread.messages.length], [3, 2]);
    assert.equal((await google.ok('gmail.users.drafts.get', { id })).message.payload.parts[1].filename, 'café.csv');
    assert.match(await fails('gmail.get_draft', { draftId: id, messageFormat: 'RAW' }), /attachments/);

    await use('gmail.update_draft', {
      draftId: id,
      to: [],
      htmlBody: '<p>No<img src="https://example.org/a.png"></p>',
    });
    const after = await use('gmail.get_draft', { draftId: id, messageFormat: 'FULL_CONTENT' });
    assert.deepEqual(
      [after.toRecipients, after.htmlBody.trim(), after.plaintextBody.trim()],
      [[BOB], '<p>No</p>', 'No'],
    );
    assert.match((await use('gmail.get_draft', { draftId: id, messageFormat: 'RAW' })).raw, /In-Reply-To: <message-1@/);
    assert.match(await fails('gmail.create_draft', { to: [`Bob <${BOB}>`] }), /plain address/);
  });

  test('the text of an HTML mail does not show which words were hidden', async () => {
    google.control({
      messages: { [ANN]: [{ id: 'html', raw: 'Content-Type: text/html\n\n<p>Seen<p hidden>Unseen' }] },
    });
    assert.equal((await use('gmail.get_message', { messageId: 'html' })).plaintextBody, 'Seen\n\nUnseen');
  });

  test('REST can give a body as an attachment, and opens a forwarded mail', async () => {
    const forward = { id: 'forward', raw: 'Content-Type: message/rfc822\n\nSubject: Inner\n\nText' };
    google.control({ messages: { [ANN]: [mail('apart', { bodyApart: true }), forward] } });
    const { body } = (await google.ok('gmail.users.messages.get', { id: 'apart' })).payload;
    const { data } = await google.ok('gmail.users.messages.attachments.get', {
      messageId: 'apart',
      id: body.attachmentId,
    });
    assert.deepEqual([body.data, data], [undefined, base64('Text')]);
    const { parts } = (await google.ok('gmail.users.messages.get', { id: 'forward' })).payload;
    assert.deepEqual(parts[0].headers, [{ name: 'Subject', value: 'Inner' }]);
  });
});

describe("Drive's and Sheets' tools, at the stand-in", () => {
  const search = async (query, more) => use('drive.search_files', { query, excludeContentSnippets: true, ...more });

  test("a search takes the tools' terms, and refuses REST's", async () => {
    const inner = { id: 'inner', mimeType: 'application/vnd.google-apps.folder', parents: ['team'] };
    google.control({
      files: [
        inner,
        { id: 'deep', name: "Ann's", parents: ['inner'], owner: ANN },
        { id: 'old', parents: ['team'], trashed: true },
      ],
    });
    const cases = {
      "'team' in ancestors": ['budget', 'notes', 'inner', 'deep'],
      "parentId = 'team' and not mimeType contains 'folder'": ['budget', 'notes'],
      "parentId = 'team' and trashed = true": ['old'],
      "title = 'Ann\\'s' or (owner != 'me' and visibility = 'external')": ['proposal', 'deep'],
      "fullText contains 'offsite' and sharedWithMe = true": ['notes'],
    };
    for (const [query, expected] of Object.entries(cases))
      assert.deepEqual(idsOf((await search(query)).files), expected, query);
    for (const query of [
      "name contains 'a'",
      "'team' in parents",
      'title contains "a"',
      "(title = 'a'",
      "owner > 'me'",
      'budget',
    ]) {
      assert.match(await fails('drive.search_files', { query }), /Invalid/, query);
    }
  });

  test('a file that may not be downloaded is hidden, and a first page can be empty', async (t) => {
    t.after(() => google.control({ undownloadable: [], emptyFirstPages: false }));
    google.control({ undownloadable: ['notes'], emptyFirstPages: true });
    const query = "title contains 'notes' or title contains 'quarterly'";
    const { files, nextPageToken } = await search(query);
    assert.equal(files, undefined);
    assert.deepEqual(idsOf((await search(query, { pageToken: nextPageToken })).files), ['budget']);
    assert.match(await fails('drive.get_file_metadata', { fileId: 'notes' }), /not found/);
    assert.match(await fails('docs.read_doc', { documentId: 'notes' }), /not found/);
  });

  test('metadata carries content unless that is switched off, and a PDF is read as text', async () => {
    assert.match((await use('drive.get_file_metadata', { fileId: 'handbook' })).contentSnippet, /Handbook\nExpenses/);
    assert.equal(
      (await use('drive.get_file_metadata', { fileId: 'notes', excludeContentSnippets: true })).contentSnippet,
      undefined,
    );
    assert.match((await use('drive.read_file_content', { fileId: 'handbook' })).fileContent, /Handbook\nExpenses/);
    assert.equal((await use('drive.read_file_content', { fileId: 'survey' })).textFormattingNotSupported, true);
  });

  test('an upload is converted unless it says otherwise, also with the deprecated arguments', async () => {
    const old = { title: 'Old', content: base64('Hello'), mimeType: 'text/plain' };
    const { id, mimeType } = await use('drive.create_file', old);
    assert.equal(mimeType, 'application/vnd.google-apps.document');
    assert.match(JSON.stringify(await google.ok('docs.documents.get', { documentId: id })), /Hello/);
    assert.equal(
      (await use('drive.create_file', { ...old, disableConversionToGoogleType: true })).mimeType,
      'text/plain',
    );
    assert.match(await fails('drive.create_file', { ...old, textContent: 'Both' }), /both/);
    const word = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document';
    assert.match(
      await fails('drive.create_file', { ...old, content: base64('PK\x03\x04\0'), mimeType: word }),
      /cannot be converted/,
    );

    assert.match(await fails('drive.read_file_content', { fileId: id }, { as: BOB }), /not found/);
    const denied = await send('docs.read_doc', { documentId: id }, { as: BOB });
    assert.deepEqual([denied.status, denied.result.isError], [403, true]);
  });

  test('cells are read as if typed', async () => {
    const target = { spreadsheetId: 'budget', range: 'Sheet1!A2:C2' };
    await use('sheets.update_values', { ...target, values: [[null, '007', '=B2']] });
    const { values } = await google.ok('sheets.spreadsheets.values.get', { ...target, valueRenderOption: 'FORMULA' });
    assert.deepEqual(values, [['Design', 7, '=B2']]);
  });
});

describe("Calendar's tools, at the stand-in", () => {
  const create = (more) =>
    use('calendar.create_event', {
      summary: 'Yak',
      startTime: '2030-01-07T09:00',
      endTime: '2030-01-07T10:00',
      ...more,
    });
  const YEAR = { startTime: '2030-01-01', endTime: '2031-01-01', orderBy: 'startTime' };
  const list = async (fullText, more) =>
    (await use('calendar.list_events', { ...YEAR, fullText, ...more })).events ?? [];

  test('an update keeps the length, and adds and removes guests', async () => {
    const { id: eventId, attendees, conferenceData } = await create({ attendeeEmails: [BOB], addGoogleMeetUrl: true });
    assert.deepEqual(
      attendees.map(({ email }) => email),
      [BOB, ANN],
    );
    assert.equal(
      (await google.ok('calendar.events.get', { calendarId: BOB, eventId })).hangoutLink,
      conferenceData.videoEntryPoint.uri,
    );
    const change = {
      startTime: '2030-01-08T15:00:00',
      timeZone: 'Europe/London',
      addedAttendeeEmails: ['carol@example.com'],
      removedAttendeeEmails: [BOB],
    };
    const moved = await use('calendar.update_event', { eventId, ...change });
    assert.deepEqual(moved.end, { dateTime: '2030-01-08T11:00:00-05:00', timeZone: 'Europe/London' });
    assert.deepEqual(
      moved.attendees.map(({ email }) => email),
      [ANN, 'carol@example.com'],
    );
    assert.match(await fails('calendar.get_event', { eventId }, { as: BOB }), /not found/);
    assert.equal(
      (await use('calendar.update_event', { eventId, timeZone: 'Asia/Tokyo' })).start.timeZone,
      'Asia/Tokyo',
    );
    const allDay = await use('calendar.update_event', {
      eventId,
      allDay: true,
      startTime: '2030-01-09',
      endTime: '2030-01-10',
    });
    assert.deepEqual(allDay.start, { date: '2030-01-09' });
  });

  test('a series follows its rule, and a rule that the stand-in cannot follow is refused', async () => {
    const cases = [
      [['RRULE:FREQ=MONTHLY;BYDAY=1MO;COUNT=3'], '01-07 02-04 03-04'],
      [['RRULE:FREQ=MONTHLY;BYDAY=-1FR;UNTIL=20300301'], '01-07 01-25 02-22'],
      [['RRULE:FREQ=MONTHLY;BYMONTHDAY=7,-1;COUNT=4'], '01-07 01-31 02-07 02-28'],
      [
        ['RRULE:FREQ=DAILY;COUNT=3', 'EXDATE;TZID=America/New_York:20300108T090000', 'RDATE:20300201T140000Z'],
        '01-07 01-09 02-01',
      ],
    ];
    for (const [index, [recurrenceData, dates]] of cases.entries()) {
      await create({ summary: `Series${index}`, recurrenceData });
      assert.equal((await list(`Series${index}`)).map(({ start }) => start.dateTime.slice(5, 10)).join(' '), dates);
    }
    await assert.rejects(create({ recurrenceData: ['RRULE:FREQ=YEARLY;BYWEEKNO=2'] }), /cannot follow BYWEEKNO/);
  });

  test('a cancelled date lists no guests, and a cancelled series has no dates left', async () => {
    const series = await create({
      summary: 'Weekly',
      attendeeEmails: ['dana@example.org'],
      recurrenceData: ['RRULE:FREQ=WEEKLY;COUNT=3'],
    });
    const [first, second] = idsOf(await list('Weekly'));
    await use('calendar.delete_event', { eventId: first });
    const target = { calendarId: 'primary', eventId: first };
    for (const event of [await use('calendar.get_event', target), await google.ok('calendar.events.get', target)]) {
      assert.deepEqual([event.status, event.recurringEventId, event.attendees], ['cancelled', series.id, undefined]);
    }
    assert.equal((await google.ok('calendar.events.patch', target, { status: 'confirmed' })).attendees.length, 2);
    await use('calendar.update_event', { eventId: second, location: 'Lobby' });
    await use('calendar.delete_event', { eventId: series.id });
    assert.deepEqual(await list('Weekly'), []);
  });

  test('a working location is listed only on request, and a named calendar is in the list', async () => {
    await create({
      summary: 'Home',
      eventType: 'WORKING_LOCATION',
      workingLocationProperties: { type: 'HOME_OFFICE' },
    });
    assert.deepEqual(await list('Home'), []);
    assert.equal(
      (await list('Home', { eventTypeFilter: ['workingLocation'] }))[0].workingLocationProperties.type,
      'HOME_OFFICE',
    );
    google.control({ calendarNames: { 'leave@group.calendar.google.com': 'Leave' } });
    assert.deepEqual(
      (await use('calendar.list_calendars')).calendars.map(({ summary }) => summary),
      [ANN, 'Team', 'Leave'],
    );
  });

  test('free times keep to the hours, and count only those who are named', async () => {
    const span = (from, to) => ({ startTime: `2031-01-03T${from}`, endTime: `2031-01-03T${to}` });
    await create(span('09:00', '12:00'));
    await create({ ...span('10:00', '16:45'), calendarId: BOB });
    const preferences = { startHour: '09:00', endHour: '17:00', excludeWeekends: true };
    const free = async (...attendeeEmails) => {
      const { timeSlots } = await use('calendar.suggest_time', {
        attendeeEmails,
        preferences,
        startTime: '2031-01-03',
        endTime: '2031-01-07',
      });
      return timeSlots.map(({ start, end }) => `${start.dateTime.slice(8, 16)}-${end.dateTime.slice(11, 16)}`);
    };
    assert.deepEqual(await free(BOB), ['03T09:00-10:00', '06T09:00-17:00']);
    assert.deepEqual(await free(BOB, ANN), ['06T09:00-17:00']);
  });
});

test("the directory's tool finds the users that were set, unless they are suspended", async () => {
  const users = [
    { primaryEmail: 'sales@example.com', name: { fullName: 'Sales Desk' } },
    { primaryEmail: BOB, suspended: true },
  ];
  google.control({ directory: { users } });
  assert.deepEqual(await use('people.search_directory_people', { query: 'desk' }), {
    results: [{ email: 'sales@example.com', name: 'Sales Desk' }],
  });
  assert.deepEqual(await use('people.search_directory_people', { query: 'bob' }), {});
});
