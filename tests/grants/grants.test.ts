import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { granting as grantWrites } from '../../shared/broker/grants/granting.ts';
import { getUser } from '../../shared/store/users.ts';
import { TYPE } from '../support/calls.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';
import { TWINS } from '../upstream/twins.ts';
import { doc, editDoc, folder, GRANTED, granting, hidden, readDoc, search } from './granting.ts';

const DEEP = Array.from({ length: 10 }, (_, level) =>
  folder(`level${level}`, { parents: level ? [`level${level - 1}`] : [] }),
);

describe('granted files', () => {
  const policy = { default: 'allow', rules: [{ files: ['payroll'], commands: ['doc.*'], effect: 'deny' }] };
  const broker = useBroker({ memory: true, policy, settings: { ...GRANTED, REST_METHODS: 'drive.files.*' } });
  const { call, made, held, rows, grant, remove, post, asksForFiles, found, sentDuring } = granting(broker);
  const { use, fails } = usingMcp(broker);
  before(() =>
    broker.google.control({
      plainAccounts: false,
      files: [
        ...DEEP,
        doc('deep', { parents: ['level9'] }),
        doc('secret'),
        doc('payroll'),
        doc('twin', { name: 'Name of secret' }),
        doc('theirs', { owner: 'dana@example.org' }),
        hidden('absent'),
        { id: 'pointer', name: 'Pointer', shortcutTo: 'secret' },
      ],
    }),
  );

  test('a file that is not granted, one that is absent and one that Google asks about get the same answer and row', async (context) => {
    broker.google.control({ review: { outsideRead: 'ask' } });
    context.after(() => broker.google.control({ review: {} }));
    const session = await broker.signIn();
    const ids = ['secret', 'absent', 'theirs'];
    for (let repeat = 0; repeat < 2; repeat++) {
      const answers = [];
      for (const id of ids)
        answers.push(JSON.stringify(await asksForFiles(session, readDoc(id))).replace(/\w{64}/g, ''));
      assert.equal(new Set(answers).size, 1);
    }
    const facts = (await rows(session)).map((row) =>
      JSON.stringify({ ...row, id: 0, timestamp: 0, expires_at: 0, forwarded_for: 0, files: 0 }),
    );
    assert.deepEqual([facts.length, new Set(facts).size], [3, 1]);
    assert.doesNotMatch(facts[0], /Name of/);

    await (await held(session, readDoc('theirs'))).answer('ALLOW_ONCE');
    assert.match((await held(session, readDoc('theirs'))).words, /Name of theirs.*dana@example.org.*owner is outside/s);
    const absent = await held(session, readDoc('absent'));
    assert.match(absent.words, /Google does not show you the file absent/);
    assert.equal((await absent.answer('allow')).status, 400);
  });

  test('a repeat that waits sends nothing, a refusal lasts, and a grant made elsewhere ends both', async () => {
    const session = await broker.signIn();
    const page = await held(session, readDoc('secret'));
    assert.deepEqual(await sentDuring(() => asksForFiles(session, readDoc('secret'))), []);
    await page.answer('refuse');
    refused(await call(session, readDoc('secret')), 403, 'access_denied', /refused/);
    await grant(session, 'https://docs.google.com/document/d/secret/edit');
    await made(session, readDoc('secret'));
    await asksForFiles(await broker.signIn(), readDoc('secret'));
    await made(await broker.signIn(session.email), readDoc('secret'));
  });

  test('every file that a call names needs its grant', async () => {
    const session = await broker.signIn();
    for (const id of ['budget', 'roadmap', 'notes', 'pointer']) await grant(session, id, 'edit');
    const link = 'https://docs.google.com/document/d/secret/edit';
    const times = { summary: 'x', startTime: '2027-01-07T10:00:00', endTime: '2027-01-07T11:00:00' };
    for (const [method, params, body] of [
      ['drive.copy_file', { fileId: 'secret' }],
      ['drive.files.copy', { fileId: 'secret' }],
      ['drive.copy_file', { fileId: 'notes', parentId: 'level0' }],
      ['drive.create_file', { title: 'x', parentId: 'level0' }],
      ['drive.files.create', {}, { mimeType: TYPE('shortcut'), shortcutDetails: { targetId: 'secret' } }],
      [
        'slides.update_presentation',
        { presentationId: 'roadmap', requests: [{ createSheetsChart: { spreadsheetId: 'secret' } }] },
      ],
      ['sheets.update_values', { spreadsheetId: 'budget', range: 'A1', values: [[`=IMPORTRANGE("${link}", "A1")`]] }],
      [
        'docs.update_doc',
        { documentId: 'notes', requests: [{ insertRichLink: { richLinkProperties: { uri: link } } }] },
      ],
      ['calendar.create_event', { ...times, attachments: [{ fileUrl: link }] }],
      ['drive.read_file_content', { fileId: 'pointer' }],
      ['drive.copy_file', { fileId: 'pointer' }],
      ['drive.get_file_metadata', { fileId: 'root' }],
      ['drive.search_files', { query: "'level0' in ancestors" }],
    ]) {
      const sent = await sentDuring(() => asksForFiles(session, { method, params, body }));
      assert.deepEqual(
        sent.filter((tool) => tool !== 'drive.get_file_metadata'),
        [],
        method,
      );
    }
    assert.equal((await post(session, { link: 'root' })).status, 404);
  });

  test('a file that the broker cannot make out needs approval, though no rule asks', async () => {
    const session = await broker.signIn();
    const page = await held(session, {
      method: 'sheets.get_values',
      params: { spreadsheetId: 'not an id', range: 'A1' },
    });
    assert.doesNotMatch(page.words, /15 minutes<|Approve for 15/);
  });

  test('the policy and a lent session’s limits still apply, and nobody is asked for a file in vain', async () => {
    const session = await broker.signIn();
    refused(await call(session, readDoc('payroll')), 403, 'access_denied', /Rule 1/);
    for (const id of ['payroll', 'notes']) await grant(session, id, 'edit');
    refused(await call(session, readDoc('payroll')), 403, 'access_denied', /Rule 1/);
    refused(await call(await broker.lent(session, ['doc.pull'], 60), editDoc('notes')), 403, 'access_denied');
    assert.match(
      await fails(await broker.lent(session, ['gmail.*'], 60), 'ask_for_files', { files: ['secret'] }),
      /may not ask/,
    );
  });

  test('a new file is granted by the id that Google gives, and a copy goes to My Drive', async () => {
    const session = await broker.signIn();
    refused(
      await call(session, { method: 'drive.create_file', params: { title: 'x', pregeneratedId: 'secret' } }),
      422,
      'invalid_request',
      /pregeneratedId/,
    );
    refused(
      await call(session, { method: 'drive.files.create', body: { id: 'secret' } }),
      422,
      'invalid_request',
      /body.id/,
    );
    await grant(session, 'notes');
    const copy = (await made(session, { method: 'drive.copy_file', params: { fileId: 'notes' } })).json;
    assert.notEqual(copy.parentId, 'team');
    await made(session, editDoc(copy.id));
    await asksForFiles(session, editDoc('notes'));
    const events = await broker.docs('access_logs', { email: session.email, command_type: 'file.grant' });
    assert.deepEqual(events.map(({ files }) => files[0]).sort(), [copy.id, 'notes'].sort());
  });

  test('a search sees only granted files, whatever its query tries', async () => {
    const session = await broker.signIn();
    assert.deepEqual(await sentDuring(async () => assert.deepEqual(await found(session, ''), [])), []);
    await grant(session, 'twin');
    await grant(session, 'level8');
    for (const query of [
      "fullText contains 'Plum'",
      "title = 'x' or fullText contains 'Plum'",
      "not (title = 'it\\'s) or (') and fullText contains 'Plum'",
    ]) {
      assert.deepEqual((await found(session, query)).sort(), ['deep', 'twin'], query);
    }
    for (const query of [
      "title = 'x') or (title != 'x'",
      "title = 'x",
      "name = 'x'",
      `${'('.repeat(30)}starred = true`,
    ]) {
      refused(await call(session, search(query)), 422, 'invalid_request', /params.query/);
    }
    const first = (await made(session, search("fullText contains 'Plum'", { pageSize: 1 }))).json;
    const second = (
      await made(session, search("fullText contains 'Plum'", { pageSize: 1, pageToken: first.nextPageToken }))
    ).json;
    assert.deepEqual([first.files.length, second.files.length, second.nextPageToken], [1, 1, undefined]);
    for (const method of ['drive.list_recent_files', 'drive.files.list'])
      refused(await call(session, { method }), 403, 'access_denied', /cannot be narrowed/);
  });

  test('ask_for_files asks for several links at once, and says which the user does not have', async () => {
    const session = await broker.signIn();
    const input = { files: ['secret', 'https://drive.google.com/drive/folders/level9', 'absent'], access: 'edit' };
    const [url] = /http\S+/.exec(await fails(session, 'ask_for_files', input));
    await session.browser.submit(await session.browser.open(url), { answer: 'allow' });
    assert.match(await use(session, 'ask_for_files', input), /Name of secret.*Name of level9.*Not granted: absent/s);
    await made(session, editDoc('deep'));
  });

  test('a search’s page grants only what it listed and the person ticked', async () => {
    const session = await broker.signIn();
    const [url] = /http\S+/.exec(await fails(session, 'ask_for_files', { query: 'secret' }));
    const page = await session.browser.open(url);
    for (const ticked of [{}, { file: 'notes' }])
      assert.equal((await session.browser.submit(page, { answer: 'allow', ...ticked })).status, 400);
    assert.equal((await broker.call('POST', url, { session, body: 'answer=allow&file=twin' })).status, 403);
    await session.browser.submit(page, { answer: 'allow', file: 'twin' });
    assert.deepEqual(await found(session, ''), ['twin']);
  });

  test('a file ten folders deep is read, its folders are remembered for a minute, and a removal stops the next call', async (context) => {
    const session = await broker.signIn();
    await grant(session, 'level0');
    assert.equal((await sentDuring(() => made(session, readDoc('deep')))).length, 11);
    assert.deepEqual(await sentDuring(() => made(session, readDoc('deep'))), ['docs.read_doc']);
    await asksForFiles(session, editDoc('deep'));
    await remove(session, 'level0');
    await asksForFiles(session, readDoc('deep'));

    await grant(session, 'level0');
    broker.google.control({ files: [doc('moved', { parents: ['level0'] })] });
    await made(session, readDoc('moved'));
    broker.google.control({ files: [doc('moved')] });
    broker.advance(61_000);
    context.after(() => broker.advance(-61_000));
    await asksForFiles(session, readDoc('moved'));
  });

  test('a granted read makes four round trips to the store at most, with 10 grants or 10,000', async (context) => {
    for (const count of [10, 10_000]) {
      const session = await broker.signIn();
      const files = Array.from({ length: count }, (_, index) => ({
        id: `file${index}`,
        name: `File ${index}`,
        mimeType: TYPE('document'),
        access: 'read',
      }));
      const parts = {
        settings: broker.settings,
        store: broker.store,
        now: () => new Date(),
        address: { ip: '', forwardedFor: '' },
      };
      const writes = await grantWrites(parts, await getUser(broker.store, session.email), files, 'pasted');
      await broker.store.commit(writes.filter(({ ref }) => ref.collection === 'file_grants'));
      await grant(session, 'level0');
      for (const id of ['file7', 'deep']) {
        const spies = ['read', 'commit', 'query'].map((name) => context.mock.method(broker.store, name));
        await made(session, readDoc(id));
        assert.equal(
          spies.reduce((sum, { mock }) => sum + mock.callCount(), 0),
          id === 'file7' ? 4 : 3,
          `${id} with ${count}`,
        );
        context.mock.restoreAll();
      }
    }
  });

  test('a grant that is copied to another person, or changed in the database, grants nothing and shows no name', async () => {
    const [owner, thief] = [await broker.signIn(), await broker.signIn()];
    const pagesAfter = async (work) => {
      const known = (await broker.docs('file_grants')).map(({ id }) => id);
      await work();
      return (await broker.docs('file_grants')).find(({ id }) => !known.includes(id));
    };
    const page = await pagesAfter(() => grant(owner, 'secret'));
    const own = await pagesAfter(() => grant(thief, 'secret').then(() => remove(thief, 'secret')));
    assert.doesNotMatch(Buffer.from(page.sealed, 'base64').toString(), /secret/);
    await broker.put('file_grants', own.id, { sealed: page.sealed });
    await asksForFiles(thief, readDoc('secret'));
    await broker.put('file_grants', page.id, { sealed: page.sealed.slice(0, -8) });
    await asksForFiles(owner, readDoc('secret'));
  });

  test('a ticket works once, and no session passes for one', async (context) => {
    const session = await broker.signIn();
    const spy = context.mock.method(globalThis, 'fetch');
    await grant(session, 'secret');
    const { headers } = spy.mock.calls.find(({ arguments: [url] }) => String(url).endsWith('/api/errand')).arguments[1];
    await remove(session, 'secret');
    for (const path of ['/api/errand', '/mcp/errand']) {
      refused(await broker.call('POST', path, { headers, body: {} }), 401, 'invalid_token');
      refused(
        await broker.call('POST', path, { session, body: { kind: 'grant', file: 'secret', access: 'read' } }),
        401,
        'invalid_token',
      );
    }
    await asksForFiles(session, readDoc('secret'));
  });

  test('an edit of a file that is not granted takes one click, unless the session could not edit', async () => {
    const session = await broker.signIn();
    const edit = { file: 'https://docs.google.com/document/d/twin/edit', edits: [{ old: '', new: 'More' }] };
    const pageFor = async (caller) =>
      session.browser.open(/http\S+/.exec(await fails(caller, 'edit_document', edit))[0]);
    const reader = await broker.lent(session, ['doc.pull'], 60);
    assert.match((await pageFor(reader)).text, /Allow reading/);
    assert.match(await fails(reader, 'ask_for_files', { files: ['twin'], access: 'edit' }), /may not ask/);
    await session.browser.submit(await pageFor(session), { answer: 'allow' });
    await use(session, 'edit_document', edit);
  });

  test('so does a write of cells', async () => {
    broker.google.control({ files: [doc('sums', { mimeType: TYPE('spreadsheet'), text: undefined, rows: [['a']] })] });
    const session = await broker.signIn();
    const write = { file: 'sums', range: 'A1', values: [['b']] };
    const page = await session.browser.open(/http\S+/.exec(await fails(session, 'write_cells', write))[0]);
    await session.browser.submit(page, { answer: 'allow' });
    assert.match(await use(session, 'write_cells', write), /^Wrote 1 row/);
  });

  test('nothing that Google asks or blocks tells the agent of a file that is not granted', async (context) => {
    context.after(() => broker.google.control({ review: {} }));
    const session = await broker.signIn();
    broker.google.control({ review: { outsideRead: 'block' } });
    const answers = [];
    for (const query of ['theirs', 'nowhere'])
      answers.push((await fails(session, 'ask_for_files', { query })).replace(/\w{64}/, ''));
    assert.equal(answers[0], answers[1]);

    broker.google.control({ review: { outsideRead: 'ask' } });
    await made(session, { method: 'drive.files.create', body: { name: 'Name of theirs' } });
    assert.deepEqual(await found(session, "fullText contains 'Plum'"), []);
    await (await held(session, readDoc('theirs'))).answer('DENY_ONCE');
    await (await held(session, readDoc('absent'))).answer('refuse');
    const [one, other] = await broker.docs('access_logs', { email: session.email, command_type: 'approval.refuse' });
    assert.equal(JSON.stringify(one.command_context), JSON.stringify(other.command_context));
  });

  test('a folder that was made with a narrow reply is granted as a folder, and its removal holds', async () => {
    const session = await broker.signIn();
    const { id } = (
      await made(session, {
        method: 'drive.files.create',
        params: { fields: 'kind' },
        body: { name: 'x', mimeType: TYPE('folder') },
      })
    ).json;
    broker.google.control({ files: [doc('child', { parents: [id] })] });
    await made(session, readDoc('child'));
    await grant(session, id);
    await asksForFiles(session, editDoc('child'));
    await remove(session, id);
    await asksForFiles(session, readDoc('child'));
  });

  test('a tool that waits does not use what it read from a file whose grant was removed since', async () => {
    const session = await broker.signIn();
    await grant(session, 'secret');
    const input = { subject: 'x', body: 'x', attach: ['secret', 'twin'] };
    await fails(session, 'draft_mail', input);
    await remove(session, 'secret');
    await grant(session, 'twin');
    assert.match(await fails(session, 'draft_mail', input), /has not granted/);
  });

  test('a link that Google could read as another file needs approval', async () => {
    const session = await broker.signIn();
    await grant(session, 'notes', 'edit');
    for (const uri of [
      'https://docs.google.com/spreadsheet/ccc?key=secret&id=notes',
      'https://drive.google.com/open?id=notes&id=secret',
      'https://docs.g%6Fogle.com/spreadsheet/ccc?key=secret',
    ]) {
      const requests = [{ insertRichLink: { richLinkProperties: { uri } } }];
      // The rule about payroll may match a file that cannot be made out.
      assert.equal(
        (await call(session, { method: 'docs.update_doc', params: { documentId: 'notes', requests } })).status,
        403,
        uri,
      );
    }
  });

  test('a shortcut waits for its target at no cost, and is then not read in its place', async () => {
    const session = await broker.signIn();
    await grant(session, 'pointer');
    const read = { method: 'drive.read_file_content', params: { fileId: 'pointer' } };
    const page = await held(session, read);
    assert.deepEqual(await sentDuring(() => asksForFiles(session, read)), []);
    await page.answer('allow');
    refused(await call(session, read), 422, 'invalid_request', /shortcut to secret/);
  });

  test('a file that the person could not open is offered once they can', async (context) => {
    const session = await broker.signIn();
    broker.google.control({ files: [hidden('later')] });
    assert.match((await held(session, readDoc('later'))).words, /does not show you/);
    broker.google.control({ files: [doc('later')] });
    broker.advance(61_000);
    context.after(() => broker.advance(-61_000));
    assert.match((await held(session, readDoc('later'))).words, /Name of later/);
  });

  test('a search that Google asks about on the way up a folder waits, and leaves nothing out', async (context) => {
    const session = await broker.signIn();
    const files = [
      folder('top'),
      folder('middle', { owner: 'dana@example.org', parents: ['top'] }),
      doc('bottom', { parents: ['middle'], text: 'Kumquat' }),
    ];
    broker.google.control({ files, review: { outsideRead: 'ask' } });
    context.after(() => broker.google.control({ review: {} }));
    await grant(session, 'top');
    await (await held(session, search("fullText contains 'Kumquat'"))).answer('ALLOW_ONCE');
    assert.deepEqual(await found(session, "fullText contains 'Kumquat'"), ['bottom']);
  });
});

describe('granted files, under a rule that lets calls reach outside', () => {
  const rules = [
    { users: 'clerk@example.com', files: ['secret'], access: 'read', effect: 'deny' },
    { outside: true, effect: 'allow' },
  ];
  const broker = useBroker({ memory: true, policy: { default: 'allow', rules }, settings: GRANTED });
  const { call, made, held, grant, asksForFiles } = granting(broker);
  const { batch, writeCells, upload } = TWINS.mcp;
  const picture = (uri) => batch('docs', { insertInlineImage: { uri, location: { index: 1 } } });
  const FETCHING = [
    picture('https://drive.google.com/uc?export=view&id=secret'),
    picture('https://lh3.googleusercontent.com/d/secret=w500'),
    writeCells([['=IMPORTDATA("https://docs.google.com/spreadsheets/d/secret/export?format=csv")']]),
  ];
  async function signIn(email = undefined) {
    const session = await broker.signIn(email);
    await grant(session, 'team', 'edit');
    return session;
  }
  before(() => broker.google.control({ files: [doc('secret')] }));

  test('a file that is fetched by its link needs its grant, and is read', async () => {
    const session = await signIn();
    for (const request of FETCHING) await asksForFiles(session, request);
    await made(session, picture('https://www.google.com/logo.png'));
    await grant(session, 'secret');
    for (const request of FETCHING) await made(session, request);
    const clerk = await signIn('clerk@example.com');
    await grant(clerk, 'secret');
    for (const request of FETCHING) refused(await call(clerk, request), 403, 'access_denied', /also reads secret/);
  });

  test('a link that cannot be made out, and a table that cannot be read, need approval', async () => {
    const session = await signIn();
    for (const request of [
      picture('https://drive.usercontent.google.com/download?id=secret'),
      upload('text/tab-separated-values', '=IMPORTRANGE("secret", "A1")', undefined, 'spreadsheet'),
    ]) {
      assert.match((await held(session, request)).words, /Approve once/);
    }
    await made(session, upload('text/html', '<p>Hello</p>', undefined, 'document'));
  });
});
