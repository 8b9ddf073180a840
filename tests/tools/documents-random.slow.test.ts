import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { holds } from '../support/property.ts';
import { applied, markdownOf, paragraphsOf, plan, textOf } from './documents/apply.ts';
import { anySeed, caseOf } from './documents/random.ts';

/** Google counts the items itself, and the width of a number decides the indent below it. */
const unnumbered = (markdown) => markdown.replace(/^( *)\d+\. /gm, '$11. ');

/** The paragraph that holds a word, as each character with its style. */
function around(json, word) {
  const { elements, ...rest } = paragraphsOf(json).find((paragraph) => textOf(paragraph).includes(word));
  const units = elements.flatMap(({ textRun, person, inlineObjectElement }) =>
    textRun
      ? textRun.content.split('').map((unit) => [unit, textRun.textStyle])
      : [['\ufffc', person ?? inlineObjectElement]],
  );
  const at = textOf({ elements }).indexOf(word);
  return { paragraph: { ...rest, units }, word: units.slice(at, at + word.length) };
}

function check(seed) {
  const { json, edits, wanted, untouched, keptWords } = caseOf(seed);
  const [before, after] = [applied(json, []), applied(json, plan(json, edits).requests)];
  assert.equal(unnumbered(markdownOf(after)), unnumbered(wanted));
  for (const word of untouched) assert.deepEqual(around(after, word).paragraph, around(before, word).paragraph);
  for (const word of keptWords) assert.deepEqual(around(after, word).word, around(before, word).word);
}

describe('random edits to random documents', () => {
  test('the text is what was asked for, and all that was not touched is identical', () => holds(anySeed, check));

  test('a whole document given back as it was read changes nothing', () =>
    holds(anySeed, (seed) => {
      const { json } = caseOf(seed);
      assert.deepEqual(plan(json, [{ old: markdownOf(json), new: markdownOf(json) }]).requests, []);
    }));

  test('as suggestions, they give the same text once accepted, and the old text once rejected', () =>
    holds(anySeed, (seed) => {
      const { json, edits, wanted } = caseOf(seed);
      const { requests } = plan(json, edits, true);
      // The stand-in cannot suggest a column.
      if (requests.some((request) => request.insertTableColumn ?? request.deleteTableColumn)) return;
      // Nor can it build one suggestion for a bullet on another, so there the marks of lists are left out.
      const isRelisted = ['deleteParagraphBullets', 'createParagraphBullets'].every((kind) =>
        requests.some((one) => one[kind]),
      );
      const shown = isRelisted
        ? (markdown) => markdown.replace(/\n*^ *(?:- |\d+\. )?/gm, '\n').replace(/\n+/g, '\n')
        : unnumbered;
      assert.equal(shown(markdownOf(applied(json, requests, 'accepted'))), shown(wanted));
      assert.equal(markdownOf(applied(json, requests, 'rejected')), markdownOf(json));
    }));
});
