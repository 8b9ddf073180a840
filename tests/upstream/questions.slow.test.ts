import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { doc, GRANTED, granting, hidden, readDoc } from '../grants/granting.ts';
import { calling, member, OUTSIDER, TYPE } from '../support/calls.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { usingMcp } from '../support/mcp.ts';
import { needs } from '../support/needs.ts';
import { eventually, refused, useBroker } from '../support/stack.ts';
import { TIMES, tool, TWINS, watching } from './twins.ts';

const { event, writeCells, exportText, patch, invite } = TWINS.mcp;
const CREATE = 'calendar.create_event';
const meeting = (email = 'bob@example.com', more = {}) => event({ attendees: [{ email }], ...more });
const choicesOn = ({ text }) => [...text.matchAll(/name="answer" value="(\w+)"/g)].map(([, choice]) => choice);

const policy = {
  default: 'allow',
  rules: [
    { users: 'trusted@example.com', outside: true, effect: 'allow' },
    { users: 'asked@example.com', effect: 'ask' },
  ],
};

describe("Google's questions", () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' }, policy, memory: true });
  const { call, held, made, rows } = calling(broker);
  const { answers, ran, requests, reset } = watching(broker);
  const control = (knobs) => broker.google.control(knobs);
  async function allow(person, request, choice = 'ALLOW_ONCE') {
    const page = await held(person, request);
    assert.equal((await page.answer(choice)).status, 200);
    return page;
  }
  let session;

  beforeEach(async () => {
    reset();
    control({ review: DEFAULT_REVIEW });
    session = await broker.signIn();
  });

  describe('in Chromium', needs('chromium'), () => {
    const newTab = useChromium();

    test("an employee answers the broker's question and then Google's at one link, and the repeat succeeds", async () => {
      const request = meeting(OUTSIDER, { summary: 'Contract review' });
      const { approval_url: link } = (await call(session, request)).json;
      const page = await newTab();
      await page.goto(link);
      await signInAtStandIn(page, session.email);
      await page.getByRole('button', { name: 'Approve once' }).click();
      await page.getByText('Google may have a question for you').waitFor();
      await checkPage(page, 'Approved: Create an event');

      assert.equal((await call(session, request)).json.approval_url, link);
      await page.getByRole('link', { name: 'Check for a question' }).click();
      await checkPage(page, 'Invite eve@example.org to “Contract review”');
      assert.deepEqual(await page.locator('form button').allInnerTexts(), [
        ...['Allow once', 'Always allow for this recipient', 'Always allow this tool', "Don't allow"],
      ]);
      assert.match(
        await page.locator('main').innerText(),
        /Contract review[^]*Google asks[^]*90 days[^]*cannot take it back/,
      );
      await page.getByRole('button', { name: 'Allow once' }).click();
      await page.getByRole('heading', { name: 'Approved' }).waitFor();

      await made(session, request);
      assert.deepEqual([ran(CREATE), answers()], [1, ['ALLOW_ONCE']]);
    });
  });

  test('the audit rows say that Google asked and what the person chose, and the database holds no content', async () => {
    const request = meeting('bob@example.com', { summary: 'Layoffs' });
    await held(session, request);
    assert.doesNotMatch(JSON.stringify(await broker.docs('google_questions')), /Layoffs|bob@|requestBinding/);
    await allow(session, request, 'ALLOW_AUDIENCE_ALWAYS');
    await made(session, request);
    assert.deepEqual(
      (await rows(session)).map(({ outcome, command_context: noted }) => [
        outcome,
        noted.google_asked,
        noted.google_answer,
      ]),
      [
        ['denied', true, undefined],
        ['issued', true, 'ALLOW_AUDIENCE_ALWAYS'],
      ],
    );
    // It is Google that remembers.
    await made(session, meeting());
    assert.deepEqual(answers(), ['ALLOW_AUDIENCE_ALWAYS']);
  });

  test("Google's words are shown as text, with exactly its choices, and only one of those is taken", async () => {
    const message = '**Hi** <script>x</script> ![a](https://example.org/a.png) [b](https://example.org/b)';
    control({ questions: { message, choices: { ALLOW_SOMEHOW: 'Yes <b>', DENY_ONCE: 'No' } } });
    const page = await held(session, meeting());
    assert.deepEqual(choicesOn(page), ['ALLOW_SOMEHOW', 'DENY_ONCE']);
    assert.doesNotMatch(page.text, /<script>x|<b>|(?:src|href)="https:\/\/example\.org/);
    for (const other of ['once', 'window', 'ALLOW_ONCE']) assert.equal((await page.answer(other)).status, 400);
    await allow(session, meeting(), 'ALLOW_SOMEHOW');
    await made(session, meeting());
  });

  test('no rule answers it, nor an approval for once or for 15 minutes', async () => {
    const trusted = await broker.signIn('trusted@example.com');
    assert.match((await held(trusted, meeting(OUTSIDER))).words, /Google asks/);
    const asked = await broker.signIn('asked@example.com');
    for (const answer of ['once', 'window']) {
      const request = meeting('bob@example.com', { summary: answer });
      assert.equal((await (await held(asked, request)).answer('ALLOW_ONCE')).status, 400);
      await allow(asked, request, answer);
      assert.match((await held(asked, request)).words, /Google asks/);
    }
    assert.match((await held(asked, meeting())).words, /Google asks/);
    assert.deepEqual([ran(CREATE), answers()], [0, []]);
  });

  test('an answer serves one call of one session once, and nobody else can give it', async () => {
    const page = await held(session, meeting());
    const stranger = await broker.signIn();
    assert.equal((await stranger.browser.open(page.url)).status, 404);
    assert.ok(
      (await broker.call('POST', page.url.pathname, { session, body: { answer: 'ALLOW_ONCE' } })).status >= 400,
    );
    await page.answer('ALLOW_ONCE');
    await held(session, meeting('carol@example.com'));
    await held(await broker.signIn(session.email), meeting());
    assert.deepEqual(answers(), []);
    await made(session, meeting());
    await held(session, meeting());
    assert.deepEqual([ran(CREATE), answers()], [1, ['ALLOW_ONCE']]);
  });

  test('an agent cannot pass an answer in', async () => {
    const given = { approval_choice: { action: 'accept', content: { approval_choice: 'ALLOW_ONCE' } } };
    for (const extra of [{ inputResponses: given }, { requestState: 'x' }, { _meta: {} }]) {
      refused(await call(session, meeting('bob@example.com', extra)), 422, 'invalid_request');
      refused(await call(session, { ...meeting(), ...extra }), 422, 'invalid_request');
    }
    const input = { name: 'google_write', arguments: { ...meeting(), reason: 'A test' }, inputResponses: given };
    assert.match((await usingMcp(broker).rpc(session, 'tools/call', input)).text, /needs the approval/);
    assert.deepEqual([ran(CREATE), answers()], [0, []]);
  });

  test('who can write to the database cannot answer, revive an answer, or move one', async () => {
    const idOf = (page) => page.url.pathname.split('/').at(-1);
    const id = idOf(await held(session, meeting()));
    await broker.put('google_questions', id, { status: 'approved' });
    await allow(session, meeting());
    const [{ sealed }] = (await broker.docs('google_questions')).filter((doc) => doc.id === id);
    const other = idOf(await held(session, meeting('carol@example.com')));
    await broker.put('google_questions', other, { status: 'approved', sealed });
    await held(session, meeting('carol@example.com'));
    await made(session, meeting());
    await broker.put('google_questions', id, { status: 'approved' });
    await held(session, meeting());
    assert.deepEqual([ran(CREATE), answers()], [1, ['ALLOW_ONCE']]);
  });

  for (const whenStale of ['ask', 'error']) {
    test(`where a stale state makes Google ${whenStale}, the answer serves the same question and no other`, async () => {
      control({ questions: { whenStale } });
      await allow(session, meeting());
      control({ staleStates: true });
      await made(session, meeting());
      assert.equal(ran(CREATE), 1);

      await allow(session, meeting());
      control({ staleStates: true, questions: { whenStale, message: 'Something else' } });
      assert.match((await allow(session, meeting())).words, /Something else/);
      assert.equal(ran(CREATE), 1);
      await made(session, meeting());
    });

    test(`where a stale state makes Google ${whenStale} twice, the question goes back to the person`, async (t) => {
      control({ questions: { whenStale } });
      await allow(session, meeting());
      const { faults } = broker.google;
      t.after(() => (broker.google.faults = faults));
      broker.google.faults = () => void control({ staleStates: true });
      const page = await held(session, meeting());
      assert.equal(ran(CREATE), 0);
      broker.google.faults = faults;
      await page.answer('ALLOW_ONCE');
      await made(session, meeting());
    });
  }

  test('a page that showed an earlier question cannot answer a later one', async () => {
    control({ questions: { rounds: 2 } });
    const first = await allow(session, meeting());
    await held(session, meeting());
    assert.notEqual((await first.answer('ALLOW_ONCE')).status, 200);
    await held(session, meeting());
    assert.equal(ran(CREATE), 0);
  });

  test('three rounds each go to the person, and a fourth ends the call', async () => {
    control({ questions: { rounds: 3 } });
    for (const words of [/Google asks/, /again[^]*Confirmation 2/, /again[^]*Confirmation 3/])
      assert.match((await allow(session, meeting())).words, words);
    await made(session, meeting());

    control({ questions: { rounds: 4 } });
    for (let round = 0; round < 3; round++) await allow(session, meeting());
    refused(await call(session, meeting()), 424, 'google_error', /Nothing was done.*by hand/);
    assert.deepEqual([ran(CREATE), answers().length], [1, 6]);
  });

  test('no request reuses the id of an earlier one', async () => {
    await allow(session, meeting());
    await made(session, meeting());
    assert.equal(new Set(requests().map(({ body }) => JSON.parse(body).id)).size, 2);
  });

  test('a busy server that asks nothing gets the call again with its state, and the answer once', async () => {
    await allow(session, meeting());
    control({ putOff: 3 });
    refused(await call(session, meeting()), 429, 'rate_limited', /too busy.*Nothing was done/);
    broker.google.calls.length = 0;
    control({ putOff: 2 });
    await made(session, meeting());
    assert.deepEqual([requests(CREATE).length, ran(CREATE), answers()], [3, 1, ['ALLOW_ONCE']]);
  });

  test('a refusal is recorded, and the call is not sent again', async () => {
    await allow(session, meeting(), 'DENY_ONCE');
    const sent = requests().length;
    refused(await call(session, meeting()), 403, 'access_denied', /refused this request/);
    assert.equal(requests().length, sent);
    const [{ command_context: noted }] = await broker.docs('access_logs', {
      email: session.email,
      command_type: 'approval.refuse',
    });
    assert.deepEqual([noted.google_asked, noted.answer], [true, 'DENY_ONCE']);
  });

  test("an administrator's block stands, also after the person's answer", async () => {
    await allow(session, meeting());
    control({ review: { insideWrite: 'block' } });
    for (const request of [meeting(), meeting('carol@example.com')])
      refused(await call(session, request), 403, 'access_denied', /administrator blocks.*User review/);
    assert.equal(ran(CREATE), 0);
  });

  test('ten racing repeats make one question, and then one write', async () => {
    const race = () => Promise.all(Array.from({ length: 10 }, () => call(session, meeting())));
    assert.equal(new Set((await race()).map(({ json }) => json.approval_url)).size, 1);
    await allow(session, meeting());
    const statuses = (await race()).map(({ status }) => status).sort();
    assert.deepEqual([statuses, ran(CREATE), answers()], [[200, ...Array(9).fill(403)], 1, ['ALLOW_ONCE']]);
  });

  test('an answer outlasts a failure that did nothing, and not a write whose outcome is unknown', async () => {
    await allow(session, meeting());
    control({ faults: [{ method: CREATE, status: 429, times: 1 }] });
    refused(await call(session, meeting()), 429, 'rate_limited');
    control({ faults: [{ method: CREATE, mode: 'lose-reply', times: 1 }] });
    assert.equal((await call(session, meeting())).json.error, 'outcome_unknown');
    await held(session, meeting());
    assert.equal(ran(CREATE), 1);
  });

  test('an answer about an invitation does not cover what the agent writes into the event afterwards', async () => {
    control({ events: { [session.email]: [{ id: 'alone', summary: 'Soup', ...TIMES }] } });
    await allow(session, invite('alone', 'bob@example.com'));
    await made(session, patch('alone', { description: 'Secret' }));
    await allow(session, invite('alone', 'bob@example.com'));
    await made(session, invite('alone', 'bob@example.com'));
    assert.deepEqual(answers(), ['ALLOW_ONCE']);
  });

  test('nor what it writes while the invitation is on its way', async () => {
    control({ events: { [session.email]: [{ id: 'alone', summary: 'Soup', ...TIMES }] } });
    await allow(session, invite('alone', 'bob@example.com'));
    control({ faults: [{ method: 'calendar.update_event', lagMs: 300, times: 1 }] });
    const inviting = made(session, invite('alone', 'bob@example.com'));
    await eventually(() => assert.equal(answers().length, 1));
    await call(session, patch('alone', { description: 'Secret' }));
    assert.doesNotMatch((await inviting).text, /Secret/);
  });

  describe("about an outsider's file", () => {
    beforeEach(() => {
      const permissions = [member(OUTSIDER, 'owner'), member(session.service_account_email, 'writer')];
      control({
        files: [
          { id: 'their-sheet', mimeType: TYPE('spreadsheet'), rows: [['a']], owner: OUTSIDER, permissions },
          { id: 'their-doc', mimeType: TYPE('document'), text: 'Soup today', owner: OUTSIDER, permissions },
        ],
      });
    });

    test('a question about its members leaves them unknown', async () => {
      await held(session, writeCells([[1]], 'their-sheet'));
      assert.deepEqual((await rows(session)).at(-1).outside, ['unknown_members']);
      assert.deepEqual([requests('drive.get_file_permissions').length, answers()], [1, []]);
    });

    test('a question about its type goes to the person, once', async () => {
      assert.match((await allow(session, exportText('their-doc'))).words, /must look up the file/);
      assert.doesNotMatch((await allow(session, exportText('their-doc'))).words, /must look up the file/);
      assert.match((await made(session, exportText('their-doc'))).text, /Soup today/);
      assert.deepEqual([ran('drive.get_file_metadata'), ran('drive.read_file_content')], [1, 1]);
    });

    /** Repeats a tool until it ends, and allows each question. While one is open, a repeat must cost nothing. */
    async function allowingAll(name, input, beforeAnswer = undefined) {
      const body = { tool: name, arguments: { ...input, reason: 'A test' } };
      const run = () => broker.call('POST', '/api/tool', { session, body });
      for (const asked = []; asked.length < 8;) {
        const answer = await run();
        if (answer.json.error !== 'approval_required') return { asked, text: answer.text };
        const state = async () => [requests().length, (await rows(session)).length];
        const before = await state();
        assert.deepEqual([(await run()).json, await state()], [answer.json, before]);
        const page = await session.browser.open(answer.json.approval_url);
        asked.push(/to use (\w+)/.exec(page.text)?.[1] ?? 'broker');
        await beforeAnswer?.(asked.at(-1));
        await session.browser.submit(page, { answer: choicesOn(page)[0] });
      }
      return assert.fail('It goes round in circles.');
    }

    test('a tool that only reads is asked about each of its reads once', async () => {
      const sheet = await allowingAll('read_file', { file: 'their-sheet' });
      assert.deepEqual(sheet.asked, ['get_file_metadata', 'get_spreadsheet', 'get_values']);
      const document = await allowingAll('read_file', { file: 'their-doc' });
      assert.deepEqual(document.asked, ['get_file_metadata', 'read_doc']);
      assert.match(document.text, /Soup today/);
      assert.equal((await allowingAll('read_file', { file: 'their-doc' })).asked.length, 2);
    });

    test('a tool that waits does not repeat the reads that nobody asks about', async () => {
      await allow(session, tool('drive.get_file_metadata', { fileId: 'their-doc' }), 'ALLOW_TOOL_ALWAYS');
      await made(session, tool('drive.get_file_metadata', { fileId: 'their-doc' }));
      assert.deepEqual((await allowingAll('read_file', { file: 'their-doc' })).asked, ['read_doc']);
    });

    test('an edit that someone has typed over reads the document anew', async () => {
      let hasTyped = false;
      async function typeOnce(asked) {
        if (asked !== 'update_doc' || hasTyped) return;
        hasTyped = true;
        const requests = [{ insertText: { location: { index: 1 }, text: 'Hot ' } }];
        control({ review: {} });
        const typing = tool('docs.update_doc', { documentId: 'their-doc', requests });
        await allow(session, typing, 'once');
        await made(session, typing);
        control({ review: DEFAULT_REVIEW });
      }
      const edit = { file: 'their-doc', edits: [{ old: 'Soup', new: 'Salad' }] };
      assert.match((await allowingAll('edit_document', edit, typeOnce)).text, /Hot Salad today/);
    });

    test("a tool's answers outlast an outage at its last call", async () => {
      const down = (asked) => asked === 'read_doc' && control({ faults: [{ method: 'docs.read_doc', status: 503 }] });
      assert.match((await allowingAll('read_file', { file: 'their-doc' }, down)).text, /temporarily_unavailable/);
      control({ faults: [] });
      const { asked, text } = await allowingAll('read_file', { file: 'their-doc' });
      assert.deepEqual([asked, /Soup today/.test(text)], [[], true]);
    });

    test('a tool whose read and write are both asked about reads once and writes once', async () => {
      const edit = { file: 'their-doc', edits: [{ old: 'Soup', new: 'Salad' }], reason: 'A test' };
      const given = [];
      for (let waits = 0; waits < 6; waits++) {
        const { text, json } = await usingMcp(broker).rpc(session, 'tools/call', {
          name: 'edit_document',
          arguments: edit,
        });
        if (!json.result.isError) break;
        const page = await session.browser.open(/http:\S+\/approvals\/\w+/.exec(text)?.[0] ?? assert.fail(text));
        assert.doesNotMatch(JSON.stringify(await broker.docs('held_tools')), /Salad/);
        given.push(choicesOn(page)[0]);
        await session.browser.submit(page, { answer: given.at(-1) });
      }
      assert.deepEqual(given, ['ALLOW_ONCE', 'once', 'ALLOW_ONCE']);
      assert.deepEqual([ran('docs.read_doc'), ran('docs.update_doc')], [1, 1]);
      control({ review: {} });
      assert.match((await made(session, tool('docs.read_doc', { documentId: 'their-doc' }))).text, /Salad today/);
    });
  });

  test('an answer expires', async () => {
    await allow(session, meeting());
    for (const { id } of await broker.docs('google_questions', { email: session.email }))
      await broker.put('google_questions', id, { expires_at: new Date() });
    await held(session, meeting());
    assert.deepEqual(answers(), []);
  });
});

describe("Google's questions about a file that is not granted", () => {
  const broker = useBroker({ settings: GRANTED, memory: true });
  const { grant, held, rows } = granting(broker);
  let session;
  beforeEach(async () => {
    session = await broker.signIn();
    const permissions = [member(OUTSIDER, 'owner'), member(session.email)];
    const shortcuts = ['theirs', 'absent'].map((id) => ({
      id: `to-${id}`,
      mimeType: TYPE('shortcut'),
      shortcutTo: id,
    }));
    const files = [doc('theirs', { owner: OUTSIDER, permissions }), hidden('absent'), ...shortcuts];
    broker.google.control({ review: DEFAULT_REVIEW, files });
  });

  test('the page of an answer does not say that it was the last', async () => {
    for (const answer of ['ALLOW_ONCE', 'allow', 'ALLOW_ONCE'])
      assert.match((await (await held(session, readDoc('theirs'))).answer(answer)).text, /Check for a question/);
  });

  test('a tool that is repeated leaves the same rows as for a file that is absent', async () => {
    const added = [];
    for (const file of ['to-theirs', 'to-absent']) {
      await grant(session, file);
      const before = (await rows(session)).length;
      for (let turn = 0; turn < 3; turn++) await usingMcp(broker).fails(session, 'read_file', { file });
      added.push((await rows(session)).length - before);
    }
    assert.equal(added[0], added[1]);
  });
});
