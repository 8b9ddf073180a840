import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { lookAtSegment } from '../../shared/tools/documents/undo/look.ts';
import { reverseBatch } from '../../shared/tools/documents/undo/record.ts';
import { applied, markdownOf, plan } from '../tools/documents/apply.ts';
import { doc, h, item, p, person, picture, styled, table } from '../tools/documents/build.ts';
import { anySeed, caseOf } from '../tools/documents/random.ts';
import { looksOf } from './looks.ts';

const holds = (...property) => fc.assert(fc.property(...property), { seed: 20261221, numRuns: 120 });

const edited = (json, ...edits) => applied(json, plan(json, edits).requests);

/** Makes the edits. `undo` gives the document that results, or why nothing is sent. */
function edit(given, ...edits) {
  const before = applied(given, []);
  const { requests } = plan(before, edits);
  const kept = JSON.parse(JSON.stringify(reverseBatch(before, requests)));
  function undo(now, mayHaveRun = false) {
    const found = kept.map((segment) => lookAtSegment(now, segment, mayHaveRun));
    return found.find((one) => typeof one === 'string') ?? applied(now, JSON.parse(JSON.stringify(found.flat())));
  }
  return { before, after: applied(before, requests), because: kept.because, undo };
}

describe('the undo of a random edit to a random document', () => {
  test('restores every character, style, list and table, and is offered for most', async () => {
    const offered = [];
    await holds(anySeed, (seed) => {
      const { json, edits } = caseOf(seed, false);
      const { before, after, because, undo } = edit(json, ...edits);
      offered.push(!because);
      if (!because) assert.deepEqual(looksOf(undo(after)), looksOf(before));
    });
    assert.ok(offered.filter(Boolean).length > 0.9 * offered.length, `${offered.filter(Boolean).length} were offered`);
  });

  test('finds its place below what a colleague has added, and keeps that', async () => {
    const above = (json) => applied(json, [{ insertText: { location: { index: 1 }, text: 'More 😀\nAnd more\n' } }]);
    let found = 0;
    await holds(anySeed, (seed) => {
      const { json, edits } = caseOf(seed);
      const start = applied(json, [
        { insertText: { location: { index: 1 }, text: 'Top\nNext\n' } },
        { deleteParagraphBullets: { range: { startIndex: 1, endIndex: 10 } } },
      ]);
      if (markdownOf(start).split(edits[0].old).length !== 2) return;
      const { before, after, because, undo } = edit(start, ...edits);
      const now = because ? 'no undo' : undo(above(after));
      if (typeof now === 'string') return;
      found++;
      assert.equal(markdownOf(now), markdownOf(above(before)));
    });
    assert.ok(found > 60, `${found} were found`);
  });
});

describe('the undo of an edit to a document', () => {
  const notes = doc(h(1, 'Plan'), 'We ship on Monday.', 'Then we rest.', 'The end.');
  const moved = edit(notes, { old: 'Monday', new: 'Friday' });

  test('keeps what a colleague wrote in the paragraphs on both sides', () => {
    const now = edited(moved.after, { old: 'Plan', new: 'New plan' }, { old: 'rest', new: 'party' });
    assert.match(markdownOf(moved.undo(now)), /New plan\s+We ship on Monday.\s+Then we party/);
  });

  test('is skipped once a colleague has changed the text or the style of that paragraph', () => {
    for (const wanted of ['Sunday', '**Friday**', 'Friday at noon', '[Friday](https://example.com)'])
      assert.equal(moved.undo(edited(moved.after, { old: 'Friday', new: wanted })), 'changed', wanted);
    assert.equal(moved.undo(edited(moved.after, { old: 'We ship on Friday.', new: '' })), 'changed');
  });

  test('is skipped once a colleague has typed between the paragraphs that it added', () => {
    const { after, undo } = edit(notes, { old: 'Then we rest.', new: 'Then we rest.\n\nOne\n\nTwo' });
    assert.equal(undo(edited(after, { old: 'One', new: 'One\n\nTheirs' })), 'changed');
  });

  test('does not take another cell that reads the same for its own', () => {
    const grid = doc('Tasks', table(['Task', 'Done'], ['Paint', 'No'], ['Sweep', 'No']), '');
    const { after, undo } = edit(grid, { old: 'Paint | No', new: 'Paint | Yes' });
    assert.equal(
      undo(edited(after, { old: 'Paint | Yes', new: 'Paint | Later' }, { old: 'Sweep | No', new: 'Sweep | Yes' })),
      'changed',
    );
  });

  test('does not put back a paragraph that someone has put back already', () => {
    const { before, after, undo } = edit(notes, { old: 'Then we rest.\n\n', new: '' });
    assert.equal(undo(before), 'restored');
    assert.equal(undo(edited(before, { old: 'Plan', new: 'New plan' })), 'changed');
    // After an undo whose outcome is unknown, a colleague may have reworded what it put back.
    assert.equal(undo(edited(before, { old: 'rest', new: 'party' }), true), 'changed');
    assert.deepEqual(looksOf(undo(after, true)), looksOf(before));
  });

  test('leaves no underline at the end of text that a link had replaced', () => {
    const json = doc('Top', 'Text near the end.', 'Final paragraph.');
    const { before, after, undo } = edit(json, {
      old: 'Text near the end.\n\nFinal paragraph.',
      new: '1. [Link](https://example.com)',
    });
    assert.deepEqual(looksOf(undo(after)), looksOf(before));
  });

  test('brings back the numbers of a list whose first item it deleted', () => {
    const list = doc('Steps', item('numbers', 0, 'One'), item('numbers', 1, 'Inner'), item('numbers', 0, 'Two'), 'End');
    const { before, after, undo } = edit(list, { old: '1. One\n', new: '' });
    assert.deepEqual(looksOf(undo(after)), looksOf(before));
  });

  test('brings back a whole list that is numbered 1, 1.1, 1.1.1', () => {
    const range = { startIndex: 5, endIndex: 12 };
    const list = applied(doc('Top', 'One', 'Two', 'End'), [
      { createParagraphBullets: { range, bulletPreset: 'NUMBERED_DECIMAL_NESTED' } },
    ]);
    const { before, after, undo } = edit(list, { old: '1. One\n2. Two\n', new: '' });
    assert.deepEqual(looksOf(undo(after)), looksOf(before));
  });

  test('is not offered for a deleted picture or chip, nor for a heading that a link leads to', () => {
    for (const object of [picture('kix.1'), person('Pat', 'pat@example.com')]) {
      const json = doc('Top', p('See ', object, ' here'), 'End');
      const line = markdownOf(applied(json, [])).split('\n\n')[1];
      assert.match(edit(json, { old: line, new: 'Gone' }).because, /a picture, a chip/);
    }
    const heading = h(1, 'Target');
    heading.paragraphStyle.headingId = 'h.target';
    const linked = doc(p(styled('Jump', { link: { headingId: 'h.target' } })), heading, 'End');
    assert.match(edit(linked, { old: '# Target\n\n', new: '' }).because, /a heading that a link leads to/);
  });
});
