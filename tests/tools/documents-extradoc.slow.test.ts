// The same requests on a model of the Docs API that others wrote.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { before, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { needs, tool } from '../support/needs.ts';
import { applied, paragraphsOf, plan, textOf } from './documents/apply.ts';
import { EXAMPLES } from './documents/examples.ts';
import { caseOf } from './documents/random.ts';

/** extradoc finds no child tab, and deletes nothing in a table within a table. */
const BEYOND_IT = ['a child tab', 'a table within a cell'];

/** Leaves out where extradoc departs from Google's reference, and only for a batch that meets that. */
function comparable({ tabs }, requests) {
  const has = (kind) => requests.some((request) => request[kind]);
  const segments = tabs.flatMap(({ documentTab: { body, footnotes, headers } }) => [body, footnotes, headers]);
  // It drops the pictures and chips of a paragraph that it changes. Google deletes only the given range.
  let text = paragraphsOf(segments).map(textOf).join('').replaceAll('\ufffc', '');
  // It keeps the tabs that give an item its level. Google removes them.
  if (has('createParagraphBullets')) text = text.replace(/^\t+/gm, '');
  // It adds a blank paragraph after a table. Google adds one newline, before the table.
  if (has('insertTable')) text = text.replace(/\n+/g, '\n');
  return text;
}

/** The tabs that extradoc keeps would shift every later request that counts on their being gone. */
function countsOnRemovedTabs(requests) {
  const nested = requests.findIndex(
    (one, at) => one.createParagraphBullets && /^\t/.test(requests[at - 1]?.insertText?.text),
  );
  const start = requests[nested]?.createParagraphBullets.range.startIndex;
  return requests
    .slice(nested + 1)
    .some(({ insertText, insertTable }) => (insertText ?? insertTable)?.location.index > start);
}

describe("edit_document's requests on extradoc's model", needs('extradoc'), () => {
  const examples = EXAMPLES.map(([name, json, edits]) => ({ name, json, edits }));
  const random = Array.from({ length: 200 }, (_, seed) => ({
    name: `seed ${seed}`,
    ...caseOf(Math.imul(seed, 2654435761), false),
  }));
  let cases;
  before(() => {
    cases = [...examples, ...random]
      .map(({ name, json, edits }) => ({ name, json, requests: plan(json, edits).requests }))
      .filter(({ name, requests }) => !BEYOND_IT.includes(name) && !countsOnRemovedTabs(requests));
  });

  test('they give the same text as on the stand-in', (t) => {
    const script = fileURLToPath(new URL('documents/other-model.py', import.meta.url));
    const outcomes = JSON.parse(
      execFileSync(tool('extradoc'), [script], { input: JSON.stringify(cases), maxBuffer: 2 ** 28 }),
    );
    t.diagnostic(`${cases.length} of ${examples.length + random.length} batches compared`);
    assert.ok(cases.length > 240);
    const differences = cases.flatMap(({ name, json, requests }, index) => {
      const ours = comparable(applied(json, requests), requests);
      const theirs = outcomes[index].error ?? comparable(outcomes[index], requests);
      return ours === theirs ? [] : [{ name, ours, theirs, requests: JSON.stringify(requests) }];
    });
    assert.deepEqual(differences, []);
  });
});
