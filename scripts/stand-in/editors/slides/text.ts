// The requests of Slides' batchUpdate about text, and comments.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { cannot, invalid } from '../../workspace/refusal.ts';
import { type Changes, ReplaceAllText, storable } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { DEEPEST } from '../docs/lists.ts';
import { addText, paragraphAt, paragraphsIn, rewrite, splice, textIn } from '../docs/model.ts';
import { splitsPair } from '../docs/places.ts';
import { styleAt } from '../docs/text.ts';
import { startThread } from '../threads.ts';
import { Json, objectOf, updated, updateMask, without } from '../update-mask.ts';
import {
  type Draft,
  elementsOf,
  elementWithId,
  type Slide,
  slideHolding,
  slideWithId,
  type Text,
  textsOf,
} from './model.ts';

const Index = v.optional(v.number(), 0);
export const CellLocation = v.object({ rowIndex: Index, columnIndex: Index });
const Target = v.object({ objectId: v.string(), cellLocation: v.optional(CellLocation) });
const Range = v.object({
  type: v.picklist(['ALL', 'FIXED_RANGE', 'FROM_START_INDEX']),
  startIndex: v.optional(v.number()),
  endIndex: v.optional(v.number()),
});
const Ranged = v.object({ textRange: v.optional(Range, { type: 'ALL' }) });

function textOf({ slides }: Draft, request: unknown): Text {
  const { objectId, cellLocation } = read(Target, request);
  const { text, cells } = elementWithId(slides, objectId);
  const found = cellLocation ? cells?.[cellLocation.rowIndex]?.[cellLocation.columnIndex] : text;
  return found ?? invalid(`The object (${objectId}) does not allow text editing, or has no such cell.`);
}

/** A style may reach the newline that ends the text. A deletion may not. */
function spanOf(draft: Draft, request: unknown, withEnd = true): { text: Text; start: number; end: number } {
  const text = textOf(draft, request);
  const { type, startIndex, endIndex } = read(Ranged, request).textRange;
  if (text.units.length === 1) invalid(`The object (${read(Target, request).objectId}) has no text.`);
  if ((startIndex === undefined) !== (type === 'ALL') || (endIndex === undefined) === (type === 'FIXED_RANGE')) {
    invalid(`The indexes do not fit a range of type ${type}.`);
  }
  const length = text.units.length - Number(!withEnd);
  const [start, end] = [startIndex ?? 0, endIndex ?? length];
  if (end > length) invalid(`The end index (${end}) should not be greater than the existing text length (${length}).`);
  if (start < 0 || start >= end) invalid(`The startIndex (${start}) must be less than the endIndex (${end}).`);
  return { text, start: start - Number(splitsPair(text.units, start)), end: end + Number(splitsPair(text.units, end)) };
}

function replace(text: Text, start: number, end: number, added: string): void {
  const { units } = text;
  const textStyle = styleAt({ segment: text, index: end > start ? start + 1 : start });
  const { paragraph } = units[paragraphAt(units, end).end - 1] ?? {};
  splice({ tab: text, segment: { id: '', units } }, start, end, addText([], storable(added), { textStyle }, paragraph));
}

function changeParagraphs(draft: Draft, request: unknown, change: (paragraph: Json) => Json): void {
  const { text, start, end } = spanOf(draft, request);
  for (const whole of paragraphsIn(text.units, start, end)) {
    rewrite(text.units, whole.end - 1, whole.end, (unit) => ({ ...unit, paragraph: change(unit.paragraph ?? {}) }));
  }
}

/** The slides that `pageObjectIds` names, or else all. */
export function slidesIn({ slides }: Draft, request: unknown): Slide[] {
  const { pageObjectIds } = read(v.object({ pageObjectIds: v.optional(v.array(v.string()), []) }), request);
  return pageObjectIds.length > 0 ? pageObjectIds.map((id) => slideWithId(slides, id)) : slides;
}

export const TEXT_CHANGES: Changes<Draft> = {
  insertText(draft, request) {
    const given = read(v.object({ text: v.optional(v.string(), ''), insertionIndex: Index }), request);
    const [text, index] = [textOf(draft, request), given.insertionIndex];
    if (index < 0 || index >= text.units.length) {
      invalid(`The insertion index (${index}) should not be greater than the existing text length.`);
    }
    const at = index + Number(splitsPair(text.units, index));
    replace(text, at, at, given.text);
  },
  deleteText(draft, request) {
    const { text, start, end } = spanOf(draft, request, false);
    replace(text, start, end, '');
  },
  replaceAllText(draft, request) {
    const { containsText, replaceText } = read(ReplaceAllText, request);
    let count = 0;
    for (const text of slidesIn(draft, request).flatMap(elementsOf).flatMap(textsOf)) {
      const found = [...textIn(text.units).slice(0, -1).matchAll(containsText)].filter(([match]) => match);
      for (const { 0: match, index } of found.reverse()) replace(text, index, index + match.length, replaceText);
      count += found.length;
    }
    return { occurrencesChanged: count || undefined };
  },
  updateTextStyle(draft, request) {
    const { text, start, end } = spanOf(draft, request);
    const [{ style }, mask] = [read(v.object({ style: Json }), request), updateMask(request, 'slides.TextStyle')];
    rewrite(text.units, start, end, (unit) => {
      const textStyle = updated(objectOf(unit.fields.textStyle), style, mask);
      return { ...unit, fields: { textStyle: unit.paragraph ? without(textStyle, 'link') : textStyle } };
    });
  },
  updateParagraphStyle(draft, request) {
    const [{ style }, mask] = [read(v.object({ style: Json }), request), updateMask(request, 'slides.ParagraphStyle')];
    changeParagraphs(draft, request, (old) => ({ ...old, style: updated(objectOf(old.style), style, mask) }));
  },
  createParagraphBullets(draft, request) {
    const { text, start, end } = spanOf(draft, request);
    const preset = objectOf(request).bulletPreset ?? 'BULLET_DISC_CIRCLE_SQUARE';
    const paragraphs = paragraphsIn(text.units, start, end);
    const before = objectOf(text.units[(paragraphs[0]?.start ?? 0) - 1]?.paragraph?.bullet);
    const listId = before.preset === preset ? before.listId : shortId('kix.');
    for (const whole of paragraphs.reverse()) {
      const tabs = text.units.slice(whole.start, whole.end).findIndex(({ char }) => char !== '\t');
      const bullet = { listId, preset, nestingLevel: Math.min(tabs, DEEPEST) || undefined };
      rewrite(text.units, whole.end - 1, whole.end, (unit) => ({ ...unit, paragraph: { ...unit.paragraph, bullet } }));
      replace(text, whole.start, whole.start + tabs, '');
    }
  },
  deleteParagraphBullets: (draft, request) => changeParagraphs(draft, request, (old) => without(old, 'bullet')),
  insertComment(draft, request) {
    const { objectId, shapeTextAnchor, tableCellTextAnchor, tableAnchor } = objectOf(request);
    if (tableAnchor) cannot('anchor a comment to a range of cells');
    if ([objectId, shapeTextAnchor, tableCellTextAnchor].filter(Boolean).length !== 1) {
      invalid('Exactly one anchor must be set.');
    }
    if (typeof objectId === 'string') {
      const { anchorId, reply } = startThread(draft, request, '');
      slideHolding(draft.slides, objectId).anchors.push({ anchorId, objectId });
      return reply;
    }
    const { text, start, end } = spanOf(draft, shapeTextAnchor ?? tableCellTextAnchor);
    const { anchorId, reply } = startThread(draft, request, textIn(text.units.slice(start, end)));
    text.anchors = [...text.anchors, { id: anchorId, ranges: [{ startIndex: start, endIndex: end }] }];
    return reply;
  },
};
