// Once a segment has its old text back: the requests that give it its old lists and styles.
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { insertText, type Step } from '../edits/steps.ts';
import { presetOf } from './bullets.ts';
import { slice, unmodelled } from './draft.ts';
import { Inexact, type Item, type Json, type Paragraph, type SegmentItems, textOf, without } from './items.ts';
import { ownTextStyle } from './keys.ts';
import type { Reversing } from './reverse.ts';
import { tableAt } from './tables.ts';

const bulletOf = (item: Item | undefined): Paragraph['bullet'] =>
  item?.kind === 'paragraph' ? item.bullet : undefined;

function restoreLists(undo: Reversing, { items, lists }: SegmentItems): void {
  const { draft } = undo;
  function isWrong(at: number): boolean {
    const [wanted, now] = [bulletOf(items[at]), draft.items[at]];
    if (now?.kind !== 'paragraph') return false;
    return now.bullet?.list !== wanted?.list || now.bullet?.level !== wanted?.level || !!now.doubts?.includes('bullet');
  }
  for (let at = 0; at < items.length; at++) {
    if (!isWrong(at)) continue;
    const [first, list] = [at, bulletOf(items[at])?.list];
    // Items can join only the list above them. Without one they begin a new list, which the rest must then join.
    const joins = list === undefined || bulletOf(draft.items[first - 1])?.list === list;
    while (items[at + 1]?.kind === 'paragraph' && bulletOf(items[at + 1])?.list === list && (!joins || isWrong(at + 1)))
      at++;
    const [start, end] = [draft.startOf(first), draft.startOf(at + 1)];
    undo.run({ kind: 'deleteParagraphBullets', start, end });
    if (list === undefined) continue;
    const bulletPreset = presetOf(lists.get(list));
    if (!bulletPreset) throw new Inexact('Google cannot make a list with those bullets');
    for (let item = at; item >= first; item--) {
      const level = bulletOf(items[item])?.level ?? 0;
      if (level > 0) undo.run(insertText(draft.startOf(item), '\t'.repeat(level)));
    }
    undo.run({ kind: 'createParagraphBullets', start, end: draft.startOf(at + 1), fields: { bulletPreset } });
  }
}

function restoreParagraph(undo: Reversing, old: SegmentItems, wanted: Paragraph, at: number): void {
  const { draft } = undo;
  const [start, end, now] = [draft.startOf(at), draft.startOf(at + 1), draft.paragraph(at)];
  if (textOf(now.runs) !== textOf(wanted.runs)) throw unmodelled();
  const differing = Object.keys({ ...now.style, ...wanted.style }).filter(
    (name) => !isDeepStrictEqual(now.style[name], wanted.style[name]),
  );
  const fields = [...new Set([...differing, ...(now.doubts ?? [])])].filter(
    (name) => name !== 'headingId' && name !== 'tabStops',
  );
  const paragraphStyle = Object.fromEntries(Object.entries(wanted.style).filter(([name]) => fields.includes(name)));
  if (fields.length > 0)
    undo.run({ kind: 'updateParagraphStyle', start, end, fields: { paragraphStyle, fields: fields.join() } });

  const styling = (from: number, to: number, textStyle: Json): Step => ({
    kind: 'updateTextStyle',
    start: from,
    end: to,
    fields: { textStyle },
  });
  const [bulletStyle, wantedStyle] = [now, wanted].map(({ bullet }) => ownTextStyle(old, wanted, bullet?.style ?? {}));
  if (wanted.bullet && !isDeepStrictEqual(bulletStyle, wantedStyle)) undo.run(styling(start, end, wanted.bullet.style));
  const { runs } = draft.paragraph(at);
  let offset = 0;
  for (const { text, style } of wanted.runs) {
    const parts = slice(runs, offset, offset + text.length);
    const isSure = ({ isFresh }: (typeof parts)[number]): boolean =>
      !isFresh || (text === '\n' && Object.keys(style).length === 0);
    if (!parts.every((part) => isSure(part) && isDeepStrictEqual(part.style, style)))
      undo.run(styling(start + offset, start + offset + text.length, style));
    offset += text.length;
  }
}

const CELL_FIELDS = [
  'backgroundColor',
  'contentAlignment',
  ...['Left', 'Right', 'Top', 'Bottom'].flatMap((side) => [`border${side}`, `padding${side}`]),
];
const Columns = v.optional(v.array(v.record(v.string(), v.unknown())), []);

/** Whatever is new in a table gets all of its old style, so there is nothing to try. */
function restoreTable(undo: Reversing, { items }: SegmentItems, at: number): void {
  const { draft } = undo;
  const start = draft.startOf(at);
  const { rows } = tableAt(draft, start);
  const styleAt = (position: number): Json => items[position]?.style ?? {};
  function isFresh(position: number): boolean {
    const item = draft.items[position];
    return item?.kind !== 'paragraph' && !!item?.isFresh;
  }
  const cells = rows.flatMap((row) => row.cells);
  if (!isFresh(at) && !cells.some((cell) => isFresh(cell.at))) return;
  if (cells.some((cell) => Number(styleAt(cell.at).rowSpan ?? 1) * Number(styleAt(cell.at).columnSpan ?? 1) > 1))
    throw new Inexact('it removed a part of a table that has merged cells');
  for (const [index, tableColumnProperties] of isFresh(at)
    ? v.parse(Columns, styleAt(at).tableColumnProperties).entries()
    : []) {
    const fields = { columnIndices: [index], tableColumnProperties, fields: 'width,widthType' };
    undo.add({ kind: 'updateTableColumnProperties', start, fields });
  }
  for (const [rowIndex, row] of rows.entries()) {
    const tableRowStyle = without(styleAt(row.at), 'tableHeader');
    if (isFresh(row.at))
      undo.add({
        kind: 'updateTableRowStyle',
        start,
        fields: { rowIndices: [rowIndex], tableRowStyle, fields: 'minRowHeight,preventOverflow' },
      });
    for (const [columnIndex, cell] of row.cells.entries()) {
      const fields = { tableCellStyle: without(styleAt(cell.at), 'rowSpan', 'columnSpan'), fields: CELL_FIELDS.join() };
      if (isFresh(cell.at)) undo.add({ kind: 'updateTableCellStyle', start, cell: { rowIndex, columnIndex }, fields });
    }
  }
  const pinnedHeaderRowsCount = rows.filter((row) => styleAt(row.at).tableHeader).length;
  if (pinnedHeaderRowsCount > 0) undo.add({ kind: 'pinTableHeaderRows', start, fields: { pinnedHeaderRowsCount } });
}

/** Lists come first, since a bullet sets indents, and the style of text last, since a named style resets it. */
export function restoreStyles(undo: Reversing, old: SegmentItems): void {
  const { items } = undo.draft;
  if (items.length !== old.items.length || items.some(({ kind }, at) => kind !== old.items[at]?.kind))
    throw unmodelled();
  restoreLists(undo, old);
  for (const [at, wanted] of old.items.entries()) {
    if (wanted.kind === 'paragraph') restoreParagraph(undo, old, wanted, at);
    else if (wanted.kind === 'table') restoreTable(undo, old, at);
  }
}
