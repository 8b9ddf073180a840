import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { applied, markdownOf, paragraphsOf, plan, textOf } from './documents/apply.ts';
import {
  bold,
  doc,
  footnote,
  h,
  item,
  link,
  named,
  p,
  person,
  picture,
  SECTION,
  styled,
  tab,
  table,
  withTabs,
} from './documents/build.ts';
import { edit, EXAMPLES, twice } from './documents/examples.ts';

const edited = (json, ...edits) => applied(json, plan(json, edits).requests);
const kindsOf = ({ requests }) => requests.flatMap(Object.keys);
const styleOf = (json, text) =>
  paragraphsOf(json)
    .flatMap(({ elements }) => elements)
    .find(({ textRun }) => textRun?.content.includes(text)).textRun.textStyle;
const paragraphWith = (json, text) => paragraphsOf(json).find((paragraph) => textOf(paragraph).includes(text));

describe('edits to a document', () => {
  for (const [name, json, edits, expected] of EXAMPLES) {
    test(name, () => assert.equal(markdownOf(edited(json, ...edits)), expected));
  }

  test('one word in a quoted sentence is one insertion and one deletion', () => {
    const { requests, passages } = plan(doc('We meet on Monday at ten.'), [
      edit('meet on Monday at', 'meet on Friday at'),
    ]);
    assert.deepEqual(requests, [
      { insertText: { location: { index: 18, tabId: 't.0' }, text: 'Friday' } },
      { deleteContentRange: { range: { startIndex: 12, endIndex: 18, tabId: 't.0' } } },
    ]);
    assert.deepEqual(passages, ['We meet on Friday at ten.']);
  });

  test('making text bold, or a paragraph a heading, deletes nothing', () => {
    assert.deepEqual(kindsOf(plan(doc('A fine day'), [edit('fine', '**fine**')])), ['updateTextStyle']);
    assert.deepEqual(kindsOf(plan(doc('A fine day'), [edit('A fine day', '## A fine day')])), ['updateParagraphStyle']);
  });

  test('a new word looks like the one that it replaces', () => {
    const red = { foregroundColor: { color: { rgbColor: { red: 1 } } }, underline: true };
    const after = edited(doc(p('Due ', styled('Monday', red), ' noon')), edit('Monday', 'Friday'));
    assert.deepEqual([styleOf(after, 'Friday'), styleOf(after, 'noon')], [red, {}]);
  });

  test('text after a title is plain, and a reworded title stays a title', () => {
    const title = named('TITLE', styled('Plan', { fontSize: { magnitude: 40, unit: 'PT' } }));
    const after = edited(
      doc({ ...title, paragraphStyle: { namedStyleType: 'TITLE', alignment: 'CENTER' } }),
      edit('# Plan', '# Scheme\n\nWords'),
    );
    assert.deepEqual(paragraphWith(after, 'Scheme').paragraphStyle, { namedStyleType: 'TITLE', alignment: 'CENTER' });
    assert.deepEqual(
      [paragraphWith(after, 'Words').paragraphStyle, styleOf(after, 'Words')],
      [{ namedStyleType: 'NORMAL_TEXT', direction: 'LEFT_TO_RIGHT' }, {}],
    );
  });

  test('a new item joins the list beside it, also at its top', () => {
    const json = doc(h(1, 'Steps'), item('numbers', 0, 'Mix'));
    const after = edited(json, edit('1. Mix', '1. Weigh\n2. Mix'), edit('', '3. Bake'));
    assert.deepEqual(
      paragraphsOf(after).map(({ bullet }) => bullet?.listId),
      [undefined, 'numbers', 'numbers', 'numbers'],
    );
  });

  test('a picture is inserted by its address', () => {
    const json = doc('Logo: here');
    const { requests } = plan(json, [edit('here', '![logo](https://example.com/a.png) **ours**')]);
    assert.deepEqual(
      requests.flatMap(({ insertInlineImage }) => insertInlineImage?.uri ?? []),
      ['https://example.com/a.png'],
    );
    assert.match(markdownOf(applied(json, requests)), /^Logo: !\[picture\]\(\S+\) \*\*ours\*\*$/);
  });

  test('the passage shows each changed place of a long table, and where text was removed', () => {
    const rows = Array.from({ length: 200 }, (_, row) => [`Row ${row}.`, 'open']);
    const json = doc('First', 'Second', 'Third', table(...rows), '');
    const edits = [edit('Row 5.|open', 'Row 5.|done'), edit('Row 150.|open', 'Row 150.|late'), edit('Second', '')];
    assert.deepEqual(plan(json, edits).passages, ['First\n\nThird', '|Row 5.|done|', '|Row 150.|late|']);
  });

  const grid = doc('', table(['a', 'b'], ['c', 'd']), '');
  const merged = doc('', table([{ blocks: 'Both', columnSpan: 2 }, ''], ['c', 'd']), '');
  const chips = doc(p('Ask ', person('Ann Lee', 'ann@example.com'), ' or see ', picture('kix.1')), 'End');
  for (const [name, json, edits, message] of [
    [
      'text that occurs twice',
      twice,
      [edit('Total', 'Sum')],
      /2 times.*In North > Costs: Total: 5.*In South > Costs: Total: 7/s,
    ],
    ['text that is not there', twice, [edit('Total: 8 euros', '')], /not in the document. The nearest.*Total: 5/s],
    ['text in another section', twice, [edit('Total: 7', '', 'North')], /not in that section.*In South > Costs/s],
    ['a heading that occurs twice', twice, [edit('', 'x', 'Costs')], /2 headings.*"Costs \(2\)".*South > Costs/s],
    ['a heading that is not there', twice, [edit('', 'x', 'West')], /No heading is called "West".*North/s],
    ['edits that overlap', twice, [edit('Total: 5', 'x'), edit(': 5', 'y')], /edits.0 and edits.1 overlap/],
    ['an edit with no text', twice, [edit('', ' ')], /neither old nor new/],
    ['half of an emoji', doc('Good 👍🏽'), [edit('👍', '👎')], /not in the document/],
    ['a row with a cell too many', grid, [edit('c', 'c|x')], /3 cells where its table has 2/],
    ['text for a cell that is hidden', merged, [edit('|Both|⇐|', '|Both|x|')], /would be hidden/],
    ['removing a merged row', merged, [edit('|Both|⇐|\n', '')], /merged cells/],
    ['a part of a chip', chips, [edit('Ann', 'Bob')], /Only a part of/],
    ['a new chip', chips, [edit('End', '[@Bob](mailto:bob@example.com)')], /cannot be added/],
    ['a copy of a picture', chips, [edit('End', '![picture](kix.1)')], /cannot be copied/],
    ['removing a section break', doc('a', SECTION, 'b'), [edit('[section break]', '')], /cannot be removed/],
    ['a horizontal line', doc('a'), [edit('', '---')], /horizontal line/],
    ['a horizontal line with spaces', doc('a'), [edit('', '* * *')], /horizontal line/],
    [
      'a link whose address stands apart',
      doc('a'),
      [edit('', '[b][1]\n\n[1]: https://example.com')],
      /where it stands/,
    ],
    ['a suggestion written as a tag', doc('a day'), [edit('day', '<del>day</del>')], /set suggest/],
    ['a new suggestion written as a tag', doc('a day'), [edit('day', 'day <ins>off</ins>')], /set suggest/],
    ['one mark of a pair', doc(p(bold('Total due'), ' now')), [edit('due** now', 'owed')], /both of its marks/],
    [
      'one end of a link',
      doc(p(link('the plan', 'https://example.com'), ' now')),
      [edit('[the', 'a')],
      /both of its marks/,
    ],
    [
      'text of two tabs',
      withTabs(tab('t.0', 'A', ['one']), tab('t.1', 'B', ['two'])),
      [edit('one\n\n=== Tab: B (t.1) ===\n\ntwo', 'x')],
      /one tab/,
    ],
    ['a new footnote', doc(p('a', footnote('f', '1'))), [edit('a', 'a[^2]')], /cannot be added/],
  ]) {
    test(`it refuses ${name}`, () => assert.throws(() => plan(json, edits), { fault: 'wrong_shape', message }));
  }
});
