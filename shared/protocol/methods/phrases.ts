import { type CallId, type GoogleToolId, twinsOf } from './offered-tools.ts';
import { isMethodId, type MethodId } from './offered.ts';

const OF_METHODS: Readonly<Record<MethodId, string>> = {
  'sheets.spreadsheets.get': 'Read a spreadsheet',
  'sheets.spreadsheets.values.get': 'Read cells',
  'sheets.spreadsheets.values.batchGet': 'Read cells',
  'sheets.spreadsheets.batchUpdate': 'Change a spreadsheet',
  'sheets.spreadsheets.values.update': 'Write cells',
  'sheets.spreadsheets.values.append': 'Add rows',
  'sheets.spreadsheets.values.clear': 'Clear cells',
  'sheets.spreadsheets.values.batchUpdate': 'Write cells',
  'sheets.spreadsheets.values.batchClear': 'Clear cells',
  'sheets.spreadsheets.sheets.copyTo': 'Copy a sheet to a spreadsheet',
  'docs.documents.get': 'Read a document',
  'docs.documents.batchUpdate': 'Edit a document',
  'slides.presentations.get': 'Read a presentation',
  'slides.presentations.pages.get': 'Read a slide',
  'slides.presentations.batchUpdate': 'Edit a presentation',
  'forms.forms.get': 'Read a form',
  'forms.forms.responses.list': "Read a form's responses",
  'forms.forms.responses.get': 'Read a response to a form',
  'forms.forms.batchUpdate': 'Edit a form',
  'drive.comments.list': 'Read comments',
  'drive.comments.create': 'Add a comment',
  'drive.replies.create': 'Reply to a comment',
  'drive.comments.update': 'Edit a comment',
  'drive.comments.delete': 'Delete a comment',
  'drive.replies.update': 'Edit a reply',
  'drive.replies.delete': 'Delete a reply',
  'drive.files.list': 'Search Drive',
  'drive.files.get': 'Open a file',
  'drive.permissions.list': 'See who has access to a file',
  'drive.files.export': 'Export a file',
  'gmail.users.getProfile': "Read the mailbox's address and size",
  'gmail.users.threads.list': 'Search mail',
  'gmail.users.messages.list': 'Search mail',
  'gmail.users.labels.list': 'List mail labels',
  'gmail.users.drafts.list': 'List drafts',
  'gmail.users.threads.get': 'Read a mail thread',
  'gmail.users.messages.get': 'Read a mail',
  'gmail.users.messages.attachments.get': 'Download an attachment',
  'gmail.users.drafts.get': 'Read a draft',
  'gmail.users.drafts.create': 'Draft a mail',
  'gmail.users.drafts.update': 'Rewrite a draft',
  'calendar.events.list': 'List events',
  'calendar.events.get': 'Read an event',
  'calendar.events.instances': "List a repeating event's dates",
  'calendar.calendarList.list': 'List calendars',
  'calendar.freebusy.query': 'See when people are free',
  'calendar.events.insert': 'Create an event',
  'calendar.events.delete': 'Delete an event',
  'calendar.events.patch': 'Change or answer an event',
  'people.people.connections.list': 'List contacts',
  'people.people.searchContacts': 'Search contacts',
  'people.otherContacts.list': 'List the contacts that Gmail saved',
  'people.otherContacts.search': 'Search the contacts that Gmail saved',
  'drive.files.create': 'Create a file',
  'drive.files.copy': 'Copy a file',
  'drive.permissions.create': 'Share a file',
  'script.projects.get': "Read a script's details",
  'script.projects.getContent': "Read a script's code",
  'script.projects.updateContent': "Replace a script's code",
  'script.projects.create': 'Create a script',
};

/** Any other tool does just what its first twin does. */
const OF_TOOLS: Readonly<Partial<Record<GoogleToolId, string>>> = {
  'gmail.label_thread': 'Label a mail thread',
  'gmail.unlabel_thread': 'Remove labels from a mail thread',
  'gmail.update_message_labels': "Change a mail's labels",
  'gmail.create_label': 'Create a mail label',
  'drive.download_file_content': 'Download a file',
  'drive.get_file_metadata': "Read a file's details",
  'drive.list_file_revisions': "List a file's versions",
  'drive.list_recent_files': 'List recent files',
  'drive.read_file_content': 'Read a file',
  'calendar.suggest_time': 'Find a free time',
  'calendar.update_event': 'Change an event',
  'calendar.respond_to_event': 'Answer an invitation',
  'calendar.search_events': 'Search for events',
  'sheets.insert_dimension': 'Insert rows or columns',
  'people.search_directory_people': "Search the company's directory",
};

/** What a method or a tool of Google's does, for a person. */
export function phraseFor(id: CallId): string {
  if (isMethodId(id)) return OF_METHODS[id];
  const [twin] = twinsOf(id);
  return OF_TOOLS[id] ?? (twin ? OF_METHODS[twin] : id);
}

/** The kinds of way in which a call reaches outside the organization, as an audit row names them. */
const WAYS_OUTSIDE = {
  recipient: 'It invites, shares with or notifies someone outside',
  shared_file: 'It writes where someone outside can see',
  unknown_members: 'Google would not say who can see what it changes',
  calendar: 'It writes to a calendar that may not be the organization’s',
  event: 'It changes an event that has someone from outside',
  url: 'It gives an address that will be fetched',
  formula: 'It writes, or could assemble, a formula that fetches from the web',
  data_source: 'It lets the spreadsheet fetch from elsewhere',
  unchecked: 'It writes something that the broker cannot check',
} as const;

export type WayOutside = keyof typeof WAYS_OUTSIDE;

/** These count as ways outside, though the broker does not know that they reach anyone. */
export const DOUBTS: readonly string[] = ['unchecked', 'unknown_members'] satisfies WayOutside[];

export function describeWay(kind: string): string {
  return new Map(Object.entries(WAYS_OUTSIDE)).get(kind) ?? kind;
}
