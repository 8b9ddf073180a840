import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import {
  batch,
  calling,
  draft,
  member,
  OUTSIDER,
  readCells,
  share,
  TYPE,
  upload,
  writeCells,
} from '../support/calls.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';

const policy = {
  default: 'allow',
  rules: [
    { files: ['payroll'], via: 'call', effect: 'ask' },
    { commands: ['gmail.compose', 'drive.file.create'], effect: 'ask' },
  ],
};

describe("a call's approval", () => {
  const broker = useBroker({ policy, instances: 2 });
  const { call, held, made, received, writes } = calling(broker);
  const shareNotes = share('notes', member(OUTSIDER));
  before(() => broker.google.control({ files: ['once', 'window'].map((id) => ({ id, madeByBroker: true })) }));

  test('its page is made from the call, with the outsider first and the reason marked as a claim', async () => {
    const session = await broker.signIn();
    const page = await held(session, {
      ...share('notes', member(OUTSIDER, 'writer'), { emailMessage: 'Look' }),
      reason: 'Share with Bob',
    });
    assert.match(
      page.words,
      /Share “Meeting notes” with eve@example.org\?.*outside.*eve@example.org can edit.*this messageLook.*claims.*Share with Bob/s,
    );
    assert.match(page.text, /href="https:\/\/drive.google.com\/open\?id=notes"/);
    assert.match(
      (await held(session, draft('To: a@example.com\nBcc: eve@example.org\nSubject: =?utf-8?b?w6k=?=\n\nDear all')))
        .words,
      /Toa@example.comBcceve@example.org outside.*Subjecté.*Dear all/s,
    );
  });

  test('what the user approves is what is sent: that call alone, once, even to racing requests', async () => {
    const session = await broker.signIn();
    const page = await held(session, share('once', member(OUTSIDER)));
    await page.answer('once');
    for (const other of [
      share('budget', member(OUTSIDER)),
      share('once', member('mallory@example.org')),
      share('once', member(OUTSIDER, 'writer')),
      share('once', member(OUTSIDER), { emailMessage: 'More' }),
    ]) {
      await held(session, other);
    }
    await held(await broker.signIn(session.email), share('once', member(OUTSIDER)));
    refused(await broker.token(session, 'gmail.compose'), 403, 'approval_required');

    const before = writes().length;
    const reworded = (n) => ({
      ...share('https://docs.google.com/document/d/once/edit', {
        emailAddress: OUTSIDER,
        role: 'reader',
        type: 'user',
      }),
      reason: `Try ${n}`,
    });
    const answers = await Promise.all(Array.from({ length: 12 }, (_, n) => call(session, reworded(n))));
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, ...Array(11).fill(403)]);
    assert.deepEqual(
      writes()
        .slice(before)
        .map(({ body }) => JSON.parse(body)),
      [member(OUTSIDER)],
    );
  });

  test("an upload's approval is for its bytes, and the preview goes with the answer", async () => {
    const session = await broker.signIn();
    const page = await held(session, upload({ name: 'a' }, 'text/plain', 'first words'));
    assert.match(page.words, /first words/);
    await page.answer('once');
    assert.doesNotMatch(
      JSON.stringify([
        await broker.docs('approvals', { email: session.email }),
        await broker.docs('access_logs', { email: session.email }),
      ]),
      /first words/,
    );
    await held(session, upload({ name: 'a' }, 'text/plain', 'other words'));
    await made(session, upload({ name: 'a' }, 'text/plain', 'first words'));
  });

  test('an approval does not outlast a change in who can see the file', async () => {
    const session = await broker.signIn();
    await (await held(session, writeCells([[1]], 'payroll'))).answer('once');
    broker.google.control({
      files: [{ id: 'payroll', mimeType: TYPE('spreadsheet'), permissions: [member(OUTSIDER)] }],
    });
    assert.match((await held(session, writeCells([[1]], 'payroll'))).words, /eve@example.org/);
  });

  test('15 minutes cover the same method with the same files, outsiders, role and URLs, and no token', async () => {
    const session = await broker.signIn();
    const image = (uri, text) =>
      batch(
        'docs',
        { insertText: { text, endOfSegmentLocation: {} } },
        { insertInlineImage: { uri, endOfSegmentLocation: {} } },
      );
    for (const request of [
      share('window', member(OUTSIDER)),
      image('https://example.org/a', 'a'),
      draft('To: a@example.com\n\nHi'),
    ]) {
      await (await held(session, request)).answer('window');
    }
    await made(session, image('https://example.org/a', 'b'));
    await made(session, share('window', member(OUTSIDER), { emailMessage: 'Some words' }));
    await made(session, share('window', member(OUTSIDER), { emailMessage: 'Other words' }));
    for (const other of [
      share('other', member(OUTSIDER)),
      share('window', member('mallory@example.org')),
      share('window', member(OUTSIDER, 'writer')),
      image('https://example.org/b', 'a'),
      draft(`To: a@example.com\nBcc: ${OUTSIDER}\n\nHi`),
    ]) {
      await held(session, other);
    }
    refused(await broker.token(session, 'gmail.compose'), 403, 'approval_required');
  });

  test('a write that was held in doubt and refused stays refused once the doubt is gone', async () => {
    const full = await broker.signIn();
    for (const session of [full, { ...(await broker.lent(full, ['sheet.*'], 600)), browser: full.browser }]) {
      broker.google.control({ files: [{ id: 'doubted', rows: [['a']], hideMembers: true }] });
      await (await held(session, writeCells([['b']], 'doubted'))).answer('refuse');
      broker.google.control({ files: [{ id: 'doubted', rows: [['a']] }] });
      refused(await call(session, writeCells([['b']], 'doubted')), 403, 'access_denied', /refused this request/);
      await made(session, writeCells([['Another write']], 'doubted'));
    }
  });

  test('15 minutes for one event do not cover another', async () => {
    const session = await broker.signIn();
    const invite = (eventId, summary) => ({
      method: 'calendar.events.patch',
      params: { calendarId: 'primary', eventId },
      body: { summary, attendees: [{ email: OUTSIDER }] },
    });
    await (await held(session, invite('review', 'a'))).answer('window');
    await made(session, invite('review', 'b'));
    await held(session, invite('standup', 'a'));
  });

  test("a token's approval serves no call", async () => {
    const session = await broker.signIn();
    const page = await session.browser.open((await broker.token(session, 'gmail.compose')).json.approval_url);
    await session.browser.submit(page, { answer: 'window' });
    await held(session, draft('To: a@example.com\n\nHi'));
  });

  test('a formula or a script can be approved only once', async () => {
    const session = await broker.signIn();
    const script = { method: 'script.projects.updateContent', params: { scriptId: 'reminder' }, body: { files: [] } };
    for (const request of [writeCells([['=IMAGE(A1)']]), script]) {
      const page = await held(session, request);
      assert.doesNotMatch(page.text, /value="window"/);
      assert.equal((await page.answer('window')).status, 400);
      await held(session, request);
    }
  });

  test('a refused call stays refused whatever its reason, and a variant shows the refusal', async () => {
    const session = await broker.signIn();
    await (await held(session, shareNotes)).answer('refuse');
    refused(await call(session, { ...shareNotes, reason: 'Please' }), 403, 'access_denied', /refused/);
    assert.match(
      (await held(session, share('budget', member(OUTSIDER)))).words,
      /You refused a request like this.*differs in: fileId\./s,
    );
  });

  test('it is given back when Google refuses, and not when the outcome is unknown', async () => {
    const session = await broker.signIn();
    const request = share('lost', member(OUTSIDER));
    await (await held(session, request)).answer('once');
    const { method } = request;
    broker.google.control({
      faults: [
        { method, status: 400, times: 1 },
        { method, status: 429, times: 1 },
        { method, status: 500, times: 1 },
      ],
    });
    refused(await call(session, request), 424, 'google_error');
    refused(await call(session, request), 429, 'rate_limited');
    refused(await call(session, request), 424, 'outcome_unknown');
    await held(session, request);
  });

  test('an answer given on a page of release 0.1, which shows no preview, serves no call', async () => {
    const session = await broker.signIn();
    const { url } = await held(session, shareNotes);
    await broker.put('approvals', url.pathname.split('/').at(-1), { status: 'approved' });
    await held(session, shareNotes);
  });

  test('its page never passes off a part of the content for all of it', async () => {
    const session = await broker.signIn();
    for (const values of [[[`Thanks${' '.repeat(1200)}`], ['Secret']], [[...Array(2000).fill(''), 'Secret']]]) {
      assert.match((await held(session, writeCells(values, 'payroll'))).words, /Added: Secret.*Details/s);
    }
    const short = await held(session, writeCells([['a\nrange: b']], 'payroll'));
    assert.match(short.words, /a ⏎ range: b/);
    assert.doesNotMatch(short.words, /Too long/);
    const parts = [
      '\nHi',
      'Content-Type: text/html\n\n<p>Other words',
      'Content-Type: application/pdf; name=pay.pdf\n\nx',
    ];
    const mime = `Content-Type: multipart/mixed; boundary=b\n\n${parts.map((part) => `--b\n${part}\n`).join('')}--b--`;
    assert.match((await held(session, draft(mime))).words, /Attachmentspay.pdf.*Hi.*Other words/s);
  });

  test('approving each call of an MCP tool once lets the tool finish, once', async () => {
    const session = await broker.signIn();
    const { fails, use } = usingMcp(broker);
    broker.google.control({ files: [{ id: 'payroll', rows: [['A figure']] }] });
    const input = { file: 'https://docs.google.com/spreadsheets/d/payroll/edit' };
    for (let calls = 0; calls < 2; calls++) {
      const [url] = /http\S+/.exec(await fails(session, 'read_file', input));
      await session.browser.submit(await session.browser.open(url), { answer: 'once' });
    }
    assert.match(await use(session, 'read_file', input), /A figure/);
    assert.match(await fails(session, 'read_file', input), /approval_required/);
    broker.google.calls.length = 0;
  });

  test('a read can need approval too', async () => {
    const session = await broker.signIn();
    await held(session, readCells('payroll'));
    assert.deepEqual(received(readCells().method), []);
  });
});
