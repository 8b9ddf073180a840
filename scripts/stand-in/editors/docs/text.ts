// Inserting, deleting and replacing text.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import { type Changes, ReplaceAllText, storable } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { type Json, objectOf, without } from '../update-mask.ts';
import { addText, type Draft, inParagraph, opensBlock, paragraphAt, placesIn, splice, type Unit } from './model.ts';
import { type Point, pointOf, type Span, spanOf, splitsPair, tabsOf } from './places.ts';
import { idsOf, marked } from './suggestions.ts';

/** The style of the text before an index, or at the start of a paragraph the style of its first character. */
export function styleAt({ segment: { units }, index }: { segment: { units: Unit[] }; index: number }): Json {
  const before = units[index - 1];
  return objectOf((inParagraph(before) && !before.paragraph ? before : units[index])?.fields.textStyle);
}

/** A paragraph's twin has its style and its bullet, but not its heading's id or the objects that are tied to it. */
function twinOf(paragraph: Json): Json {
  const style = objectOf(paragraph.paragraphStyle);
  const twin = without(paragraph, 'positionedObjectIds');
  return style.headingId ? { ...twin, paragraphStyle: { ...style, headingId: shortId('h.') } } : twin;
}

/** Each newline among `added`, outside any new table, splits the paragraph at that point. */
export function insert({ suggestionId }: Draft, point: Point, added: readonly Unit[]): void {
  const { units } = point.segment;
  const { start, end } = added.some((unit) => unit.paragraph) ? paragraphAt(units, point.index) : { start: 0, end: 0 };
  const last = units[end - 1];
  const paragraph = last?.paragraph ?? {};
  // The part where the old text begins stays the same paragraph.
  let keepsIdentity = (point.index > start || end - start === 1) && !suggestionId;
  if (keepsIdentity && last) units[end - 1] = { ...last, paragraph: twinOf(paragraph) };
  let inTable = false;
  const fitted = added.map((unit) => {
    inTable = opensBlock(unit) || (inTable && unit.kind !== 'end');
    if (!unit.paragraph || inTable) return marked(unit, 'suggestedInsertionIds', suggestionId);
    const fields = { textStyle: without(objectOf(unit.fields.textStyle), 'link') };
    const split = { ...unit, fields, paragraph: keepsIdentity ? paragraph : twinOf(paragraph) };
    keepsIdentity = false;
    return marked(split, 'suggestedInsertionIds', suggestionId);
  });
  splice(point, point.index, point.index, fitted);
}

function checkDeletion({ segment: { units }, start, end }: Span): void {
  const refused = (why: string): never => invalid(`Invalid deletion range. ${why}`);
  if (end === units.length) invalid('The range cannot include the newline character at the end of the segment.');
  if (start === 0 && units[0]?.kind === 'sectionBreak') refused('Cannot delete the first section break.');
  if (splitsPair(units, start) || splitsPair(units, end)) refused('Cannot delete half of a surrogate pair.');
  if (units[start]?.kind === 'more' || units[end]?.kind === 'more') refused('Cannot delete part of an element.');
  let depth = 0;
  for (const unit of units.slice(start, end)) {
    if (opensBlock(unit)) depth++;
    else if (depth === 0 && /^(tableRow|tableCell|end)$/.test(unit.kind)) refused('Cannot delete part of a table.');
    else if (unit.kind === 'end') depth--;
  }
  if (depth > 0) refused('Cannot delete part of a table.');
  if (!inParagraph(units[end])) {
    refused('Cannot delete the last newline of a cell, or the newline before a table or a section break.');
  }
}

/** Drops the pictures and footnotes that only `gone` showed. */
export function forget({ tab }: Pick<Span, 'tab'>, gone: readonly Unit[]): void {
  const drop = (group: string, ids: unknown): void => {
    tab.parts = { ...tab.parts, [group]: without(objectOf(tab.parts[group]), ...[ids].flat().map(String)) };
  };
  for (const { fields, paragraph } of gone) {
    if (fields.inlineObjectId) drop('inlineObjects', fields.inlineObjectId);
    if (paragraph?.positionedObjectIds) drop('positionedObjects', paragraph.positionedObjectIds);
    if (fields.footnoteId) tab.segments = tab.segments.filter(({ id }) => id !== fields.footnoteId);
  }
}

/** Two paragraphs that are joined take the style of the newline that is left, which is the second's. */
export function remove({ suggestionId, document, caller }: Draft, span: Span): void {
  const gone = span.segment.units.slice(span.start, span.end);
  if (!suggestionId) {
    forget(span, gone);
    return splice(span, span.start, span.end);
  }
  // What the same person only suggested goes at once.
  const own = new Set(document.suggestions.filter(({ author }) => author === caller).map(({ id }) => id));
  for (const [offset, unit] of [...gone.entries()].reverse()) {
    const index = span.start + offset;
    if (idsOf(unit, 'suggestedInsertionIds').some((id) => own.has(id))) splice(span, index, index + 1);
    else span.segment.units[index] = marked(unit, 'suggestedDeletionIds', suggestionId);
  }
}

/** The new text takes the style of the first character that it replaces. */
export function replace(draft: Draft, span: Span, text: string): void {
  checkDeletion(span);
  const textStyle = objectOf(span.segment.units[span.start]?.fields.textStyle);
  insert(draft, { ...span, index: span.end }, addText([], storable(text), { textStyle }));
  remove(draft, span);
}

export const TEXT_CHANGES: Changes<Draft> = {
  insertText(draft, request) {
    const { text } = read(v.object({ text: v.optional(v.string(), '') }), request);
    if (!text) invalid('Insert text requests must specify text to insert.');
    const point = pointOf(draft.document, request);
    insert(draft, point, addText([], storable(text), { textStyle: styleAt(point) }));
  },
  deleteContentRange(draft, request) {
    const span = spanOf(draft.document, request);
    checkDeletion(span);
    remove(draft, span);
  },
  replaceAllText(draft, request) {
    const { containsText, replaceText } = read(ReplaceAllText, request);
    let count = 0;
    for (const place of placesIn(tabsOf(draft.document, request))) {
      const { units } = place.segment;
      // A match cannot hold an object, nor a newline that may not be deleted.
      const searched = units.map(({ char = '\0', paragraph }, at) =>
        paragraph && !inParagraph(units[at + 1]) ? '\0' : char,
      );
      for (const { 0: found, index } of searched.join('').matchAll(containsText)) {
        if (!found || found.includes('\0')) continue;
        const start = index + units.length - searched.length;
        replace(draft, { ...place, start, end: start + found.length }, replaceText);
        count++;
      }
    }
    return { occurrencesChanged: count || undefined };
  },
};
