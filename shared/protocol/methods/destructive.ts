// The calls that can be destructive. broker/changes/destructive.ts decides whether one is.
import { type CallId, twinsOf } from './offered-tools.ts';
import type { MethodId } from './offered.ts';

const ALWAYS: readonly MethodId[] = [
  'calendar.events.delete',
  'sheets.spreadsheets.values.clear',
  'sheets.spreadsheets.values.batchClear',
  'drive.comments.delete',
  'drive.replies.delete',
];

const SOMETIMES: readonly CallId[] = [
  'calendar.events.insert',
  'calendar.events.patch',
  'sheets.spreadsheets.batchUpdate',
  'sheets.update_spreadsheet',
  'sheets.spreadsheets.values.update',
  'sheets.spreadsheets.values.batchUpdate',
  'sheets.update_values',
  'docs.documents.batchUpdate',
  'docs.update_doc',
  'slides.presentations.batchUpdate',
  'slides.update_presentation',
  'forms.forms.batchUpdate',
  'gmail.users.drafts.update',
  'gmail.update_draft',
  'drive.permissions.create',
];

export const isAlwaysDestructive = (id: string): boolean =>
  ALWAYS.some((method) => method === id || twinsOf(id).includes(method));

export const canBeDestructive = (id: CallId): boolean => isAlwaysDestructive(id) || SOMETIMES.includes(id);
