// Suggestions: how an edit is marked as one, and what accepting or rejecting it leaves.
import * as v from 'valibot';
import type { Remark } from '../../drive/remark.ts';
import { read, unlessEmpty } from '../../workspace/call.ts';
import { notFound, refuse } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { postView, standing } from '../threads.ts';
import { type Json, objectOf, unlessBare, without } from '../update-mask.ts';
import { type Document, type Draft, opensBlock, placesIn, splice, type Unit } from './model.ts';

type Mark = 'suggestedInsertionIds' | 'suggestedDeletionIds';
type Style = 'textStyle' | 'paragraphStyle' | 'bullet';

const CHANGES_OF = {
  textStyle: 'suggestedTextStyleChanges',
  paragraphStyle: 'suggestedParagraphStyleChanges',
  bullet: 'suggestedBulletChanges',
};

export function idsOf({ fields }: Unit, mark: Mark): string[] {
  const ids = fields[mark];
  return Array.isArray(ids) ? ids.map(String) : [];
}

export const marked = (unit: Unit, mark: Mark, id: string | undefined): Unit =>
  id ? { ...unit, fields: { ...unit.fields, [mark]: [...idsOf(unit, mark), id] } } : unit;

/** Sets or removes a style, or suggests that. */
export function restyled(fields: Json, name: Style, style: Json | undefined, suggestionId?: string): Json {
  if (!suggestionId) return style ? { ...fields, [name]: style } : without(fields, name);
  const old = objectOf(fields[name]);
  const changed = Object.keys({ ...old, ...style }).filter(
    (key) => JSON.stringify(old[key]) !== JSON.stringify(style?.[key]),
  );
  if (changed.length === 0) return fields;
  const state = Object.fromEntries(changed.map((key) => [`${key}Suggested`, true]));
  const change = { [name]: style ?? {}, [`${name}SuggestionState`]: state };
  return { ...fields, [CHANGES_OF[name]]: { ...objectOf(fields[CHANGES_OF[name]]), [suggestionId]: change } };
}

function settledStyle(fields: Json, name: Style, chosen: (id: string) => boolean, accept: boolean): Json {
  if (!fields[CHANGES_OF[name]]) return fields;
  const changes = objectOf(fields[CHANGES_OF[name]]);
  const ids = Object.keys(changes).filter(chosen);
  let style = objectOf(fields[name]);
  for (const change of accept ? ids.map((id) => objectOf(changes[id])) : []) {
    const keys = Object.keys(objectOf(change[`${name}SuggestionState`])).map((key) =>
      key.replace(/Suggest(ed|ionState)$/, ''),
    );
    const wanted = Object.entries(objectOf(change[name])).filter(([key]) => keys.includes(key));
    style = { ...without(style, ...keys), ...Object.fromEntries(wanted) };
  }
  const left = unlessBare(without(changes, ...ids));
  const rest = { ...without(fields, CHANGES_OF[name]), ...(left && { [CHANGES_OF[name]]: left }) };
  return restyled(rest, name, name === 'bullet' && !style.listId ? undefined : style);
}

function settledUnit(unit: Unit, chosen: (id: string) => boolean, accept: boolean): Unit {
  let fields = settledStyle(unit.fields, 'textStyle', chosen, accept);
  for (const mark of ['suggestedInsertionIds', 'suggestedDeletionIds'] as const) {
    const left = unlessEmpty(idsOf(unit, mark).filter((id) => !chosen(id)));
    if (fields[mark]) fields = { ...without(fields, mark), ...(left && { [mark]: left }) };
  }
  const paragraph =
    unit.paragraph &&
    settledStyle(settledStyle(unit.paragraph, 'paragraphStyle', chosen, accept), 'bullet', chosen, accept);
  return fields === unit.fields && paragraph === unit.paragraph ? unit : { ...unit, fields, paragraph };
}

/** Accepts or rejects the chosen suggestions. Says whether it met any. */
export function settle(document: Document, isChosen: (id: string) => boolean, accept: boolean): boolean {
  let met = false;
  const chosen = (id: string): boolean => isChosen(id) && (met = true);
  for (const place of placesIn(document.tabs)) {
    const { units } = place.segment;
    const open: boolean[] = [];
    let goes = false;
    // A table takes with it all that it holds.
    const going = units.map((unit, index) => {
      const named = idsOf(unit, accept ? 'suggestedDeletionIds' : 'suggestedInsertionIds').some(chosen);
      if (unit.kind !== 'more') goes = named || open.includes(true);
      if (opensBlock(unit)) open.push(goes);
      else if (unit.kind === 'end') open.pop();
      units[index] = settledUnit(unit, chosen, accept);
      return goes;
    });
    for (let end = going.lastIndexOf(true) + 1; end > 0;) {
      const start = going.lastIndexOf(false, end - 1) + 1;
      splice(place, start, end);
      end = start > 0 ? going.lastIndexOf(true, start - 1) + 1 : 0;
    }
  }
  return met;
}

export function newSuggestion(id: string, author: string): Remark {
  const now = new Date().toISOString();
  return { id, author, createdTime: now, modifiedTime: now, deleted: false, fields: {}, replies: [] };
}

export const suggestionsView = (caller: string, { suggestions }: Document): object[] | undefined =>
  unlessEmpty(
    standing(suggestions).map((thread) => ({
      suggestionId: thread.id,
      headPost: postView(caller, thread),
      replies: unlessEmpty(standing(thread.replies).map((reply) => postView(caller, reply))),
      status: thread.fields.status ?? 'OPEN',
    })),
  );

function close({ document, caller, mayEdit }: Draft, request: unknown, status: string): void {
  const { suggestionId } = read(v.object({ suggestionId: v.string() }), request);
  const thread = document.suggestions.find(({ id }) => id === suggestionId);
  const met = settle(document, (id) => id === suggestionId, status === 'ACCEPTED');
  if (!met && (!thread || thread.fields.status)) notFound(`The suggestion (${suggestionId}) was not found.`);
  const isAuthor = thread?.author === caller;
  const may = status === 'ACCEPTED' ? mayEdit : isAuthor || (status === 'REJECTED' && mayEdit);
  if (!may) refuse(403, 'forbidden', 'The caller does not have permission');
  if (thread) Object.assign(thread, { fields: { status }, deleted: status === 'DELETED' });
}

export const SUGGESTION_CHANGES: Changes<Draft> = {
  acceptSuggestion: (draft, request) => close(draft, request, 'ACCEPTED'),
  rejectSuggestion: (draft, request) => close(draft, request, 'REJECTED'),
  deleteSuggestion: (draft, request) => close(draft, request, 'DELETED'),
};
