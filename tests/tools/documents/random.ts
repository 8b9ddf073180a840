// Random documents, each with a random change. Every word differs from all others, so it can be found again.
import * as fc from 'fast-check';
import { markdownOf } from './apply.ts';
import { doc, h, item, p, person, picture, styled, table } from './build.ts';

const ENDINGS = [
  '',
  '',
  '',
  '',
  '',
  'é',
  '😀',
  '👩‍👩‍👧',
  '*',
  '_',
  '|',
  '.',
  '’s',
  '[x]',
  '<',
  '`',
  '\\',
  '字',
  '!',
  '&amp;',
  '~',
];
const MARKS = [{}, {}, {}, {}, { bold: true }, { bold: true }, { italic: true }, { bold: true, italic: true }];
const RARE = [
  { strikethrough: true },
  { link: { url: 'https://example.com/a_(b)' } },
  { baselineOffset: 'SUPERSCRIPT' },
];
const SHAPES = [
  {},
  {},
  {},
  { heading: 1 },
  { heading: 2 },
  { list: 'bullets' },
  { list: 'bullets' },
  { list: 'numbers' },
];

/** `pick(n)` gives a whole number below n. */
function maker(pick, hasObjects) {
  let count = 0;
  const one = (all) => all[pick(all.length)];
  const some = (least, most, make) => Array.from({ length: least + pick(most - least + 1) }, make);
  const marks = () => one(pick(8) ? MARKS : RARE);
  // The size of the font stands for all that Markdown does not show.
  const word = () => ({ text: `w${++count}x${one(ENDINGS)}`, marks: marks(), size: pick(3) ? undefined : 8 + pick(9) });
  const object = () => ({ object: pick(2) ? picture(`kix.${++count}`) : person(`P${++count}`, 'p@example.com') });
  const shape = () => ({ level: pick(3) ? 0 : 1 + pick(2), ...one(SHAPES) });
  const paragraph = (isOld) => ({
    ...shape(),
    words: some(1, 5, () => (isOld && hasObjects && !pick(12) ? object() : word())),
    alignment: pick(4) ? undefined : 'CENTER',
  });
  const cell = (isOld) => some(0, pick(4) ? 1 : 2, () => ({ ...paragraph(isOld), heading: 0, list: undefined }));
  const grid = (isOld, width = 1 + pick(3)) => ({ rows: some(1, 3, () => some(width, width, () => cell(isOld))) });
  const block = (isOld) => (pick(6) ? paragraph(isOld) : grid(isOld));
  return { one, some, marks, word, shape, paragraph, cell, block };
}

function paragraphJson({ words, heading, list, level, alignment }) {
  const parts = words.flatMap(({ text, marks, size, object }, index) => {
    const space = styled(' ', words[index - 1]?.marks === marks ? (marks ?? {}) : {});
    const style = { ...marks, ...(size && { fontSize: { magnitude: size, unit: 'PT' } }) };
    return [...(index > 0 ? [space] : []), object ?? styled(text, style)];
  });
  const made = heading ? h(heading, ...parts) : list ? item(list, level, ...parts) : p(...parts);
  return { ...made, paragraphStyle: { ...made.paragraphStyle, ...(alignment && { alignment }) } };
}

function jsonOf(blocks) {
  const cellJson = (cell) => (cell.length > 0 ? cell.map(paragraphJson) : '');
  return doc(
    ...blocks.flatMap((block, index) => {
      if (!block.rows) return [paragraphJson(block), ...(block.hasSpacer ? [''] : [])];
      const before = blocks[index - 1]?.words ? [] : [''];
      return [...before, table(...block.rows.map((row) => row.map(cellJson))), ...(blocks[index + 1] ? [] : [''])];
    }),
    ...(blocks.length > 0 ? [] : ['']),
  );
}

/** Each changes `blocks` at `at`, and leaves alone the objects that it does not touch. */
function changesOf(pick, make) {
  const inWords = (paragraph) => {
    const words = [...paragraph.words];
    const at = pick(words.length);
    if (!pick(3) && words[at].text) words[at] = { ...words[at], marks: make.marks() };
    else words.splice(at + pick(2), pick(3), ...make.some(0, 2, make.word));
    return { ...paragraph, words: words.length > 0 ? words : [make.word()] };
  };
  const inCell = (cell) => (cell.length > 0 && pick(3) ? cell.with(0, inWords(cell[0])) : make.cell());
  const ofTable = ({ rows }) => {
    const [down, across] = [pick(rows.length), pick(rows[0].length)];
    const side = pick(2);
    return make.one([
      () => rows.with(down, rows[down].with(across, inCell(rows[down][across]))),
      () => rows.with(down, rows[down].map(inCell)),
      () =>
        rows.toSpliced(
          down + side,
          0,
          rows[0].map(() => make.cell()),
        ),
      () => (rows.length > 1 ? rows.toSpliced(down, 1) : rows),
      () => rows.map((row) => row.toSpliced(across + side, 0, make.cell())),
      () => (rows[0].length > 1 ? rows.map((row) => row.toSpliced(across, 1)) : rows),
    ])();
  };
  const edit = (blocks, at) => blocks.with(at, blocks[at].rows ? { rows: ofTable(blocks[at]) } : inWords(blocks[at]));
  return [
    ...[edit, edit, edit],
    (blocks, at) => blocks.toSpliced(at + pick(2), 0, ...make.some(1, 3, () => make.block())),
    (blocks, at) => blocks.toSpliced(at, 1 + pick(2)),
    (blocks, at) => blocks.toSpliced(at, 1 + pick(2), ...make.some(1, 2, () => make.block())),
    (blocks, at) =>
      blocks[at].rows ? edit(blocks, at) : blocks.with(at, { words: blocks[at].words, ...make.shape() }),
    (blocks, at) => {
      const { words = [] } = blocks[at];
      const halves = [words.slice(0, 1), words.slice(1)].map((half) => ({ ...blocks[at], words: half }));
      return words.length > 1 ? blocks.toSpliced(at, 1, ...halves) : edit(blocks, at);
    },
    (blocks, at) => {
      const [first, second] = [blocks[at], blocks[at + 1]];
      if (!first.words || !second?.words) return edit(blocks, at);
      return blocks.toSpliced(at, 2, { ...first, words: [...first.words, ...second.words] });
    },
  ];
}

/** The edit that a model would write: the lines or the words that differ, with enough around them to occur once. */
function editBetween(before, after, pick) {
  const split = pick(2) ? (text) => text.split(/(?<=\n)/) : (text) => text.split(/(?<=\s)|(?=\s)/);
  const [old, wanted] = [split(before), split(after)];
  let [head, tail] = [0, 0];
  const most = Math.min(old.length, wanted.length);
  while (head < most && old[head] === wanted[head]) head++;
  while (head + tail < most && old.at(-1 - tail) === wanted.at(-1 - tail)) tail++;
  for (let margin = pick(3); ; margin++) {
    const part = (all) => all.slice(Math.max(head - margin, 0), all.length - Math.max(tail - margin, 0)).join('');
    const edit = { old: part(old), new: part(wanted) };
    if (edit.old.trim() && before.indexOf(edit.old) === before.lastIndexOf(edit.old)) return edit;
  }
}

export function caseOf(seed, hasObjects = true) {
  let state = seed;
  const pick = (below) => (((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * below) | 0;
  const make = maker(pick, hasObjects);
  const blocks = make.some(1, 9, () => ({ ...make.block(true), hasSpacer: !pick(6) }));
  const changed = make.one(changesOf(pick, make))(blocks, pick(blocks.length));
  const [json, wanted] = [jsonOf(blocks), markdownOf(jsonOf(changed))];
  const untouched = blocks.filter((block) => changed.includes(block));
  const wordsIn = (all) => all.flatMap((block) => block.rows?.flat(2) ?? [block]).flatMap(({ words }) => words);
  const keptWords = wordsIn(blocks).filter((word) => word.text && wordsIn(changed).includes(word));
  return {
    json,
    wanted,
    edits: [editBetween(markdownOf(json), wanted, pick)],
    /** A word from each paragraph that must stay exactly as it is. */
    untouched: wordsIn(untouched).flatMap(({ text }) => text ?? []),
    keptWords: keptWords.map(({ text }) => text),
  };
}

export const anySeed = fc.noShrink(fc.noBias(fc.nat()));
