import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import PostalMime from 'postal-mime';
import { calling } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { dataOf, usingMcp } from '../support/mcp.ts';
import { useBroker } from '../support/stack.ts';

describe('the mail and calendar tools', () => {
  const broker = useBroker({ settings: { AGENT_ACCESS: 'mcp' } });
  const { use, fails, pages } = usingMcp(broker);
  const { received, writes } = calling(broker);
  const allowed = async (...boxes) => (await signingIn(broker).connect({ boxes })).access_token;
  const lastBody = (method) => JSON.parse(received(method).at(-1).body);
  const lastDraft = () => Buffer.from(lastBody('gmail.users.drafts.create').message.raw, 'base64url').toString();
  let session;
  before(async () => void (session = await broker.signIn()));

  /** Each message is its further headers, and its body as bytes or text. */
  const deliver = (threadId, ...messages) =>
    broker.google.control({
      messages: {
        [session.email]: messages.map(([headers, body]) => ({
          threadId,
          base64: Buffer.concat([
            Buffer.from(`From: bob@example.com\r\n${headers}\r\n\r\n`),
            Buffer.from(body),
          ]).toString('base64'),
        })),
      },
    });
  const plain = (charset, more = '') => `Content-Type: text/plain; charset=${charset}${more}`;
  const QUOTED = '\r\nContent-Transfer-Encoding: quoted-printable';

  for (const [name, headers, body, expected] of [
    ['ISO-8859-1', plain('ISO-8859-1'), Buffer.from('Grüße, café', 'latin1'), 'Grüße, café'],
    ['windows-1252', plain('"windows-1252"'), [0x93, 0x80, 0x35, 0x94], '“€5”'],
    ['Shift_JIS', plain('Shift_JIS'), Buffer.from('93fa967b8cea955c', 'hex'), '日本語表'],
    ['ISO-2022-JP', plain('iso-2022-jp'), '\x1b$BF|K\\\x1b(B', '日本'],
    ['UTF-8 under another label', plain('Shift_JIS'), '日本語', '日本語'],
    [
      'an unknown charset',
      plain('x-unheard'),
      [0x61, 0xff],
      '[Some characters may be wrong: this text is labelled x-unheard, and cannot be read as that.]\na\ufffd',
    ],
    ['quoted-printable', plain('iso-8859-1', QUOTED), 'caf=E9 au =\r\nlait =3D 3', 'café au lait = 3'],
    [
      'HTML alone',
      'Content-Type: text/html; charset=utf-8',
      '<style>p{}</style><h1>Hi &amp; bye</h1><table><tr><td>Tea</td><td>3</td></tr><tr><td>Jam</td></tr></table><a href="https://example.com/x">here</a>',
      '# Hi & bye\n\n| Tea | 3 |\n| Jam |\n\nhere [https://example.com/x]',
    ],
    [
      'HTML beside a blank text',
      'Content-Type: multipart/alternative; boundary=b',
      '--b\r\nContent-Type: text/plain\r\n\r\n \r\n--b\r\nContent-Type: text/html\r\n\r\n<p>Only here</p>\r\n--b--',
      'Only here',
    ],
  ]) {
    it(`reads mail in ${name}`, async () => {
      const thread = name.replace(/\W/g, '-');
      await deliver(thread, [`Subject: =?ISO-8859-1?Q?Caf=E9?=\r\n${headers}`, body]);
      const text = dataOf(await use(session, 'read_thread', { thread }));
      assert.equal(text.trimEnd(), `--- Message 1 of 1\nFrom: bob@example.com\nSubject: Café\n\n${expected}`);
    });
  }

  it('cuts HTML that nests without end, or comes in parts without end, and says so', async () => {
    await deliver('deep', ['Content-Type: text/html', `Hello${'<b>'.repeat(50_000)}`]);
    assert.match(await use(session, 'read_thread', { thread: 'deep' }), /Hello[^]*too deeply to show/);

    const parts = Array.from({ length: 50 }, (_, n) => `--b\r\nContent-Type: text/html\r\n\r\n<p>Part ${n}\r\n`);
    await deliver('parts', ['Content-Type: multipart/mixed; boundary=b', `${parts.join('')}--b--`]);
    assert.match(
      dataOf(await use(session, 'read_thread', { thread: 'parts' })),
      /Part 0[^]*Part 9\s+\[The rest of this message is too long to show\.\]\s*$/,
    );
  });

  it('gives a thread of 200 messages in pages, with one call for each', async () => {
    await deliver('long', ...Array.from({ length: 200 }, (_, n) => ['Subject: Long', `<${n}>${'x'.repeat(1000)}`]));
    const earlier = received('gmail.users.threads.get').length;
    const found = await pages(session, 'read_thread', { thread: 'long' });
    assert.ok(found.length > 3 && found.length < 12);
    assert.deepEqual(
      found.join('').match(/<\d+>/g),
      Array.from({ length: 200 }, (_, n) => `<${n}>`),
    );
    assert.equal(received('gmail.users.threads.get').length - earlier, found.length);
  });

  it('reads a thread that is too large to hold message by message', async () => {
    const padded = (n) => ['Content-Type: text/html', `<p>(${n})</p><!--${'x'.repeat(150_000)}-->`];
    await deliver('heavy', ...Array.from({ length: 12 }, (_, n) => padded(n)), [
      'Subject: Vast',
      'y'.repeat(1_700_000),
    ]);
    const found = await pages(session, 'read_thread', { thread: 'heavy' });
    assert.equal(found.length, 2);
    assert.deepEqual(
      found.join('').match(/\(\d+\)/g),
      Array.from({ length: 12 }, (_, n) => `(${n})`),
    );
    assert.match(found[1], /Message 13 of 13\s+\[This message is too large to show\. It starts:\] yyy/);
  });

  it('finds a thread and names its attachments, with reading mail alone', async () => {
    const token = await allowed('gmail.read');
    const found = await use(token, 'search_mail', { query: 'subject:invoice' });
    assert.match(found, /Subject: Invoice A-17\nFrom: Dana/);
    const thread = /Thread: (\S+)/.exec(found)[1];
    assert.match(await use(token, 'read_thread', { thread }), /Attachments: invoice\.pdf\n\nThe invoice for the café/);
    const link = 'https://mail.google.com/mail/u/0/#inbox/FMfcgzQbfLXmKqPzWnTbVcRd';
    assert.match(await fails(token, 'read_thread', { thread: link }), /search_mail/);
  });

  it('drafts a mail that a parser reads back, in the same bytes each time', async () => {
    const token = await allowed('gmail.write');
    const input = {
      to: '"Müller, Jo" <jo@example.com>, bob@example.com',
      bcc: ['eve@example.org'],
      cc: null,
      subject: 'Grüße 日本',
      body: `Hi,\n\n${'é'.repeat(900)}`,
    };
    assert.match(await use(token, 'draft_mail', input), /not sent.*https:\/\/mail\.google\.com\/\S+compose=\w+$/m);
    const raw = lastDraft();
    const mail = await PostalMime.parse(raw);
    assert.deepEqual(mail.to, [
      { name: 'Müller, Jo', address: 'jo@example.com' },
      { name: '', address: 'bob@example.com' },
    ]);
    assert.deepEqual(
      [mail.bcc[0].address, mail.subject, mail.text.replaceAll('\r', '')],
      [...input.bcc, input.subject, input.body],
    );
    assert.doesNotMatch(raw, /^(Date|Message-ID):|[^\r]\n|.{999}/im);
    await use(token, 'draft_mail', input);
    assert.equal(lastDraft(), raw);
  });

  it('replies in the thread to its last sender, and not to its own draft', async () => {
    const headers =
      'Subject: Plan\r\nMessage-ID: <two@example.com>\r\nReferences: <one@example.com>\r\nReply-To: carol@example.com';
    await deliver('plan', [headers, 'Well?']);
    assert.equal(dataOf(await use(session, 'draft_mail', { thread: 'plan', body: 'Yes' })), 'To: carol@example.com');
    const raw = lastDraft();
    const { to, subject, inReplyTo, references } = await PostalMime.parse(raw);
    assert.deepEqual(
      [to[0].address, subject, inReplyTo, references],
      ['carol@example.com', 'Re: Plan', '<two@example.com>', '<one@example.com> <two@example.com>'],
    );
    assert.equal(lastBody('gmail.users.drafts.create').message.threadId, 'plan');
    await use(session, 'draft_mail', { thread: 'plan', body: 'Yes' });
    assert.equal(lastDraft(), raw);
  });

  it('refuses a line break in a subject or an address, and an address that would be lost', async () => {
    const earlier = writes().length;
    const draft = (input) =>
      fails(session, 'draft_mail', { to: 'bob@example.com', subject: 'Hi', body: 'x', ...input });
    for (const field of ['subject', 'to', 'cc', 'bcc']) {
      for (const gap of ['\r\n', '\n', '\r', '\u2028']) {
        assert.match(
          await draft({ [field]: `bob@example.com${gap}Bcc: eve@example.org` }),
          RegExp(`${field} cannot hold a line break`),
        );
      }
    }
    for (const to of ['Bob', 'bob@example.com carol@example.com']) {
      assert.match(await draft({ to }), /Give each address as/);
    }
    assert.equal(writes().length, earlier);
  });

  it('takes no header from a line break that is encoded in a name or in the mail that it answers', async () => {
    const hidden = '=?utf-8?Q?a=0D=0ABcc:_eve?=';
    await deliver('odd', [
      `Subject: ${hidden}\r\nReply-To: ${hidden} <bob@example.com>\r\nMessage-ID: <a@example.com> ${hidden}`,
      '',
    ]);
    await use(session, 'draft_mail', {
      thread: 'odd',
      cc: `${hidden} <carol@example.com>`,
      body: '\r\nBcc: eve@example.org',
    });
    const { headers, references } = await PostalMime.parse(lastDraft());
    assert.equal(references, '<a@example.com>');
    assert.equal(
      headers
        .map(({ key }) => key)
        .sort()
        .join(' '),
      'cc content-type from in-reply-to mime-version references subject to',
    );
  });

  it('lists a day on its first page, though the evening before would fill one', async () => {
    const user = await broker.signIn();
    const at = (summary, time) => ({
      summary,
      start: { dateTime: `${time}:00:00Z` },
      end: { dateTime: `${time}:30:00Z` },
    });
    const events = [...Array.from({ length: 35 }, () => at('Busy', '2030-01-06T20')), at('Standup', '2030-01-07T09')];
    await broker.google.control({ timeZones: { [user.email]: 'UTC' }, events: { [user.email]: events } });
    const text = await use(user, 'list_events', { from: '2030-01-07', to: '2030-01-07' });
    assert.match(text, /09:00 to 09:30: Standup/);
    assert.doesNotMatch(text, /Busy|There is more/);
  });

  it("creates and lists events by the calendar's own clock", async () => {
    const user = await broker.signIn();
    await broker.google.control({ timeZones: { [user.email]: 'Pacific/Auckland' } });
    const create = (title, start, end, attendees) => use(user, 'create_event', { title, start, end, attendees });
    assert.match(await create('Early', '2030-01-05T00:15', '2030-01-05T01:00', ['bob@example.com']), /Link: https:/);
    await create('Late', '2030-01-05T10:30Z', '2030-01-05T11:30Z');
    await create('Before', '2030-01-04T23:00', '2030-01-05T00:00');
    await create('After', '2030-01-06', '2030-01-06');
    await create('Away', '2030-01-04', '2030-01-05');
    const listed = async (input) =>
      dataOf(await use(user, 'list_events', input))
        .split('\n')
        .filter((line) => /^\w/.test(line) && !/stand-up/.test(line));
    assert.deepEqual(await listed({ from: '2030-01-05', to: '2030-01-05' }), [
      'Fri 2030-01-04 to Sat 2030-01-05, all day: Away',
      'Sat 2030-01-05 00:15 to 01:00: Early',
      'Sat 2030-01-05 23:30 to Sun 2030-01-06 00:30: Late',
    ]);
    assert.deepEqual(await listed({ from: '2030-01-05T11:45Z' }), ['Sun 2030-01-06, all day: After']);
    assert.equal((await listed({ from: '2030-01-01', query: 'early' })).length, 1);
  });

  it('asks for an offset where it may not read the zone, and refuses times that cannot be', async () => {
    const token = await allowed('calendar.write');
    const event = { title: 'Call', start: '2030-01-07T10:00+01:00', end: '2030-01-07T11:00+01:00' };
    await use(token, 'create_event', event);
    assert.equal(lastBody('calendar.events.insert').start.dateTime, '2030-01-07T10:00:00+01:00');
    for (const [change, expected] of [
      [{ start: '2030-01-07T10:00', end: '2030-01-07T11:00' }, /offset from UTC/],
      [{ end: '2030-01-07T09:00+01:00' }, /end must be after start/],
      [{ end: '2030-01-08' }, /same form/],
      [{ start: '2030-02-30T10:00Z' }, /start cannot be/],
      [{ attendees: ['Bob'] }, /bare address/],
    ]) {
      assert.match(await fails(token, 'create_event', { ...event, ...change }), expected);
    }
    assert.match(
      await fails(session, 'list_events', { from: '2030-01-07T10:00', to: '2030-01-07T09:00' }),
      /to must be after from/,
    );
  });
});
