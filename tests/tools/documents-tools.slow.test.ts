import assert from 'node:assert/strict';
import { afterEach, describe, test } from 'node:test';
import { calling, member, OUTSIDER } from '../support/calls.ts';
import { link, useFileTools } from '../support/files.ts';
import { dataOf } from '../support/mcp.ts';
import { eventually } from '../support/stack.ts';
import { doc, h, p, styled, tab, withTabs } from './documents/build.ts';

const PLAN = [h(1, 'Dates'), 'We meet on Monday.', h(1, 'Costs'), 'We pay on Monday.'];
const TO_FRIDAY = [{ old: 'Monday', new: 'Friday', section: 'Dates' }];
const TABS = withTabs(tab('t.0', 'First', ['Same']), tab('t.second', 'Second', ['Same']));

describe("documents, through a broker and Google's MCP server", () => {
  const tools = useFileTools({ UPSTREAM: 'mcp' });
  const { broker, add, use, fails, read, counted } = tools;
  const { received } = calling(broker);
  let count = 0;
  function open(document, facts = {}) {
    const id = `document-${++count}`;
    add({ id, document, ...facts });
    return link('document', id);
  }
  const colleagueTypes = (blocks, revisionId, facts) =>
    add({ id: `document-${count}`, document: { ...doc(...blocks), revisionId }, ...facts });
  async function approve(refusal, answer) {
    const { browser } = tools.session;
    await browser.submit(await browser.open(/http\S+/.exec(refusal)[0]), { answer });
  }
  afterEach(() => {
    broker.google.control({ faults: [], review: {}, replies: {} });
    broker.advance(60_000);
  });

  test('reading takes one request, and at most 1.3 times the text and 500 characters', async () => {
    const file = open(doc(...PLAN));
    const { result, requests } = await counted(() => use('read_file', { file }));
    assert.deepEqual(requests, ['docs.read_doc']);
    assert.equal(dataOf(result), '# Dates\n\nWe meet on Monday.\n\n# Costs\n\nWe pay on Monday.');
    assert.ok(result.length <= 1.3 * 49 + 500);
    assert.equal(await read(file, { section: 'costs' }), '# Costs\n\nWe pay on Monday.');
  });

  test('changing a word under a heading takes 4 requests and 1,000 characters, however long its paragraph', async () => {
    const filler = 'And so on. '.repeat(500);
    const file = open(doc(h(1, 'Dates'), `${filler}We meet on Monday. ${filler}`, ...PLAN.slice(2)));
    const { result, requests } = await counted(() => use('edit_document', { file, edits: TO_FRIDAY }));
    assert.deepEqual(requests.toSorted(), [
      'docs.read_doc',
      'docs.update_doc',
      'drive.get_file_metadata',
      'drive.get_file_permissions',
    ]);
    assert.match(result, /^Edited\..*We meet on Friday\./s);
    assert.ok(result.length <= 1000);
    assert.deepEqual((await read(file)).match(/\w+day/g), ['Friday', 'Monday']);
  });

  test('a document whose JSON is 12 MiB is read in pages and edited, and one over 16 MiB is explained', async () => {
    const heavy = (megabytes) => {
      const style = { weightedFontFamily: { fontFamily: 'x'.repeat(2 ** 20 / 64) } };
      return doc(
        ...Array.from({ length: megabytes * 64 }, (_, line) =>
          p(styled(`Line ${line}. ${'word '.repeat(20)}end`, style)),
        ),
      );
    };
    const file = open(heavy(12));
    await use('edit_document', { file, edits: [{ old: 'Line 700.', new: 'Row 700.' }] });
    const pages = await tools.pages({ file });
    assert.ok(pages.length > 1);
    assert.equal(pages.join('\n').match(/^(?:Line|Row) \d+/gm).length, 768);
    assert.match(pages.at(-1), /^Row 700/m);
    assert.match(await fails('read_file', { file: open(heavy(17)) }), /over 16 MiB/);
  });

  test("a link's tab is the one that is read and edited, and with none all are", async () => {
    const file = open(TABS);
    const edits = [{ old: 'Same', new: 'New' }];
    assert.match(await fails('edit_document', { file, edits }), /2 times.*In First.*In Second/s);
    assert.match(await fails('edit_document', { file: `${file}?tab=t.third`, edits }), /lacks.*Second \(t\.second\)/s);
    await use('edit_document', { file: `${file}?tab=t.second`, edits });
    assert.equal(await read(`${file}?tab=t.second`), 'New');
    assert.equal(await read(file), '=== Tab: First (t.0) ===\n\nSame\n\n=== Tab: Second (t.second) ===\n\nNew');
  });

  test('if Google gives only the first tab, a read says so and an edit of another is refused', async () => {
    broker.google.control({ replies: { document: 'body' } });
    const [file, edits] = [open(TABS), [{ old: 'Same', new: 'New' }]];
    assert.match(
      await fails('edit_document', { file: `${file}?tab=t.second`, edits }),
      /only this document's first tab/,
    );
    assert.match(await use('read_file', { file }), /only the first tab.*Same/s);
  });

  test('if one edit has no match, nothing is sent', async () => {
    const input = { file: open(doc(...PLAN)), edits: [...TO_FRIDAY, { old: 'We play', new: 'x' }] };
    const { result, requests } = await counted(() => fails('edit_document', input));
    assert.match(result, /edits\.1\.old is not in the document.*We pay on Monday/s);
    assert.ok(!requests.includes('docs.update_doc'));
  });

  test('an edit that changes nothing says so, and edits sent as text are understood', async () => {
    const edits = JSON.stringify([{ old: 'We meet', new: 'We meet', section: null }]);
    assert.match(await use('edit_document', { file: open(doc(...PLAN)), edits }), /^Nothing was changed/);
  });

  test('the result says when a new list cannot start at the number that was given', async () => {
    const file = open(doc(...PLAN));
    const adding = (text) => use('edit_document', { file, edits: [{ old: '', new: text }] });
    assert.doesNotMatch(await adding('1. One\n\nWhy\n\n2. Two\n\nEnd'), /starts a new list/);
    assert.match(await adding('2024. A good year'), /numbered 2024 may read 1\. .* 2024\\\.$/m);
    assert.match(await read(file), /2\. Two\n\nEnd\n\n1\. A good year$/);
  });

  test('the list of tools describes an edit', async () => {
    const listed = (await tools.rpc('tools/list')).json.result.tools.find(({ name }) => name === 'edit_document');
    assert.deepEqual(Object.keys(listed.inputSchema.properties.edits.items.properties), ['old', 'new', 'section']);
    assert.ok(JSON.stringify(listed).length < 1300);
  });

  test('bad arguments name their fault', async () => {
    const file = open(doc(...PLAN));
    for (const [edits, message] of [
      [[], /1 to 100 edits/],
      [[{ old: 'a' }], /edits\.0.*must have old and new/],
      [[{ old_text: 'a', new: 'b' }], /edits\.0.*must have old and new/],
      [[{ old: 'We meet', new: '*a '.repeat(30_000) }], /too long for its many marks/],
      [[{ old: '', new: '*'.repeat(90_000) }], /too long for its many marks/],
      [[{ old: '', new: 'a\n'.repeat(2001) }], /over 2000 lines/],
    ]) {
      assert.match(await fails('edit_document', { file, edits }), message);
    }
    assert.match(
      await fails('edit_document', { file: link('spreadsheets', 'budget'), edits: TO_FRIDAY }),
      /write_cells/,
    );
  });

  test('a Word file gets the step to take', async () => {
    add({ id: 'word', mimeType: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document', text: 'x' });
    assert.match(
      await fails('edit_document', { file: link('document', 'word'), edits: TO_FRIDAY }),
      /Save as Google Docs/,
    );
  });

  test("a colleague's typing between the read and the write survives, and the edit lands at its word", async () => {
    const file = open({ ...doc(...PLAN), revisionId: 'first' });
    const [reads, writes] = [received('docs.read_doc').length, received('docs.update_doc').length];
    broker.google.control({ faults: [{ method: 'docs.update_doc', lagMs: 600, times: 1 }] });
    const editing = use('edit_document', { file, edits: TO_FRIDAY });
    await eventually(() =>
      assert.ok(
        received('docs.read_doc')
          .slice(reads)
          .some(({ ran }) => ran),
      ),
    );
    colleagueTypes(['A new start', ...PLAN], 'second');
    await editing;
    assert.equal(received('docs.update_doc').length, writes + 2);
    assert.equal(await read(file), 'A new start\n\n# Dates\n\nWe meet on Friday.\n\n# Costs\n\nWe pay on Monday.');
  });

  test('it tries again only once', async () => {
    const message = "The required revision ID 'first' does not match the latest revision.";
    broker.google.control({ faults: [{ method: 'docs.update_doc', status: 400, error: 'INVALID_ARGUMENT', message }] });
    const { result, requests } = await counted(() =>
      fails('edit_document', { file: open(doc(...PLAN)), edits: TO_FRIDAY }),
    );
    assert.match(result, /Nothing was changed, because someone is typing/);
    assert.equal(requests.filter((method) => method === 'docs.update_doc').length, 2);
  });

  test('a write whose answer is lost is not sent again', async () => {
    broker.google.control({ faults: [{ method: 'docs.update_doc', mode: 'lose-reply' }] });
    const file = open(doc('a'));
    assert.match(await fails('edit_document', { file, edits: [{ old: '', new: 'b' }] }), /^outcome_unknown/);
    assert.equal(await read(file), 'a\n\nb');
  });

  test("Google's questions do not go round in circles, though a colleague types while one waits", async () => {
    broker.google.control({ review: { outsideRead: 'ask', outsideWrite: 'ask', insideWrite: 'ask' } });
    const shared = { permissions: [member('bob@example.com', 'writer')] };
    const input = { file: open({ ...doc(...PLAN), revisionId: 'first' }, shared), edits: TO_FRIDAY };
    await approve(await fails('edit_document', input), 'ALLOW_ONCE');
    colleagueTypes(['A new start', ...PLAN], 'second', shared);
    await approve(await fails('edit_document', input), 'ALLOW_ONCE');
    assert.match(await use('edit_document', input), /^Edited/);
    assert.match(await read(input.file), /^A new start\n\n# Dates\n\nWe meet on Friday\./);
  });

  test("a picture's address waits for approval, as does a document that an outsider can read", async () => {
    for (const input of [
      { file: open(doc('a')), edits: [{ old: '', new: '![x](https://example.org/a.png?secret=1)' }] },
      { file: open(doc('a'), { permissions: [member(OUTSIDER)] }), edits: [{ old: '', new: 'b' }] },
    ]) {
      const refusal = await fails('edit_document', input);
      assert.match(refusal, /^approval_required/);
      assert.equal(await read(input.file), 'a');
      await approve(refusal, 'once');
      await use('edit_document', input);
      assert.match(await read(input.file), /^a\n\n(?:b|!\[picture\]\(\S+\))$/);
    }
  });

  test('suggest makes suggestions, also of a style alone', async () => {
    const file = open(doc(...PLAN));
    assert.match(await use('edit_document', { file, edits: TO_FRIDAY, suggest: true }), /^Suggested.*on Friday/s);
    assert.match(await read(file), /We meet on <del>Monday<\/del><ins>Friday<\/ins>\./);
    assert.match(
      await use('edit_document', { file, edits: [{ old: 'pay', new: '**pay**' }], suggest: true }),
      /^Suggested/,
    );
  });

  test('if Google ignores suggest, the result says that it edited, though older suggestions are there', async () => {
    const older = p(styled('Maybe', {}, { suggestedInsertionIds: ['suggest.old'] }));
    const file = open(doc(...PLAN, older), { ignoresSuggestMode: true });
    assert.match(
      await use('edit_document', { file, edits: TO_FRIDAY, suggest: true }),
      /^Google ignored suggest and EDITED/,
    );
    assert.match(await read(file), /We meet on Friday\./);
  });

  test('if the document cannot be read again, the result says that the suggestion is unconfirmed', async () => {
    const faults = [
      { method: 'docs.read_doc', times: 1 },
      { method: 'docs.read_doc', status: 500 },
    ];
    broker.google.control({ faults });
    const input = { file: open(doc(...PLAN)), edits: TO_FRIDAY, suggest: true };
    assert.match(await use('edit_document', input), /could not confirm.*Do not repeat/s);
  });

  test("a comment lies on its quotation, in the link's tab, and stays through an edit inside it", async () => {
    const file = `${open(withTabs(tab('t.0', 'A', ['😀 It’s due soon']), tab('t.1', 'B', ['😀😀 It’s due soon'])))}?tab=t.1`;
    const [, id] = /comment "(.+?)"/.exec(await use('comment', { file, text: 'When?', quote: "It's due soon" }));
    const { requests } = JSON.parse(received('docs.update_doc').at(-1).body).params.arguments;
    assert.deepEqual(requests[0].insertComment.range, { startIndex: 6, endIndex: 19, tabId: 't.1' });
    await use('edit_document', { file, edits: [{ old: 'It’s due soon', new: 'It’s wanted soon' }] });
    await use('comment', { file, text: 'May', reply_to: id, resolve: true });
    assert.match(await read(file, { comments: true }), /wanted soon.*resolved, on "It’s due soon".*When\?.*May/s);
  });
});
