import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { ANN, useGoogle } from './google.ts';
import { TOOL_EXAMPLES } from './tool-examples.ts';
import { answering, choicesOf, formOf, usingTools } from './tools.ts';

const DANA = 'dana@example.org';
const invite = (summary, ...attendeeEmails) => [
  'calendar.create_event',
  { summary, attendeeEmails, startTime: '2030-03-05T12:00:00', endTime: '2030-03-05T13:00:00' },
];
const write = (spreadsheetId) => ['sheets.update_values', { spreadsheetId, range: 'A1', values: [['x']] }];

describe("Google's questions, at the stand-in", () => {
  const google = useGoogle();
  const { send, use, fails, asks } = usingTools(google);
  const made = (title) =>
    [...google.company.calendarOf(ANN).events.values()].filter(({ summary }) => summary === title).length;
  const allow = (question, choice = 'ALLOW_ONCE') => ({ params: answering(question, choice) });
  beforeEach(() => google.control({ review: DEFAULT_REVIEW, questions: {}, replies: {}, forgetAnswers: true }));

  test('each of the four cases covers its own calls, and what concerns only the user is never asked about', async () => {
    google.control({
      files: [
        { id: 'theirs', owner: DANA },
        { id: 'mine', rows: [], permissions: [{ type: 'user', role: 'owner', emailAddress: ANN }] },
      ],
    });
    const calls = {
      outsideWrite: [invite('Cases', DANA)],
      insideWrite: [
        invite('Cases', 'bob@example.com'),
        write('budget'),
        ['drive.create_file', { title: 'In a shared folder', parentId: 'team' }],
        ['calendar.respond_to_event', { eventId: 'review', responseStatus: 'tentative' }],
      ],
      outsideRead: [
        ['gmail.get_thread', { threadId: 'thread-invoice' }],
        ['gmail.search_threads', { query: 'invoice' }],
        ['docs.read_doc', { documentId: 'theirs' }],
        ['drive.get_file_metadata', { fileId: 'theirs' }],
      ],
      insideRead: [
        ['gmail.get_message', { messageId: 'message-1' }],
        ['drive.read_file_content', { fileId: 'proposal' }],
        ['calendar.get_event', { eventId: 'review' }],
      ],
      none: [
        invite('Cases', 'room-1@resource.calendar.google.com'),
        write('mine'),
        ['gmail.create_draft', { to: [DANA] }],
        ['drive.create_file', { title: 'Private' }],
        ['people.search_contacts', { query: 'bob' }],
      ],
    };
    for (const asked of Object.keys(DEFAULT_REVIEW)) {
      google.control({ review: { [asked]: 'ask' } });
      for (const [kind, list] of Object.entries(calls)) {
        for (const call of list) await (kind === asked ? asks : use)(...call);
      }
    }
  });

  test('no tool changes anything before its question is answered', async () => {
    google.control({ review: { insideWrite: 'ask', outsideWrite: 'ask' } });
    const everything = () => structuredClone([google.company.drive.files, google.company.calendarOf(ANN).events]);
    const before = everything();
    const writes = Object.keys(TOOL_EXAMPLES).filter((name) =>
      /^(?!gmail).*\.(update|append|insert|batch|copy|delete|respond)/.test(name),
    );
    assert.equal(writes.length, 11);
    for (const method of writes) {
      await asks(method, TOOL_EXAMPLES[method][0]);
      assert.equal(google.calls.at(-1).ran, false);
    }
    assert.deepEqual(everything(), before);
  });

  test('an answer runs the call, as often as it is sent, and is not kept for the next', async () => {
    const call = invite('Once', DANA);
    const question = await asks(...call);
    assert.match(formOf(question).message, /\*\*Once\*\*.*dana@example.org/s);
    assert.deepEqual(choicesOf(question), ['ALLOW_ONCE', 'ALLOW_AUDIENCE_ALWAYS', 'ALLOW_TOOL_ALWAYS', 'DENY_ONCE']);
    await use(...call, allow(question));
    await use(call[0], Object.fromEntries(Object.entries(call[1]).reverse()), allow(question));
    assert.equal(made('Once'), 2);
    await asks(...call);
  });

  test('a state fits only its own arguments and user, and only a choice that was offered', async () => {
    const call = invite('Bound', DANA);
    const question = await asks(...call);
    await asks(...invite('Bound', DANA, 'other@example.org'), allow(question));
    await asks(...call, { ...allow(question), as: 'bob@example.com' });
    await asks(...call, allow({ requestState: '{}' }));
    await asks(...call, allow({}));
    await asks(...call, { params: { requestState: question.requestState } });
    assert.match(await fails(...call, allow(question, 'ALLOW_OWNER_ALWAYS')), /not offered/);
    assert.equal(made('Bound'), 0);
  });

  test('a stale state gives the same question, a changed one, or an error', async () => {
    const call = invite('Stale', DANA);
    const first = await asks(...call);
    google.control({ staleStates: true });
    const second = await asks(...call, allow(first));
    assert.deepEqual(formOf(second), formOf(first));
    google.control({
      staleStates: true,
      questions: { message: 'Changed', choices: { ALLOW_TODAY: 'Today', DENY_ONCE: 'No' } },
    });
    const third = await asks(...call, allow(second));
    assert.deepEqual([formOf(third).message, choicesOf(third)], ['Changed', ['ALLOW_TODAY', 'DENY_ONCE']]);
    google.control({ staleStates: true, questions: { whenStale: 'error' } });
    assert.match(await fails(...call, allow(third)), /Retry without inputResponses/);
    assert.equal(made('Stale'), 0);
  });

  test('each of several rounds has its own question, and none can be skipped', async () => {
    google.control({ questions: { rounds: 3 } });
    const call = invite('Rounds', DANA);
    const first = await asks(...call);
    await asks(...call, allow({ requestState: first.requestState.replace('"round":1', '"round":3') }));
    const second = await asks(...call, allow(first));
    const third = await asks(...call, allow(second));
    assert.equal(new Set([first, second, third].map((one) => formOf(one).message)).size, 3);
    await use(...call, allow(third));
    assert.equal(made('Rounds'), 1);
  });

  test('an "always" covers what it names, for that user', async () => {
    const always = async (call, choice) => use(...call, allow(await asks(...call), choice));
    await always(invite('Always', DANA), 'ALLOW_AUDIENCE_ALWAYS');
    await use(...invite('Again', DANA));
    await asks(...invite('Again', DANA), { as: 'bob@example.com' });
    await always(invite('Others', 'other@example.org'), 'ALLOW_TOOL_ALWAYS');
    await use(...invite('Anyone', 'third@example.org'));

    await always(write('budget'), 'ALLOW_RESOURCE_ALWAYS');
    await use('sheets.batch_clear_values', { spreadsheetId: 'budget', ranges: ['A1'] });
    await asks(...write('another'));

    await always(['gmail.get_thread', { threadId: 'thread-invoice' }], 'ALLOW_OWNER_ALWAYS');
    await use('gmail.get_message', { messageId: 'message-3' });
    assert.deepEqual(choicesOf(await asks('calendar.delete_event', { eventId: 'partner' })), [
      'ALLOW_ONCE',
      'DENY_ONCE',
    ]);
  });

  test('a refusal, a block and a client with no forms each fail in their own shape', async () => {
    const call = invite('Refused', DANA, 'bob@example.com');
    const reasonOf = async (options) =>
      (await send(...call, options)).result._meta?.['google.com/error'].details[0].reason;
    const question = await asks(...call);
    assert.equal(await reasonOf(allow(question, 'DENY_ONCE')), 'UserDeniedAction');
    const inputResponses = { approval_choice: { action: 'cancel' } };
    assert.equal(
      await reasonOf({ params: { requestState: question.requestState, inputResponses } }),
      'UserDeniedAction',
    );

    for (const options of [
      { capabilities: {} },
      { capabilities: { elicitation: { url: {} } } },
      { revision: '2025-11-25' },
    ]) {
      assert.equal((await send(...call, options)).error.code, -32021);
    }
    await asks(...call, { capabilities: { elicitation: {} } });

    google.control({ review: { insideWrite: 'ask', outsideWrite: 'block' } });
    assert.equal(await reasonOf(allow(question)), 'AdminPolicyBlock');
    google.control({ replies: { errorDetails: false } });
    assert.equal(await reasonOf(), undefined);
    assert.match(await fails(...call), /administrator has blocked/);
    assert.equal(made('Refused'), 0);
  });
});
