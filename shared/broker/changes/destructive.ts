// Whether a write is destructive. `maybe` is doubt, which a policy treats as the stricter of both answers.
import { isAlwaysDestructive } from '../../protocol/methods/destructive.ts';
import { type Json, jsonIn, kindsOf, listIn, textIn } from './outline.ts';
import type { Present } from './present.ts';
import { cellsIn, enteredIn, keepsValues, operationsOf } from './sheets/operations.ts';
import { modelledDocument } from './work-out.ts';
import { rangesOf, requestsOf, restFormOf, type Write } from './write.ts';

export type Destructive = boolean | 'maybe';

const MOST_REMOVED = 1000;

/** Requests of any batch. */
const ALWAYS = new Set(
  `deleteSheet deleteDimension deleteRange deleteDuplicates deleteTable deleteDataSource deleteTab deleteTableRow
  deleteTableColumn deleteHeader deleteFooter deletePositionedObject deleteItem deleteComment deleteCommentReply`.split(
    /\s+/,
  ),
);

/** Requests of Docs that can remove any amount, and are not modelled. */
const UNBOUNDED = ['replaceNamedRangeContent', 'acceptSuggestion', 'rejectSuggestion', 'deleteSuggestion'];
const REMOVING = ['deleteContentRange', 'replaceAllText'];

/** Requests of Sheets and Slides whose fields decide. */
const LOOKED_INTO = ['updateCells', 'repeatCell', 'updateSheetProperties', 'deleteObject'];
const MOST_LOOKED_INTO = 5000;

const worst = (all: readonly Destructive[]): Destructive => all.includes(true) || (all.includes('maybe') && 'maybe');

/** Emptying one cell is an edit like any other. */
function isBlanking(rows: readonly unknown[], cellsOf = listIn, valueOf = (cell: unknown): unknown => cell): boolean {
  let blanks = 0;
  for (const row of rows) {
    for (const cell of cellsOf(row)) {
      const value = valueOf(cell);
      if (value === '') blanks++;
      else if (value !== null) return false;
    }
  }
  return blanks > 1;
}

function ofSheetRequest(kind: string, fields: Json): Destructive {
  // A smaller grid loses its last rows or columns.
  if (kind === 'updateSheetProperties')
    return /\*|(?<![a-z])(?:row|column)_?Count|grid_?Properties\s*(?:,|$)/i.test(textIn(fields.fields)) && 'maybe';
  // The rows are read where they are, since there may be no memory for a copy.
  const [first] = operationsOf(kind, { ...fields, rows: [] })?.operations ?? [];
  if (!first)
    return kind === 'repeatCell' && jsonIn(fields.cell).userEnteredValue && textIn(fields.fields) === 'userEnteredValue'
      ? false
      : 'maybe';
  const rows = listIn(fields.rows);
  const blanks = isBlanking(rows, cellsIn, enteredIn);
  if (blanks || first.kind !== 'clear') return blanks;
  const { top, bottom, left, right } = first.box;
  return (bottom - top) * (right - left) - rows.reduce((sum: number, row) => sum + cellsIn(row).length, 0) > 1;
}

async function ofDocument(write: Write, kinds: readonly string[], present: Present): Promise<Destructive> {
  if (kinds.includes('replaceImage')) return true;
  const doubt = kinds.some((kind) => UNBOUNDED.includes(kind)) && 'maybe';
  if (!kinds.some((kind) => REMOVING.includes(kind))) return doubt;
  const change = await modelledDocument(write, present);
  if (change && (change.removesObject || change.removedCharacters > MOST_REMOVED)) return true;
  if (change && !change.unmodelled.flatMap(kindsOf).some(([kind]) => REMOVING.includes(kind))) return doubt;
  const lengths = requestsOf(write).map((request) => {
    const { startIndex = 0, endIndex = 0 } = jsonIn(jsonIn(jsonIn(request).deleteContentRange).range);
    return Number(endIndex) - Number(startIndex);
  });
  return lengths.some((length) => length > MOST_REMOVED) || 'maybe';
}

async function ofDraft({ params }: Write, present: Present): Promise<Destructive> {
  const id = textIn(params.draftId ?? params.id);
  // The broker keeps its record only for a while, and only while something depends on it.
  if (!(await present.isAgentsDraft(id))) return 'maybe';
  return (await present.draft(id))?.hasAttachments ?? 'maybe';
}

/** Every write comes here, so a batch of a million requests must cost little more than one pass. */
function overview(all: readonly unknown[]): { kinds: string[]; requests: [string, Json][]; isWhole: boolean } {
  const [kinds, requests] = [new Set<string>(), new Array<[string, Json]>()];
  for (const request of all) {
    const json = jsonIn(request);
    for (const kind in json) {
      if (json[kind] === null) continue;
      kinds.add(kind);
      const needsLook = LOOKED_INTO.includes(kind) && !(kind.includes('Cell') && keepsValues(jsonIn(json[kind])));
      if (needsLook && requests.length <= MOST_LOOKED_INTO) requests.push([kind, jsonIn(json[kind])]);
    }
  }
  return { kinds: [...kinds], requests, isWhole: requests.length <= MOST_LOOKED_INTO };
}

/** It reads only where the call alone cannot tell. */
export async function isDestructive(write: Write, present: Present): Promise<Destructive> {
  const { id, params, body } = write;
  const form = restFormOf(write);
  const { kinds, requests, isWhole } = overview(requestsOf(write));
  if (isAlwaysDestructive(id) || kinds.some((kind) => ALWAYS.has(kind))) return true;
  switch (form) {
    case 'calendar.events.insert':
      return !!body.recurringEventId && /cancel/i.test(String(body.status));
    case 'calendar.events.patch':
      // New rules of repetition drop the dates that no longer fit them.
      return /cancel/i.test(String(body.status)) || (body.recurrence !== undefined && 'maybe');
    case 'drive.permissions.create':
      return (
        /owner/i.test(String(body.role)) ||
        [params.transferOwnership, body.pendingOwner].some((flag) => String(flag) === 'true')
      );
    case 'sheets.spreadsheets.values.update':
    case 'sheets.spreadsheets.values.batchUpdate':
      return isBlanking(rangesOf(write).flatMap(({ values }) => listIn(values)));
    case 'sheets.spreadsheets.batchUpdate':
      return worst([...requests.map(([kind, fields]) => ofSheetRequest(kind, fields)), !isWhole && 'maybe']);
    case 'docs.documents.batchUpdate':
      return ofDocument(write, kinds, present);
    case 'slides.presentations.batchUpdate': {
      const deleted = new Set(requests.flatMap(([kind, { objectId }]) => (kind === 'deleteObject' ? [objectId] : [])));
      if (deleted.size === 0) return false;
      if (!isWhole) return 'maybe';
      return (
        (await present.deck(textIn(params.presentationId)))?.slides.some(({ objectId }) => deleted.has(objectId)) ??
        'maybe'
      );
    }
    case 'gmail.users.drafts.update':
      return ofDraft(write, present);
    default:
      return false;
  }
}
