// The tools of Google's own MCP servers that the broker calls for an agent. None sends mail, trashes or deletes a file
// or a mail, or makes a filter.
import { depending, isMethodId, METHOD_IDS, type MethodId, type Offer, OFFERED, reads, writes } from './offered.ts';

export interface ToolOffer extends Offer {
  /** The REST methods that do the same. A rule that names one of them covers the tool too. */
  readonly twins: readonly MethodId[];
}

const tool = (offer: Offer, ...twins: MethodId[]): ToolOffer => ({ ...offer, twins });

// prettier-ignore
export const OFFERED_TOOLS = {
  'gmail.create_draft': tool(depending(writes('gmail.compose', 'gmail.reply')), 'gmail.users.drafts.create'),
  'gmail.update_draft': tool(writes('gmail.edit_draft'), 'gmail.users.drafts.update'),
  'gmail.list_drafts': tool(depending(reads('gmail.list', 'gmail.read')), 'gmail.users.drafts.list'),
  'gmail.get_draft': tool(reads('gmail.read'), 'gmail.users.drafts.get'),
  'gmail.get_thread': tool(reads('gmail.read'), 'gmail.users.threads.get'),
  'gmail.get_message': tool(reads('gmail.read'), 'gmail.users.messages.get'),
  'gmail.search_threads': tool(reads('gmail.list'), 'gmail.users.threads.list', 'gmail.users.messages.list'),
  'gmail.label_thread': tool(writes('gmail.label')),
  'gmail.unlabel_thread': tool(writes('gmail.label')),
  'gmail.list_labels': tool(reads('gmail.list'), 'gmail.users.labels.list'),
  'gmail.update_message_labels': tool(writes('gmail.label')),
  'gmail.create_label': tool(writes('gmail.label')),
  'drive.copy_file': tool(writes('drive.file.create'), 'drive.files.copy'),
  'drive.create_file': tool(writes('drive.file.create'), 'drive.files.create'),
  'drive.download_file_content': tool(depending(reads('sheet.pull', 'doc.pull', 'drive.search')), 'drive.files.export', 'drive.files.get'),
  'drive.get_file_metadata': tool(reads('drive.search', 'drive.ls'), 'drive.files.get'),
  'drive.get_file_permissions': tool(reads('drive.search'), 'drive.permissions.list'),
  'drive.list_file_revisions': tool(reads('drive.search')),
  'drive.list_recent_files': tool(reads('drive.search', 'drive.ls'), 'drive.files.list'),
  'drive.read_file_content': tool(depending(reads('sheet.pull', 'doc.pull', 'drive.search')), 'drive.files.export', 'drive.files.get'),
  'drive.search_files': tool(depending(reads('drive.search', 'drive.ls')), 'drive.files.list'),
  'calendar.list_events': tool(reads('calendar.view', 'calendar.search'), 'calendar.events.list', 'calendar.events.instances'),
  'calendar.get_event': tool(reads('calendar.view', 'calendar.search'), 'calendar.events.get'),
  'calendar.list_calendars': tool(reads('calendar.list'), 'calendar.calendarList.list'),
  'calendar.suggest_time': tool(reads('calendar.freebusy'), 'calendar.freebusy.query'),
  'calendar.create_event': tool(writes('calendar.create'), 'calendar.events.insert'),
  'calendar.update_event': tool(writes('calendar.update'), 'calendar.events.patch'),
  'calendar.delete_event': tool(writes('calendar.delete'), 'calendar.events.delete'),
  'calendar.respond_to_event': tool(writes('calendar.rsvp'), 'calendar.events.patch'),
  'calendar.search_events': tool(reads('calendar.view', 'calendar.search'), 'calendar.events.list'),
  'sheets.get_values': tool(reads('sheet.pull'), 'sheets.spreadsheets.values.get', 'sheets.spreadsheets.values.batchGet'),
  'sheets.get_spreadsheet': tool(reads('sheet.pull'), 'sheets.spreadsheets.get'),
  'sheets.update_spreadsheet': tool(writes('sheet.push', 'sheet.batchupdate'), 'sheets.spreadsheets.batchUpdate'),
  'sheets.update_values': tool(writes('sheet.push', 'sheet.batchupdate'), 'sheets.spreadsheets.values.update', 'sheets.spreadsheets.values.batchUpdate'),
  'sheets.insert_dimension': tool(writes('sheet.push', 'sheet.batchupdate'), 'sheets.spreadsheets.batchUpdate'),
  'sheets.append_values': tool(writes('sheet.push', 'sheet.batchupdate'), 'sheets.spreadsheets.values.append'),
  'sheets.batch_clear_values': tool(writes('sheet.push', 'sheet.batchupdate'), 'sheets.spreadsheets.values.clear', 'sheets.spreadsheets.values.batchClear'),
  'docs.read_doc': tool(reads('doc.pull'), 'docs.documents.get'),
  'docs.update_doc': tool(writes('doc.push'), 'docs.documents.batchUpdate'),
  'slides.read_presentation': tool(reads('slide.pull'), 'slides.presentations.get'),
  'slides.read_slide_page': tool(reads('slide.pull'), 'slides.presentations.pages.get'),
  'slides.update_presentation': tool(writes('slide.push'), 'slides.presentations.batchUpdate'),
  'people.search_directory_people': tool(reads('contacts.directory')),
  'people.search_contacts': tool(reads('contacts.read'), 'people.people.searchContacts'),
} satisfies Record<string, ToolOffer>;

export type GoogleToolId = keyof typeof OFFERED_TOOLS;

export function isGoogleToolId(name: string): name is GoogleToolId {
  return Object.hasOwn(OFFERED_TOOLS, name);
}

export const GOOGLE_TOOL_IDS: readonly GoogleToolId[] = Object.keys(OFFERED_TOOLS).filter(isGoogleToolId);

/** What a checked call can name: a REST method, or a tool of Google's. */
export type CallId = MethodId | GoogleToolId;

export const isCallId = (name: string): name is CallId => isMethodId(name) || isGoogleToolId(name);

export const CALL_IDS: readonly CallId[] = [...METHOD_IDS, ...GOOGLE_TOOL_IDS];

export const offerOf = (id: CallId): Offer => (isMethodId(id) ? OFFERED[id] : OFFERED_TOOLS[id]);

export const twinsOf = (id: string): readonly MethodId[] => (isGoogleToolId(id) ? OFFERED_TOOLS[id].twins : []);

/** The tools that do a REST method's job. */
export const toolsFor = (method: MethodId): GoogleToolId[] =>
  GOOGLE_TOOL_IDS.filter((id) => twinsOf(id).includes(method));
