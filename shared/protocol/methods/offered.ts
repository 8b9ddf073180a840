// The Google methods that the broker makes for an agent. None sends mail, opens a webhook or deletes a file. Each
// accepts the scopes of each of its commands, so a call never reaches more than that command's token would.
import type { AnyCommand } from '../commands.ts';

export interface Offer {
  readonly access: 'read' | 'write';
  /** The commands that a call can count as. */
  readonly commands: readonly AnyCommand[];
  /** Its arguments or its file's type decide which of them. */
  readonly depends?: true;
}

export const reads = (...commands: AnyCommand[]): Offer => ({ access: 'read', commands });
export const writes = (...commands: AnyCommand[]): Offer => ({ access: 'write', commands });
export const depending = (offer: Offer): Offer => ({ ...offer, depends: true });

export const OFFERED = {
  'sheets.spreadsheets.get': reads('sheet.pull'),
  'sheets.spreadsheets.values.get': reads('sheet.pull'),
  'sheets.spreadsheets.values.batchGet': reads('sheet.pull'),
  'sheets.spreadsheets.batchUpdate': writes('sheet.push', 'sheet.batchupdate'),
  'sheets.spreadsheets.values.update': writes('sheet.push', 'sheet.batchupdate'),
  'sheets.spreadsheets.values.append': writes('sheet.push', 'sheet.batchupdate'),
  'sheets.spreadsheets.values.clear': writes('sheet.push', 'sheet.batchupdate'),
  'sheets.spreadsheets.values.batchUpdate': writes('sheet.push', 'sheet.batchupdate'),
  'sheets.spreadsheets.values.batchClear': writes('sheet.push', 'sheet.batchupdate'),
  'sheets.spreadsheets.sheets.copyTo': writes('sheet.push', 'sheet.batchupdate'),
  'docs.documents.get': reads('doc.pull'),
  'docs.documents.batchUpdate': writes('doc.push'),
  'slides.presentations.get': reads('slide.pull'),
  'slides.presentations.pages.get': reads('slide.pull'),
  'slides.presentations.batchUpdate': writes('slide.push'),
  'forms.forms.get': reads('form.pull'),
  'forms.forms.responses.list': reads('form.pull'),
  'forms.forms.responses.get': reads('form.pull'),
  'forms.forms.batchUpdate': writes('form.push'),
  'drive.comments.list': depending(reads('sheet.pull', 'doc.pull')),
  'drive.comments.create': depending(writes('sheet.push', 'doc.push')),
  'drive.replies.create': depending(writes('sheet.push', 'doc.push')),
  'drive.comments.update': depending(writes('doc.push')),
  'drive.comments.delete': depending(writes('doc.push')),
  'drive.replies.update': depending(writes('doc.push')),
  'drive.replies.delete': depending(writes('doc.push')),
  'drive.files.list': depending(reads('drive.ls', 'drive.search')),
  'drive.files.get': depending(reads('drive.search', 'drive.ls')),
  'drive.permissions.list': reads('drive.search'),
  'drive.files.export': depending(reads('sheet.pull', 'doc.pull', 'drive.search')),
  'gmail.users.getProfile': reads('gmail.list'),
  'gmail.users.threads.list': reads('gmail.list'),
  'gmail.users.messages.list': reads('gmail.list'),
  'gmail.users.labels.list': reads('gmail.list'),
  'gmail.users.drafts.list': reads('gmail.list'),
  'gmail.users.threads.get': reads('gmail.read'),
  'gmail.users.messages.get': reads('gmail.read'),
  'gmail.users.messages.attachments.get': reads('gmail.read'),
  'gmail.users.drafts.get': reads('gmail.read'),
  'gmail.users.drafts.create': depending(writes('gmail.compose', 'gmail.reply')),
  'gmail.users.drafts.update': writes('gmail.edit_draft'),
  'calendar.events.list': reads('calendar.view', 'calendar.search'),
  'calendar.events.get': reads('calendar.view', 'calendar.search'),
  'calendar.events.instances': reads('calendar.view', 'calendar.search'),
  'calendar.calendarList.list': reads('calendar.list'),
  'calendar.freebusy.query': reads('calendar.freebusy'),
  'calendar.events.insert': writes('calendar.create'),
  'calendar.events.delete': writes('calendar.delete'),
  'calendar.events.patch': depending(writes('calendar.update', 'calendar.rsvp')),
  'people.people.connections.list': reads('contacts.read'),
  'people.people.searchContacts': reads('contacts.read'),
  'people.otherContacts.list': reads('contacts.other'),
  'people.otherContacts.search': reads('contacts.other'),
  'drive.files.create': writes('drive.file.create'),
  'drive.files.copy': writes('drive.file.create'),
  'drive.permissions.create': depending(writes('drive.file.create', 'drive.file.share')),
  'script.projects.get': reads('script.pull'),
  'script.projects.getContent': reads('script.pull'),
  'script.projects.updateContent': writes('script.push'),
  'script.projects.create': writes('script.create'),
} satisfies Record<string, Offer>;

export type MethodId = keyof typeof OFFERED;

export function isMethodId(name: string): name is MethodId {
  return Object.hasOwn(OFFERED, name);
}

export const METHOD_IDS: readonly MethodId[] = Object.keys(OFFERED).filter(isMethodId);
