// The smallest change that turns some paragraphs into others.
import { quote } from '../../../text/plain-text.ts';
import type { Paragraph } from '../../../editors/documents/content.ts';
import type { TextStyle } from '../../../editors/documents/docs-json.ts';
import { keyOfMarks } from '../../../editors/documents/marks.ts';
import { joined } from './align.ts';
import { type Atom, type NewParagraph, type OldAtom, type OldParagraph, refused, textOf } from './atoms.ts';
import { listSteps, needsNamedStyle, paragraphSteps, type Placed } from './shapes.ts';
import { deleteRange, insertText, type Step } from './steps.ts';
import {
  difference,
  fontOf,
  newlineStyleOf,
  newlineStyling,
  restyling,
  type Restyling,
  styleSteps,
  type Styling,
  styling,
} from './text-styles.ts';
import { type Change, compare, isNewline, type NewWord, newWords, type OldWord, oldWords } from './words.ts';

const startOf = ({ atoms, paragraph }: OldWord): number => atoms[0]?.place.start ?? paragraph.end - 1;
const endOf = ({ atoms, paragraph }: OldWord): number => atoms.at(-1)?.place.end ?? paragraph.end;

export function checkRemovable(atoms: readonly OldAtom[]): void {
  const fixed = atoms.find(({ place }) => place.run.object === 'fixed');
  if (fixed) throw refused(`${quote(fixed.text)} cannot be removed or moved. Keep it in new, or edit around it.`);
}

/** The indexes that a change replaces. `before` and `after` are the words beside it, which stay. */
function rangeOf({ old, wanted }: Change, before: OldWord | undefined, after: OldWord): [number, number] {
  const [first, last] = [old[0], old.at(-1)];
  const isAtStart = !before || isNewline(before);
  const left = isAtStart ? (first ?? after).paragraph.start : endOf(before);
  if (first && last) {
    if (!old.some(isNewline)) return [startOf(first), endOf(last)];
    // Space at a paragraph's edge is not shown, and goes with the newline.
    return [left, isAtStart && isNewline(last) ? after.paragraph.start : startOf(after)];
  }
  const isLines = isAtStart ? isNewline(after) || wanted.some(isNewline) : !(wanted[0] && isNewline(wanted[0]));
  const at = isLines ? left : startOf(after);
  return [at, at];
}

function checkChange({ old, wanted }: Change): void {
  checkRemovable(old.flatMap(({ atoms }) => atoms));
  if (old.some((word) => isNewline(word) && word.paragraph.isPinned)) {
    throw refused('That would join the cells of a table that is inside another. Change the text of each alone.');
  }
  const moved = wanted.flatMap(({ atoms }) => atoms).find(({ source }) => source?.run.object);
  if (moved) throw refused(`${quote(moved.text)} cannot be moved. Keep it where it is, and move the text around it.`);
}

/** Text and pictures, in order. */
function insertions(words: readonly NewWord[], start: number): Step[] {
  const steps: Step[] = [];
  let text = '';
  const flush = (): void => {
    if (text) steps.push(insertText(start, text));
    [start, text] = [start + text.length, ''];
  };
  for (const word of words) {
    const uri = word.atoms[0]?.picture;
    if (!uri) text += isNewline(word) ? '\n' : textOf(word.atoms);
    else {
      flush();
      steps.push({ kind: 'insertInlineImage', start: start++, fields: { uri } });
    }
  }
  flush();
  return steps;
}

/** The style of the text that an atom replaces, or else of the text beside it. */
function modelsFor({ old }: Change, beside: readonly (OldAtom | undefined)[]): (atom: Atom) => TextStyle | undefined {
  const all = [...old.flatMap(({ atoms }) => atoms.filter(({ text }) => text.trim())), ...beside];
  const models = all.flatMap((atom) => (atom && !atom.place.run.object ? [atom] : []));
  const byMarks = new Map(models.toReversed().map((atom) => [keyOfMarks(atom.marks), atom]));
  return (atom) => (atom.source ?? (byMarks.get(keyOfMarks(atom.marks)) ?? models[0])?.place)?.run.style;
}

const stylesAt = ({ runs }: Paragraph, index: number): TextStyle[] =>
  runs.filter(({ start, end }) => start <= index && index <= end).map(({ style }) => style);

/** An atom's place once the text has changed. Its style can be worked out only when its paragraph is known. */
interface Pending {
  readonly start: number;
  end: number;
  readonly style: (paragraph: Placed) => Styling;
}

function keptStyle({ marks, place }: OldAtom, wanted: Atom, paragraph: Placed): Styling {
  const changed = restyling(marks, wanted.marks);
  if (place.run.object || !needsNamedStyle(paragraph)) return changed;
  const style = { ...difference({}, { bold: wanted.marks.bold, italic: wanted.marks.italic }), ...changed.style };
  return { style, fields: Object.keys(style) };
}

/** For a paragraph that loses its newline: those that it is joined to. */
function joinsIn(changes: readonly Change[]): Map<Paragraph, Paragraph[]> {
  const joins = new Map<Paragraph, Paragraph[]>();
  for (const [index, { old, isSame }] of [...changes.entries()].reverse()) {
    const [first, next] = [old[0]?.paragraph, changes[index + 1]?.old[0]?.paragraph];
    if (!isSame && first && next && first !== next) joins.set(first, [next, ...(joins.get(next) ?? []).slice(-1)]);
  }
  return joins;
}

export interface Rewriting {
  readonly steps: Step[];
  readonly placed: readonly Placed[];
}

/** Neither list is empty. Text that is only suggested for deletion keeps its indexes, hence `suggests`. */
export function rewrite(old: readonly OldParagraph[], wanted: readonly NewParagraph[], suggests: boolean): Rewriting {
  const [words, target] = [oldWords(old), newWords(wanted)];
  // The last newline always stays, since Google may not let it go.
  const last = { old: words.slice(-1), wanted: target.slice(-1), isSame: true };
  const changes = joined([...compare(words.slice(0, -1), target.slice(0, -1)), last]);

  const [splices, placed, restylings]: [Step[][], Placed[], Restyling[]] = [[], [], []];
  const joins = joinsIn(changes);
  const succeeded = new Set<Paragraph>();
  let shift = 0;
  let now = {
    start: old[0]?.paragraph.start ?? 0,
    from: new Set<Paragraph>(),
    isNew: true,
    pending: new Array<Pending>(),
  };

  function finish(paragraph: NewParagraph, end: number, source: Paragraph, nextStart: number): void {
    const one = { start: now.start, end, wanted: paragraph, from: [...now.from.add(source)], isNew: now.isNew };
    placed.push(one);
    for (const { start, end, style } of now.pending) restylings.push({ start, end, ...style(one) });
    now = { start: nextStart, from: new Set(), isNew: true, pending: [] };
  }

  function keep({ old: kept, wanted: same }: Change, following?: OldWord): void {
    for (const [index, word] of kept.entries()) {
      const { atoms = [], paragraph } = same[index] ?? {};
      if (paragraph && isNewline(word)) {
        const next = (kept[index + 1] ?? following)?.paragraph.start ?? 0;
        finish(paragraph, endOf(word) + shift, word.paragraph, next + shift);
        continue;
      }
      now.from.add(word.paragraph);
      now.isNew = false;
      succeeded.add(word.paragraph);
      for (const [at, atom] of word.atoms.entries()) {
        const [start, end] = [atom.place.start + shift, atom.place.end + shift];
        now.pending.push({ start, end, style: (placedAs) => keptStyle(atom, atoms[at] ?? atom, placedAs) });
      }
    }
  }

  function replace(change: Change, before: OldWord | undefined, after: OldWord): void {
    checkChange(change);
    const [start, end] = rangeOf(change, before, after);
    // New text goes in first, behind the old, so that it takes the old text's style and stays inside its comment.
    splices.push([...insertions(change.wanted, end), ...deleteRange(start, end)]);
    const host = after.paragraph;
    const neighbours = stylesAt(host, end);
    const modelOf = modelsFor(change, [before?.atoms.at(-1), after.atoms[0]]);
    if (!suggests) shift -= end - start;
    else if (change.old.some(isNewline) && now.pending.length === 0) now.start = host.start + shift;
    if (change.old.some(({ paragraph }) => paragraph === host) && !succeeded.has(host)) now.isNew = false;
    // Characters that share their marks are styled together.
    let previous: Atom | undefined;
    for (const word of change.wanted) {
      for (const paragraph of [...(joins.get(host) ?? []), host]) now.from.add(paragraph);
      if (isNewline(word)) {
        // A bullet looks like its paragraph's newline, and an inserted one looks like the text before it.
        const style: Pending['style'] = (one) =>
          one.isNew
            ? styling(needsNamedStyle(one) ? {} : fontOf(newlineStyleOf(host)), {}, neighbours)
            : newlineStyling(host, neighbours);
        now.pending.push({ start: end + shift, end: end + ++shift, style });
        finish(word.paragraph, end + shift, host, end + shift);
      }
      for (const atom of word.atoms) {
        const last = now.pending.at(-1);
        if (last && previous?.marks === atom.marks && !atom.source && last.end === end + shift) {
          last.end = end + (shift += atom.text.length);
          continue;
        }
        previous = atom.source ? undefined : atom;
        const model = modelOf(atom) ?? neighbours[0] ?? {};
        const style: Pending['style'] = (one) => {
          const base = !one.isNew || atom.source ? model : needsNamedStyle(one) ? {} : fontOf(model);
          return styling(base, atom.marks, needsNamedStyle(one) ? [{}, ...neighbours] : neighbours);
        };
        now.pending.push({ start: end + shift, end: end + (shift += atom.text.length), style });
      }
    }
  }

  for (const [index, change] of changes.entries()) {
    const after = changes[index + 1]?.old[0];
    if (change.isSame) keep(change, after ?? changes[index + 2]?.old[0]);
    else if (after) replace(change, changes[index - 1]?.old.at(-1), after);
  }
  const steps = [
    ...splices.reverse().flat(),
    ...paragraphSteps(placed),
    ...styleSteps(restylings),
    ...listSteps(placed),
  ];
  return { steps, placed };
}
