import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { checkSettings } from '../../shared/settings/settings.ts';
import { eventually, startBroker } from '../support/stack.ts';
import { usingMcp } from '../support/mcp.ts';
import { changePath, UNDO, useUndo } from './undoing.ts';

const TASKS = [
  ['Task', 'State'],
  ['Paint', 'Open'],
  ['Sweep', 'Done'],
];

describe('undo by an agent', () => {
  const world = useUndo();
  const { broker, use, fails, change, add, cells, sent, run, control } = world;
  let me;
  before(async () => void (me = await broker.signIn()));
  const write = (who, file, range, values, more) => change(who, 'write_cells', { file, range, values, ...more });
  const batch = (method, params) => use(world.colleague, 'google_write', { method, params });

  test('a formula comes back as a formula, text as text, and the styles of its parts with it', async () => {
    const file = add({ rows: [['007', '=1+2', 5]] });
    const runs = { textFormatRuns: [{ startIndex: 1, format: { italic: true } }] };
    const updateCells = { start: { sheetId: 0 }, rows: [{ values: [runs] }], fields: 'textFormatRuns' };
    await batch('sheets.update_spreadsheet', { spreadsheetId: file, requests: [{ updateCells }] });
    const was = cells(file);
    const id = await write(me, file, 'A1', [[1, 'x', '2030-01-31']]);
    assert.match(await use(me, 'undo', { change: id }), /^Undid change/);
    assert.deepEqual(cells(file), was);
    assert.deepEqual(await sent(async () => assert.match(await fails(me, 'undo', { change: id }), /works once/)), []);
  });

  test('it never overwrites a later change to one of its cells, and tells the agent nothing of the old content', async () => {
    const file = add({ rows: [['old secret', 'b', 'c']] });
    const id = await write(me, file, 'A1', [['x', 'y']]);
    await write(world.colleague, file, 'B1', [['theirs']]);
    const now = cells(file);
    const text = await fails(me, 'undo', { change: id });
    assert.match(text, new RegExp(`has changed since.*${changePath(id)}`));
    assert.doesNotMatch(text + (await use(me, 'undo')), /secret/);
    assert.deepEqual(cells(file), now);
    assert.match((await world.open(me, changePath(id))).words, /Left alone.*restore by hand.*old secret/);
  });

  test('a later change beside its cells, or a new name for its sheet, is no obstacle', async () => {
    const file = add({ rows: TASKS });
    const id = await write(me, file, 'B2', [['Done']]);
    await write(world.colleague, file, 'A2', [['Paint it red']]);
    const updateSheetProperties = { properties: { sheetId: 0, title: 'Tasks' }, fields: 'title' };
    await batch('sheets.update_spreadsheet', { spreadsheetId: file, requests: [{ updateSheetProperties }] });
    await use(me, 'undo', { change: id });
    const [{ A2, B2 }] = cells(file);
    assert.deepEqual(
      [A2, B2].map((cell) => cell.userEnteredValue.stringValue),
      ['Paint it red', 'Open'],
    );
  });

  test('another row that a sort has brought to the same address is left alone', async () => {
    const file = add({ rows: TASKS });
    const id = await write(me, file, 'B2', [['Done']]);
    const sortRange = {
      range: { sheetId: 0, startRowIndex: 1 },
      sortSpecs: [{ dimensionIndex: 0, sortOrder: 'DESCENDING' }],
    };
    await batch('sheets.update_spreadsheet', { spreadsheetId: file, requests: [{ sortRange }] });
    assert.match(await fails(me, 'undo', { change: id }), /has changed since/);
  });

  test('rows that it inserted are not deleted once a colleague has written in them', async () => {
    const file = add({ rows: [...TASKS, [], ['Total']] });
    const id = await write(me, file, 'A1:B3', [['Mop', 'Open']], { append: true });
    await write(world.colleague, file, 'F4', [['a note']]);
    assert.match(await fails(me, 'undo', { change: id }), /has changed since/);
  });

  test('an event or a paragraph that has changed since is left alone, and a guest’s answer is no change', async () => {
    const event = world.meeting(me, { attendees: [{ email: world.colleague.email }] });
    const moved = await change(me, 'update_event', { event, start: '2030-01-08T10:00' });
    const renamed = await change(me, 'update_event', { event, title: 'Later' });
    assert.match(await fails(me, 'undo', { change: moved }), /has changed since/);
    broker.google.company.calendarOf(me.email).find(event).attendees[0].responseStatus = 'accepted';
    assert.match(await use(me, 'undo', { change: renamed }), /cannot unsend an invitation/);
    await use(me, 'undo', { change: moved });

    const file = add({ text: 'Top\nWe ship on Monday.\nEnd' });
    const id = await change(me, 'edit_document', { file, edits: [{ old: 'Monday', new: 'Friday' }] });
    await use(world.colleague, 'comment', { file, quote: 'Friday', text: 'Why?' });
    assert.match(await fails(me, 'undo', { change: id }), /has changed since/);
  });

  test('a document’s undo needs the revision that it looked at, and looks again if someone has typed', async () => {
    const file = add({ text: 'Top\nWe ship on Monday.\nEnd' });
    const id = await change(me, 'edit_document', { file, edits: [{ old: 'Monday', new: 'Friday' }] });
    control({ faults: [{ method: 'docs.update_doc', times: 1, lagMs: 1500 }] });
    const count = () => broker.google.calls.filter(({ method }) => method === 'docs.update_doc').length;
    const [earlier, undoing] = [count(), use(me, 'undo', { change: id })];
    await eventually(() => assert.ok(count() > earlier));
    await batch('docs.update_doc', {
      documentId: file,
      requests: [{ insertText: { location: { index: 1 }, text: 'At the ' } }],
    });
    await undoing;
    assert.match(await use(me, 'read_file', { file }), /At the Top\s+We ship on Monday\./);
  });

  test('the result says which changes have no undo', async () => {
    const guests = { attendees: [{ email: 'bob@example.com' }, { email: me.email }] };
    const commented = add({ text: 'Keep this sentence.\nEnd' });
    await use(world.colleague, 'comment', { file: commented, quote: 'this', text: 'Why?' });
    const large = add({ rows: Array.from({ length: 6 }, () => ['x'.repeat(40_000)]) });
    for (const [tool, input, why] of [
      ['update_event', { event: world.meeting(me), cancel: true }, /cancelled event/],
      ['update_event', { event: world.meeting(me, guests), respond: 'declined' }, /an answer/],
      ['update_event', { event: world.meeting(me, guests), remove_guests: ['bob@example.com'] }, /removed guest/],
      ['create_event', { title: 'Call', start: '2030-01-07', end: '2030-01-07', video: true }, /video link/],
      ['edit_document', { file: commented, edits: [{ old: 'this', new: 'that' }] }, /has a comment/],
      ['edit_document', { file: commented, edits: [{ old: 'End', new: 'Fin' }], suggest: true }, /suggestion/],
      ['write_cells', { file: large, range: 'A1', values: Array.from({ length: 6 }, () => ['y']) }, /over 200 KB/],
      [
        'write_cells',
        { file: add({ rows: [] }), range: 'A1', values: Array(501).fill(Array(20).fill(1)) },
        /too large/,
      ],
      ['organize_mail', { threads: world.threads(me, 1, ['TRASH']), remove: ['TRASH'] }, /trash/],
    ]) {
      const { text, isError, change } = await run(me, tool, input);
      assert.deepEqual([isError, change], [false, undefined], text);
      assert.match(text.split('This change has no undo, because')[1] ?? text, why);
    }
  });

  test('a session lists and undoes only its own changes', async () => {
    const id = await write(me, add({ rows: TASKS }), 'B2', [['Done']]);
    assert.match(await use(me, 'undo'), new RegExp(`${id} .* write_cells in file\\d+: can be undone`));
    for (const other of [await broker.signIn(me.email), world.colleague]) {
      assert.doesNotMatch(await use(other, 'undo'), new RegExp(id));
      assert.match(await fails(other, 'undo', { change: id }), /no such change/);
    }
    assert.match(await fails(me, 'undo', { change: '../users/x' }), /no such change/);
  });

  test('the route for tools names the change too', async () => {
    const input = { file: add({ rows: TASKS }), range: 'B2', values: [['Done']], reason: 'A test' };
    const { json } = await broker.call('POST', '/api/tool', {
      session: me,
      body: { tool: 'write_cells', arguments: input },
    });
    await use(me, 'undo', { change: json.change });
  });

  test('20 racing undos send each call once', async () => {
    const file = add({ text: 'Top\nGone\nEnd' });
    const was = world.document(file);
    const edit = await change(me, 'edit_document', { file, edits: [{ old: 'Gone\n', new: '' }] });
    const labels = await change(me, 'organize_mail', { threads: world.threads(me, 12), remove: ['INBOX'] });
    // Several then look before any has claimed the change.
    control({ faults: [{ method: 'docs.read_doc', times: 20, lagMs: 1000 }] });
    for (const [id, method, times] of [
      [edit, 'docs.update_doc', 1],
      [labels, 'gmail.label_thread', 12],
    ]) {
      const earlier = broker.google.calls.length;
      const results = await Promise.all(Array.from({ length: 20 }, () => run(me, 'undo', { change: id })));
      assert.equal(results.filter(({ isError }) => !isError).length, 1);
      assert.equal(broker.google.calls.slice(earlier).filter((call) => call.method === method).length, times);
    }
    assert.deepEqual(world.document(file), was);
  });

  test('an undo whose answer is lost is unknown, and is sent again only if a look shows that it did not happen', async () => {
    for (const [mode, again] of [
      ['lose-reply', 0],
      ['cut', 1],
    ]) {
      const file = add({ text: 'Top\nGone\nEnd' });
      const was = world.document(file);
      const id = await change(me, 'edit_document', { file, edits: [{ old: 'Gone\n', new: '' }] });
      control({ faults: [{ method: 'docs.update_doc', times: 1, mode }] });
      assert.equal((await run(me, 'undo', { change: id })).error.error, 'outcome_unknown');
      assert.match((await world.open(me, changePath(id))).words, /Outcome unknown/);
      const requests = await sent(() => use(me, 'undo', { change: id }));
      assert.equal(requests.filter((method) => method === 'docs.update_doc').length, again);
      assert.deepEqual(world.document(file), was);
    }
  });

  test('labels are never read, so a thread whose outcome is unknown is never sent again', async () => {
    const id = await change(me, 'organize_mail', { threads: world.threads(me, 3), remove: ['INBOX'] });
    control({ faults: [{ method: 'gmail.label_thread', times: 1, mode: 'lose-reply' }] });
    assert.match(await fails(me, 'undo', { change: id }), /outcome_unknown.*2 of its 3 steps are undone/);
    assert.deepEqual(await sent(() => fails(me, 'undo', { change: id })), []);
  });

  test('a write whose own answer was lost can be undone', async () => {
    const file = add({ rows: TASKS });
    const was = cells(file);
    control({ faults: [{ method: 'sheets.update_values', times: 1, mode: 'lose-reply' }] });
    const { isError, change: id } = await run(me, 'write_cells', { file, range: 'B2', values: [['Done']] });
    assert.ok(isError);
    assert.notDeepEqual(cells(file), was);
    await use(me, 'undo', { change: id });
    assert.deepEqual(cells(file), was);
  });

  test('a write that waited for Google’s question keeps what a colleague typed meanwhile, as one change', async (t) => {
    const [file, who] = [add({ rows: TASKS }), await broker.signIn()];
    const input = { file, range: 'B2', values: [['Done']], format: { bold: true } };
    const allow = async ({ error }) =>
      who.browser.submit(await who.browser.open(error.approval_url), { answer: 'ALLOW_ONCE' });
    t.after(() => control({ review: {} }));
    control({ review: DEFAULT_REVIEW });
    const held = await run(who, 'write_cells', input);
    control({ review: {} });
    await write(world.colleague, file, 'B2', [['Theirs']]);
    const was = cells(file);
    control({ review: DEFAULT_REVIEW });
    await allow(held);
    const half = await run(who, 'write_cells', input);
    await allow(half);
    assert.equal(await change(who, 'write_cells', input), half.change);
    await allow(await run(who, 'undo', { change: half.change }));
    await use(who, 'undo', { change: half.change });
    assert.deepEqual(cells(file), was);
  });

  test('keeping a change takes no more requests, and with UNDO_HOURS unset nothing is kept or listed', async (t) => {
    const unset = await startBroker({ settings: { ...UNDO, UNDO_HOURS: '' } });
    t.after(() => unset.stop());
    const costs = [];
    for (const one of [broker, unset]) {
      const [who, mcp] = [await one.signIn(), usingMcp(one)];
      const [start, end] = [{ date: '2030-01-07' }, { date: '2030-01-08' }];
      one.google.control({
        files: [
          { id: 'cells', rows: TASKS },
          { id: 'words', text: 'We ship on Monday.' },
        ],
        events: { [who.email]: [{ id: 'review', start, end }] },
        messages: { [who.email]: [{ threadId: 'hello', labelIds: ['INBOX'], raw: 'Subject: Hello\r\n\r\nHello' }] },
      });
      const earlier = one.google.calls.length;
      const texts = [
        await mcp.use(who, 'write_cells', { file: 'cells', range: 'B2', values: [['Done']] }),
        await mcp.use(who, 'edit_document', { file: 'words', edits: [{ old: 'Monday', new: 'Friday' }] }),
        await mcp.use(who, 'create_event', { title: 'New', start: '2030-01-09', end: '2030-01-09' }),
        await mcp.use(who, 'update_event', { event: 'review', start: '2030-01-10' }),
        await mcp.use(who, 'organize_mail', { threads: ['hello'], remove: ['INBOX'] }),
      ];
      costs.push(one.google.calls.slice(earlier).filter(({ ran }) => ran).length);
      assert.equal(texts.filter((text) => /undo/.test(text)).length, one === unset ? 0 : 5);
      assert.equal(
        (await mcp.listed(who)).some(({ name }) => name === 'undo'),
        one !== unset,
      );
      if (one === unset) assert.match(await mcp.fails(who, 'undo'), /can set UNDO_HOURS/);
      if (one === unset) assert.doesNotMatch((await who.browser.open(one.url)).text, /Stop and undo/);
    }
    assert.equal(costs[0], costs[1]);
    for (const name of ['kept_changes', 'old_content', 'session_changes']) assert.deepEqual(await unset.docs(name), []);
  });

  test('UNDO_HOURS is refused without Google’s MCP servers', () => {
    const { faults } = checkSettings({ UNDO_HOURS: '24' }, { secrets: [], rateLimited: [] });
    assert.match(faults.join(), /UNDO_HOURS needs UPSTREAM=mcp/);
  });
});
