// What each request of edit_document, and of its undo, does to a draft. It follows Google's reference.
import * as v from 'valibot';
import type { Step } from '../edits/steps.ts';
import { createBullets, deleteBullets } from './bullets.ts';
import { type Draft, slice, unmodelled } from './draft.ts';
import { type Json, OBJECT, type Run, without, withRuns } from './items.ts';
import { insertLine, insertTable, removeLine, removeTable } from './tables.ts';

const Style = v.optional(v.record(v.string(), v.unknown()), {});
const Count = v.optional(v.number(), 0);

const Fields = v.object({
  text: v.optional(v.string(), ''),
  textStyle: Style,
  paragraphStyle: Style,
  fields: v.optional(v.string()),
  bulletPreset: v.optional(v.string(), ''),
  rows: Count,
  columns: Count,
  insertBelow: v.optional(v.boolean(), false),
  insertRight: v.optional(v.boolean(), false),
});

export const TEXT_FIELDS = `bold italic underline strikethrough smallCaps backgroundColor foregroundColor fontSize
  weightedFontFamily baselineOffset link`.split(/\s+/);

/** A field that the mask names and the request leaves out is cleared. */
function masked(old: Json, given: Json, mask: readonly string[]): Json {
  const set = Object.entries(given).filter(([name, value]) => mask.includes(name) && value !== undefined);
  return { ...without(old, ...mask), ...Object.fromEntries(set) };
}

export function changeRuns(draft: Draft, start: number, end: number, change: (run: Run) => Run): void {
  draft.change(start, end, (paragraph, from, to) => {
    const { runs } = paragraph;
    return withRuns(paragraph, [...slice(runs, 0, from), ...slice(runs, from, to).map(change), ...slice(runs, to)]);
  });
}

function styleText(draft: Draft, start: number, end: number, given: Json, mask: readonly string[]): void {
  const font = v.safeParse(
    v.object({ fontFamily: v.string(), weight: v.optional(v.number(), 400) }),
    given.weightedFontFamily,
  );
  const wanted = font.success ? { ...given, weightedFontFamily: font.output } : given;
  changeRuns(draft, start, end, (run) => {
    // A link takes its colour and its line with it.
    const old =
      mask.includes('link') && run.style.link ? without(run.style, 'underline', 'foregroundColor') : run.style;
    return { ...run, style: masked(old, run.text === '\n' ? without(wanted, 'link') : wanted, mask), isFresh: true };
  });
  // The bullet of a paragraph that is styled whole takes the style too.
  draft.change(start, end, (paragraph, from, to) => {
    const { bullet, size } = paragraph;
    if (!bullet || from > 0 || to < size) return paragraph;
    return { ...paragraph, bullet: { ...bullet, style: masked(bullet.style, without(wanted, 'link'), mask) } };
  });
}

function styleParagraphs(draft: Draft, start: number, end: number, given: Json, mask: readonly string[]): void {
  draft.change(start, end, (paragraph) => {
    const style = { namedStyleType: 'NORMAL_TEXT', ...masked(paragraph.style, given, mask) };
    return {
      ...paragraph,
      style: style.namedStyleType === 'NORMAL_TEXT' ? without(style, 'headingId') : style,
      doubts: paragraph.doubts?.filter((name) => !mask.includes(name)),
      // A named style can reset the style of the text.
      runs: mask.includes('namedStyleType') ? paragraph.runs.map((run) => ({ ...run, isFresh: true })) : paragraph.runs,
    };
  });
}

/** A style of text that names no fields sets them all. */
export function apply(draft: Draft, { kind, start, end = start, cell, fields }: Step): void {
  const given = v.parse(Fields, fields ?? {});
  const mask = given.fields?.split(',') ?? TEXT_FIELDS;
  const { rowIndex = 0, columnIndex = 0 } = cell ?? {};
  switch (kind) {
    case 'insertText':
      return draft.insert(start, given.text);
    case 'insertInlineImage':
      return draft.insert(start, OBJECT, 'inlineObjectElement');
    case 'deleteContentRange':
      return draft.items[draft.find(start)]?.kind === 'table'
        ? removeTable(draft, start, end)
        : draft.remove(start, end);
    case 'updateTextStyle':
      return styleText(draft, start, end, given.textStyle, mask);
    case 'updateParagraphStyle':
      return styleParagraphs(draft, start, end, given.paragraphStyle, mask);
    case 'createParagraphBullets':
      return createBullets(draft, start, end, given.bulletPreset);
    case 'deleteParagraphBullets':
      return deleteBullets(draft, start, end);
    case 'insertTable':
      return insertTable(draft, start, given.rows, given.columns);
    case 'insertTableRow':
      return insertLine(draft, start, 'row', rowIndex, given.insertBelow);
    case 'insertTableColumn':
      return insertLine(draft, start, 'column', columnIndex, given.insertRight);
    case 'deleteTableRow':
      return removeLine(draft, start, 'row', rowIndex);
    case 'deleteTableColumn':
      return removeLine(draft, start, 'column', columnIndex);
    default:
      throw unmodelled();
  }
}
