// The Forms API.
import * as v from 'valibot';
import { type Call, type Handlers, JsonObject, param, read, unlessEmpty } from '../workspace/call.ts';
import { type Drive, type DriveFile, newId, touch } from '../drive/drive.ts';
import { pageOf } from '../workspace/paging.ts';
import { invalid, notFound } from '../workspace/refusal.ts';
import { applyBatch, type Changes, revisionOf } from './batch.ts';
import type { Form } from './contents.ts';
import { Json, objectOf, updated, updateMask } from './update-mask.ts';

const Located = v.object({ location: v.object({ index: v.optional(v.number(), 0) }) });
const Item = v.looseObject({ questionItem: v.optional(v.looseObject({ question: JsonObject })) });

function indexOf(request: unknown, count: number): number {
  const { index } = read(Located, request).location;
  return index >= 0 && index < count ? index : invalid(`The index ${index} is out of range.`);
}

const CHANGES: Changes<Form> = {
  updateFormInfo(form, request) {
    const { info } = read(v.object({ info: Json }), request);
    form.info = updated(form.info, info, updateMask(request, 'forms.Info', 'updateMask'));
  },
  updateSettings(form, request) {
    const { settings } = read(v.object({ settings: JsonObject }), request);
    form.settings = updated(form.settings ?? {}, settings, updateMask(request, 'forms.FormSettings', 'updateMask'));
  },
  moveItem({ items }, request) {
    const { originalLocation, newLocation } = objectOf(request);
    const [from, to] = [
      indexOf({ location: originalLocation }, items.length),
      indexOf({ location: newLocation }, items.length),
    ];
    items.splice(to, 0, ...items.splice(from, 1));
  },
  createItem({ items }, request) {
    const item = { itemId: newId().slice(0, 8), ...read(v.object({ item: Item }), request).item };
    const question = item.questionItem?.question;
    if (question) question.questionId ??= newId().slice(0, 8);
    items.splice(indexOf(request, items.length + 1), 0, item);
    return { itemId: item.itemId, questionId: question && [question.questionId] };
  },
  updateItem({ items }, request) {
    const index = indexOf(request, items.length);
    const [old = {}, { item }] = [items[index], read(v.object({ item: JsonObject }), request)];
    items[index] = { itemId: old.itemId, ...updated(old, item, updateMask(request, 'forms.Item', 'updateMask')) };
  },
  deleteItem: ({ items }, request) => void items.splice(indexOf(request, items.length), 1),
};

const formOf = (file: DriveFile): Form => file.form ?? { info: { title: file.name }, items: [], responses: [] };

const view = (file: DriveFile): object => ({
  formId: file.id,
  info: { ...formOf(file).info, documentTitle: file.name },
  settings: formOf(file).settings,
  revisionId: revisionOf(file),
  responderUri: `https://docs.google.com/forms/d/e/${encodeURIComponent(file.id)}/viewform`,
  items: unlessEmpty(formOf(file).items),
});

function submittedSince(filter: string): number {
  if (!filter) return 0;
  const [, equal, time = ''] = /^\s*timestamp\s*>(=?)\s*(\S+)\s*$/.exec(filter) ?? [];
  return Date.parse(time) + (equal ? 0 : 1) || invalid('Invalid filter.');
}

export function formsMethods(drive: Drive): Handlers<'forms'> {
  const open = (call: Call, role: 'reader' | 'writer'): DriveFile =>
    drive.openAs('form', call, param(call, 'formId'), role);
  return {
    'forms.forms.get': (call) => view(open(call, 'reader')),
    'forms.forms.responses.list'(call) {
      const since = submittedSince(param(call, 'filter'));
      const all = formOf(open(call, 'reader')).responses.filter((one) => Date.parse(one.lastSubmittedTime) >= since);
      const { items, nextPageToken } = pageOf(all, call.params, 5000, 5000);
      return { responses: unlessEmpty(items), nextPageToken };
    },
    'forms.forms.responses.get': (call) => ({
      formId: param(call, 'formId'),
      ...(formOf(open(call, 'reader')).responses.find((one) => one.responseId === param(call, 'responseId')) ??
        notFound()),
    }),
    'forms.forms.batchUpdate'(call) {
      const file = open(call, 'writer');
      const form = structuredClone(formOf(file));
      const replies = applyBatch(call, file, form, CHANGES);
      touch(Object.assign(file, { form }));
      const echo = read(JsonObject, call.body).includeFormInResponse ? view(file) : undefined;
      return { form: echo, replies, writeControl: { requiredRevisionId: revisionOf(file) } };
    },
  };
}
