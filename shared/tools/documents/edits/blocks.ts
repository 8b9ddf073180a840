// The requests that turn a passage's paragraphs and tables into the wanted ones. They run from the end backwards.
import type { Block, Cell, Paragraph, Table } from '../../../editors/documents/content.ts';
import { align, type Hunk, pairUp } from './align.ts';
import { type Atom, keyOfParagraph, likeness, type NewBlock, type NewParagraph, type NewTable } from './atoms.ts';
import { type OldParagraph, refused } from './atoms.ts';
import { checkRemovable } from './paragraphs.ts';
import type { Passage } from './passage.ts';
import { type Placed, plainSteps } from './shapes.ts';
import { deleteRange, type Step } from './steps.ts';
import { type Around, changeStretch } from './stretch.ts';
import { changeTable, newTable } from './tables.ts';
import { newlineStyling, styleSteps } from './text-styles.ts';

type OldBlock = OldParagraph | Table;

interface Setting {
  readonly atoms: Passage['atoms'];
  readonly suggests: boolean;
}

const shownIn = (blocks: readonly Block[], { atoms }: Setting): OldBlock[] =>
  blocks.flatMap((block): OldBlock[] => {
    if (block.kind === 'table') return [block];
    const own = atoms.get(block);
    return own ? [{ kind: 'paragraph', paragraph: block, atoms: own }] : [];
  });

const asParagraph = (block?: OldBlock): OldParagraph | undefined => (block?.kind === 'paragraph' ? block : undefined);
const blockOf = (old: OldBlock): Block => (old.kind === 'table' ? old : old.paragraph);
const readCell = ({ paragraphs }: Cell, setting: Setting): OldParagraph[] =>
  shownIn(paragraphs, setting).filter((block) => block.kind === 'paragraph');

const paragraphsIn = (block: OldBlock, setting: Setting): OldParagraph[] =>
  block.kind === 'table'
    ? block.rows.flatMap(({ cells }) => cells.flatMap((cell) => readCell(cell, setting)))
    : [block];
const oldAtoms = (blocks: readonly OldBlock[], setting: Setting): Atom[] =>
  blocks.flatMap((block) => paragraphsIn(block, setting)).flatMap(({ atoms }) => [...atoms, { text: ' ', marks: {} }]);
const newAtoms = (block: NewBlock): Atom[] =>
  (block.kind === 'table' ? block.rows.flat(2) : [block]).flatMap(({ atoms }) => [...atoms, { text: ' ', marks: {} }]);

/** Paragraphs, with any new tables among them. */
function changeParagraphs(old: readonly OldParagraph[], wanted: readonly NewBlock[], around: Around): Step[] {
  const paragraphs = wanted.filter((block): block is NewParagraph => block.kind === 'paragraph');
  const { steps, placed } = changeStretch(old, paragraphs, around);
  let count = 0;
  const tables = wanted.map((block): Step[] => {
    if (block.kind === 'table') return tableAfter(block, placed[count - 1], placed[0], old[0]?.paragraph, around);
    count++;
    return [];
  });
  return [...steps, ...tables.reverse().flat()];
}

/** A table splits a paragraph. It goes at the end of the one before, or else at the start of the one after. */
function tableAfter(
  table: NewTable,
  last: Placed | undefined,
  next: Placed | undefined,
  gone: Paragraph | undefined,
  around: Around,
): Step[] {
  const before = around.before?.paragraph.isFixture ? undefined : around.before?.paragraph;
  const end = last?.end ?? before?.end;
  const after = next ?? gone ?? around.after?.paragraph ?? around.blank();
  const at = end ? end - 1 : after?.start;
  if (at === undefined) throw refused('Google takes no table at that place.');
  const split = last ? last.from.at(-1) : before;
  const styles = split?.runs.slice(-2).map(({ style }) => style) ?? [];
  const made = newTable(table, at, around.suggests, styles[0]);
  const newline = split ? styleSteps([{ start: at, end: at + 1, ...newlineStyling(split, styles) }]) : [];
  const like = last ? { ...last.from.at(-1), ...last.wanted } : (before ?? next?.wanted ?? around.after?.paragraph);
  const [from, to] = end ? [at + 1, made.end + 1] : [at, made.end];
  return [made.make, ...newline, ...(like ? plainSteps(from, to, like) : []), ...made.write];
}

/** Where to cut the new blocks, so that each side of a removed table gets those that are most like it. */
function cutAt(before: readonly Atom[], after: readonly Atom[], wanted: readonly NewBlock[]): number {
  const [left, right] = [likeness(before), likeness(after)];
  let [sum, best, cut] = [0, 0, 0];
  for (const [index, block] of wanted.entries()) {
    sum += left(newAtoms(block)) - right(newAtoms(block));
    if (sum >= best) [best, cut] = [sum, index + 1];
  }
  return cut;
}

type Part = Hunk<OldBlock, NewBlock>;

/** Parts that are each one old table, with or without a successor, or have no old table. */
function aroundTables({ old, wanted }: Part, setting: Setting): Part[] {
  const pairs = pairUp(
    { old: old.filter((block) => block.kind === 'table'), wanted: wanted.filter((block) => block.kind === 'table') },
    (one, other) => likeness(oldAtoms([one], setting))(newAtoms(other)),
  );
  const parts: Part[] = [];
  let [from, to] = [0, 0];
  for (const [index, [table, successor]] of pairs.entries()) {
    if (!table) continue;
    const place = old.indexOf(table, from);
    const [nextTable, nextSuccessor] = pairs.slice(index).find(([one, other]) => one && other) ?? [];
    const stop = nextSuccessor ? wanted.indexOf(nextSuccessor, to) : wanted.length;
    const rest = old.slice(place + 1, nextTable && old.indexOf(nextTable, place));
    const cut = successor
      ? stop
      : to + cutAt(oldAtoms(old.slice(from, place), setting), oldAtoms(rest, setting), wanted.slice(to, stop));
    parts.push({ old: old.slice(from, place), wanted: wanted.slice(to, cut), isSame: false });
    parts.push({ old: [table], wanted: successor ? [successor] : [], isSame: false });
    [from, to] = [place + 1, successor ? cut + 1 : cut];
  }
  return [...parts, { old: old.slice(from), wanted: wanted.slice(to), isSame: false }];
}

function tableSteps(table: Table, wanted: NewBlock | undefined, setting: Setting): Step[] {
  if (wanted?.kind !== 'table') {
    checkRemovable(paragraphsIn(table, setting).flatMap(({ atoms }) => atoms));
    return deleteRange(table.start, table.end);
  }
  return changeTable(table, wanted, {
    read: (cell) => readCell(cell, setting),
    change: (cell, text) => changeBlocks(cell.paragraphs, cell.paragraphs, text, setting),
    suggests: setting.suggests,
  });
}

/** `blocks` are the passage's, and `all` those of its segment or cell, blank ones included. */
export function changeBlocks(
  blocks: readonly Block[],
  all: readonly Block[],
  wanted: readonly NewBlock[],
  setting: Setting,
): Step[] {
  const old = shownIn(blocks, setting);
  const keyed = <T extends OldBlock | NewBlock>(
    block: T,
    table: string,
  ): { block: T; key: string; isAnchor: boolean } => {
    const one: OldBlock | NewBlock = block;
    const key = one.kind === 'table' ? table : keyOfParagraph('paragraph' in one ? one.paragraph : one, one.atoms);
    return { block, key, isAnchor: key.includes('\0') };
  };
  const parts = align(
    old.map((block) => keyed(block, 'old')),
    wanted.map((block) => keyed(block, 'new')),
  ).flatMap((hunk) => {
    const part = { ...hunk, old: hunk.old.map(({ block }) => block), wanted: hunk.wanted.map(({ block }) => block) };
    return part.isSame ? [part] : aroundTables(part, setting);
  });

  let passed = 0;
  const steps = parts.map((part): Step[] => {
    const [before, after] = [old[passed - 1], old[(passed += part.old.length)]];
    const [first] = part.old;
    if (part.isSame || part.old.length + part.wanted.length === 0) return [];
    if (first?.kind === 'table') return tableSteps(first, part.wanted[0], setting);
    const blank = (): Block | undefined => all[before ? all.indexOf(blockOf(before)) + 1 : 0];
    const around = { before: asParagraph(before), after: asParagraph(after), blank, suggests: setting.suggests };
    return changeParagraphs(
      part.old.filter((block) => block.kind === 'paragraph'),
      part.wanted,
      around,
    );
  });
  return steps.reverse().flat();
}
