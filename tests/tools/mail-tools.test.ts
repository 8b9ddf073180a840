import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { dataOf, usingMcp } from '../support/mcp.ts';
import { attached, multipart, part, settingsFor, usingPerson } from '../support/personal.ts';
import { useBroker } from '../support/stack.ts';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
const withFiles = (...files) => ({ content: multipart('mixed', part('text/plain', 'Attached'), ...files) });

describe("mail through Google's MCP server", () => {
  const broker = useBroker({ settings: settingsFor('mcp') });
  const person = usingPerson(broker);
  const { use, fails, cost, deliver, newestDraft } = person;
  const draftIn = (text) => /draft="([^"]+)"/.exec(text)[1];

  it('searches in one request, and reads a thread in one', async () => {
    const found = await cost('search_mail', { query: 'subject:budget' });
    assert.deepEqual(found.requests, ['gmail.search_threads']);
    assert.match(
      found.text,
      /Thread: thread-budget \(2 messages\)\nSubject: Re: Budget review\nFrom: Carol Example <carol@/,
    );
    const read = await cost('read_thread', { thread: 'thread-budget' });
    assert.deepEqual(read.requests, ['gmail.get_thread']);
    assert.match(read.text, /before Friday[^]*300 more/);
  });

  it('gives the last sender of a thread that is longer than Google lists', async () => {
    deliver('many', ...Array.from({ length: 8 }, (_, n) => ({ from: `p${n}@example.com` })));
    assert.match(await use('search_mail', { query: 'subject:many' }), /\(8 messages\)\n.*\nFrom: p7@/);
  });

  it('finds deleted mail and drafts where the query asks for them', async () => {
    deliver('binned', { labelIds: ['TRASH'] });
    assert.match(await use('search_mail', { query: 'subject:binned' }), /No mail was found/);
    assert.match(await use('search_mail', { query: 'in:trash subject:binned' }), /binned \(deleted\)/);
    const drafts = await use('search_mail', { query: 'in:drafts offsite' });
    assert.match(drafts, /\(a draft, not sent\)\nDraft: draft-0\nSubject: Offsite[^]*Shall we go in May/);
  });

  it('says what Google left out, and that an empty page is not the end', async () => {
    const raw = 'From: eve@example.org\r\nSubject: partly\r\n\r\nSecret';
    deliver('partly', {});
    const withheld = 'PROMPT_INJECTION_SUSPECTED';
    broker.google.control({
      messages: { [person.email]: ['partly', 'wholly'].map((threadId) => ({ threadId, raw, withheld })) },
    });
    assert.match(await use('read_thread', { thread: 'partly' }), /^Google left out 1 of this thread's 2 messages/);
    assert.match(
      await use('search_mail', { query: 'subject:partly' }),
      /left out some mail \(prompt injection suspected: \d\)/,
    );
    broker.google.control({ emptyFirstPages: true });
    const text = await use('search_mail', { query: 'subject:budget' });
    broker.google.control({ emptyFirstPages: false });
    assert.match(text, /^This page has no mail[^]*page="/);
  });

  for (const raw of ['text', 'base64url']) {
    it(`replies to all but the user, with their signature, where RAW comes as ${raw}`, async () => {
      broker.google.control({ replies: { raw }, signatures: { [person.email]: '-- \nSales desk' } });
      const headers = `Reply-To: desk@example.com\nTo: ${person.email.toUpperCase()}, carol@example.com\nCc: "Dana, D" <dana@example.org>, desk@example.com`;
      deliver(`all-${raw}`, { headers });
      const text = await use('draft_mail', { thread: `all-${raw}`, reply_all: true, body: 'Agreed' });
      const draft = await newestDraft();
      assert.deepEqual([draft.to, draft.cc], [['desk@example.com'], ['carol@example.com', 'dana@example.org']]);
      assert.match(draft.text, /^Agreed[^]*Sales desk/);
      assert.match(text, /Outside the organization: dana@example\.org\n/);
    });
  }

  it('says so where Google withholds the Reply-To', async () => {
    assert.match(
      await use('draft_mail', { thread: 'thread-invoice', body: 'Paid' }),
      /does not show that message's Reply-To/,
    );
    assert.deepEqual((await newestDraft()).to, ['dana@example.org']);
  });

  it('revises a reply in its thread, and keeps its recipients, its signature and the quoted mail', async () => {
    const draft = draftIn(await use('draft_mail', { thread: 'thread-budget', body: 'First try' }));
    assert.equal(dataOf(await use('draft_mail', { draft, body: 'Second try' })), 'To: carol@example.com');
    await use('draft_mail', { draft, cc: 'bob@example.com' });
    const { id, threadId, text, html, to, cc } = await newestDraft();
    assert.deepEqual([id, threadId, to, cc], [draft, 'thread-budget', ['carol@example.com'], ['bob@example.com']]);
    assert.match(text, /^Second try[^]*Sales desk[^]*300 more/);
    assert.doesNotMatch(text + html, /First try/);
  });

  it('says so where a revised draft may have lost its signature', async () => {
    assert.match(
      await use('draft_mail', { draft: 'draft-0', body: 'June?' }),
      /All of its text is replaced\.\nGoogle adds no signature/,
    );
  });

  it('attaches a file as it is and a document as a PDF, and will not revise that draft', async () => {
    broker.google.control({
      files: [{ id: 'logo', name: 'logo.png', mimeType: 'image/png', base64: PNG.toString('base64') }],
    });
    const text = await use('draft_mail', { to: 'bob@example.com', body: 'Here', attach: ['logo', 'notes'] });
    assert.match(text, /Attached: logo\.png, .*\.pdf/);
    const refusal = await fails('draft_mail', { draft: draftIn(text), body: 'New' });
    assert.match(refusal, /has attachments, which Google would drop/);
    const [logo, notes] = (await newestDraft()).attachments.map(({ content }) => Buffer.from(content));
    assert.deepEqual([logo, notes.toString('latin1', 0, 4)], [PNG, '%PDF']);
  });

  it('saves no draft from arguments that cannot all hold', async () => {
    const { id } = await newestDraft();
    for (const [input, expected] of [
      [{ to: 'bob@example.com' }, /body is required/],
      [{ body: 'x', reply_all: true }, /reply_all needs thread/],
      [{ draft: 'draft-0' }, /Give what should change/],
      [{ draft: 'draft-0', body: 'x', thread: 'thread-budget' }, /cannot move to another thread/],
      [{ draft: 'missing', body: 'x' }, /^google_error/],
      [{ body: 'x', attach: ['survey'] }, /cannot be downloaded/],
      [{ body: 'x', subject: 'a\nBcc: eve@example.org' }, /line break/],
    ]) {
      assert.match(await fails('draft_mail', input), expected);
    }
    assert.equal((await newestDraft()).id, id);
  });

  it('reads a PDF that is attached, with one request by REST', async () => {
    const { text, requests } = await cost('read_attachment', { thread: 'thread-invoice', name: 'Invoice.PDF' });
    assert.match(dataOf(text), /Amount: 480/);
    assert.deepEqual(requests, ['gmail.get_thread', 'gmail.users.messages.attachments.get']);
  });

  it('reaches each of the attachments that share a name', async () => {
    const csv = (text) => attached('a.csv', 'text/csv', Buffer.from(text, 'latin1'));
    deliver('twice', withFiles(csv('Müller,\x805'), csv('second')), withFiles(csv('newest')));
    const read = (name) => use('read_attachment', { thread: 'twice', name });
    assert.match(await read('a.csv'), /from message 2\. .*name="1\/NAME"[^]*newest/);
    assert.equal(dataOf(await read('1/a.csv')), 'Müller,€5');
    assert.equal(dataOf(await read('a.csv (2)')), 'second');
    assert.equal(dataOf(await fails('read_attachment', { thread: 'twice', name: 'b.csv' })), 'a.csv\na.csv (2)');
  });

  it('gives a long attachment in pages, a picture as an image, and the cause where one is damaged', async () => {
    const long = 'A line of the report.\n'.repeat(4000);
    deliver(
      'kinds',
      withFiles(
        attached('long.txt', 'text/plain', long),
        attached('p.png', 'image/png', PNG),
        attached('bad.pdf', 'application/pdf', '%PDF-1.4 no'),
      ),
    );
    const pages = await person.pages('read_attachment', { thread: 'kinds', name: 'long.txt' });
    assert.ok(pages.length > 1 && pages.join('').replaceAll('\n', '') === long.replaceAll('\n', ''));
    const call = { name: 'read_attachment', arguments: { thread: 'kinds', name: 'p.png', reason: 'A test' } };
    const { content } = (await usingMcp(broker).rpc(person.session, 'tools/call', call)).json.result;
    assert.equal(content.find(({ type }) => type === 'image').data, PNG.toString('base64'));
    assert.match(await fails('read_attachment', { thread: 'kinds', name: 'bad.pdf' }), /cannot be read\. \w/);
  });
});

describe("Google's MCP servers with no REST method", () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' } });
  const person = usingPerson(broker);

  it('names the setting that an attachment needs', async () => {
    const text = await person.fails('read_attachment', { thread: 'thread-invoice', name: 'invoice.pdf' });
    assert.match(text, /gmail\.users\.messages\.attachments\.get in REST_METHODS/);
  });

  it('drafts a reply', async () => {
    const { requests } = await person.cost('draft_mail', { thread: 'thread-budget', body: 'Yes' });
    assert.deepEqual(requests, ['gmail.get_thread', 'gmail.get_message', 'gmail.create_draft']);
  });

  it('finds a person once, though the directory and the contacts both have them', async () => {
    assert.equal(
      dataOf(await person.use('find_person', { query: 'bob' })),
      'Bob Example <bob@example.com> (directory, contacts)',
    );
    broker.google.control({ directory: { users: [{ id: '7', primaryEmail: 'dana@example.org' }] } });
    assert.match(
      await person.use('find_person', { query: 'dana' }),
      /dana@example\.org> \(directory, outside the organization\)/,
    );
    assert.match(await person.use('find_person', { query: 'zzz' }), /^Nobody was found/);
  });

  it("gives one source's people when the other fails, and an error when both do", async () => {
    const failing = (method) => ({ method, status: 403, message: 'No permission.' });
    broker.google.control({ faults: [failing('people.search_directory_people')] });
    assert.match(
      await person.use('find_person', { query: 'bob' }),
      /\(contacts\)[^]*The directory could not be searched/,
    );
    broker.google.control({ faults: ['people.search_directory_people', 'people.search_contacts'].map(failing) });
    assert.match(await person.fails('find_person', { query: 'bob' }), /^google_error/);
    broker.google.control({ faults: [] });
  });
});
