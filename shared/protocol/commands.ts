/** `bearer_sa` acts as the employee's agent account; `bearer_dwd` acts as the employee, by delegation. */
export type CredentialKind = 'bearer_sa' | 'bearer_dwd';

export type ContextFieldType = 'string' | 'integer' | 'string[]';

export interface CommandSpec {
  readonly kind: CredentialKind;
  readonly access: 'read' | 'write';
  /** Alternatives, narrowest first. Each is a set of short scope names that does the whole job. */
  readonly scopes: readonly [readonly string[], ...(readonly string[])[]];
  /** Narrower still, and unconfirmed for delegation. So they are used only where `DELEGATION_SCOPES` names them. */
  readonly finer?: readonly (readonly string[])[];
  /** It gives no token, and its scopes are allowed by `CALL_SCOPES`. */
  readonly callsOnly?: true;
  /** The Google methods that clients call with the token. */
  readonly calls: readonly string[];
  /** What the audit row keeps of the agent's claims. Every field is optional. */
  readonly context: Readonly<Record<string, ContextFieldType>>;
}

const FILE = { file_url: 'string', file_name: 'string' } as const;

export const COMMANDS = {
  'sheet.pull': {
    kind: 'bearer_sa',
    access: 'read',
    scopes: [['spreadsheets.readonly', 'drive.readonly']],
    calls: ['sheets.spreadsheets.get', 'drive.comments.list'],
    context: FILE,
  },
  'sheet.push': {
    kind: 'bearer_sa',
    access: 'write',
    scopes: [['spreadsheets', 'drive']],
    calls: [
      'sheets.spreadsheets.get',
      'sheets.spreadsheets.batchUpdate',
      'drive.comments.list',
      'drive.replies.create',
    ],
    context: FILE,
  },
  'sheet.batchupdate': {
    kind: 'bearer_sa',
    access: 'write',
    scopes: [['spreadsheets']],
    calls: ['sheets.spreadsheets.batchUpdate'],
    context: { ...FILE, request_count: 'integer' },
  },
  'doc.pull': {
    kind: 'bearer_sa',
    access: 'read',
    scopes: [['documents.readonly', 'drive.readonly']],
    calls: ['docs.documents.get', 'drive.comments.list'],
    context: FILE,
  },
  'doc.push': {
    kind: 'bearer_sa',
    access: 'write',
    scopes: [['documents', 'drive']],
    calls: [
      'docs.documents.get',
      'docs.documents.batchUpdate',
      'drive.comments.list',
      'drive.comments.update',
      'drive.comments.delete',
      'drive.replies.create',
      'drive.replies.update',
      'drive.replies.delete',
    ],
    context: FILE,
  },
  'slide.pull': {
    kind: 'bearer_sa',
    access: 'read',
    scopes: [['presentations.readonly']],
    calls: ['slides.presentations.get'],
    context: FILE,
  },
  'slide.push': {
    kind: 'bearer_sa',
    access: 'write',
    scopes: [['presentations']],
    calls: ['slides.presentations.get', 'slides.presentations.batchUpdate'],
    context: FILE,
  },
  'form.pull': {
    kind: 'bearer_sa',
    access: 'read',
    scopes: [['forms.body.readonly', 'forms.responses.readonly']],
    calls: ['forms.forms.get', 'forms.forms.responses.list'],
    context: FILE,
  },
  'form.push': {
    kind: 'bearer_sa',
    access: 'write',
    scopes: [['forms.body']],
    calls: ['forms.forms.get', 'forms.forms.batchUpdate'],
    context: FILE,
  },
  'drive.ls': {
    kind: 'bearer_sa',
    access: 'read',
    scopes: [['drive.metadata.readonly']],
    calls: ['drive.files.list'],
    context: { folder_url: 'string', query: 'string' },
  },
  'drive.search': {
    kind: 'bearer_sa',
    access: 'read',
    scopes: [['drive.readonly']],
    calls: ['drive.files.list'],
    context: { query: 'string' },
  },
  'gmail.compose': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['gmail.compose']],
    finer: [['gmail.drafts.create'], ['gmail.drafts']],
    calls: ['gmail.users.drafts.create'],
    context: { subject: 'string', recipients: 'string[]', cc: 'string[]' },
  },
  'gmail.edit_draft': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['gmail.compose']],
    finer: [['gmail.drafts']],
    calls: ['gmail.users.drafts.update'],
    context: { draft_id: 'string', subject: 'string', recipients: 'string[]', cc: 'string[]' },
  },
  'gmail.reply': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['gmail.readonly', 'gmail.compose']],
    finer: [
      ['gmail.readonly', 'gmail.drafts.create'],
      ['gmail.readonly', 'gmail.drafts'],
    ],
    calls: ['gmail.users.threads.get', 'gmail.users.messages.get', 'gmail.users.drafts.create'],
    context: { thread_id: 'string', thread_subject: 'string', recipients: 'string[]', cc: 'string[]' },
  },
  'gmail.list': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['gmail.readonly']],
    calls: ['gmail.users.getProfile', 'gmail.users.threads.list', 'gmail.users.threads.get'],
    context: { query: 'string', max_results: 'integer' },
  },
  'gmail.read': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['gmail.readonly']],
    calls: ['gmail.users.getProfile', 'gmail.users.threads.get'],
    context: { thread_id: 'string' },
  },
  'calendar.view': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['calendar.events.readonly'], ['calendar.readonly'], ['calendar.events'], ['calendar']],
    calls: ['calendar.events.list'],
    context: { when: 'string', calendar_id: 'string' },
  },
  'calendar.list': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['calendar.calendarlist.readonly'], ['calendar.readonly'], ['calendar']],
    calls: ['calendar.calendarList.list'],
    context: {},
  },
  'calendar.search': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['calendar.events.readonly'], ['calendar.readonly'], ['calendar.events'], ['calendar']],
    calls: ['calendar.events.list'],
    context: { query: 'string', attendee: 'string', from_date: 'string', to_date: 'string' },
  },
  'calendar.freebusy': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['calendar.events.freebusy'], ['calendar.readonly'], ['calendar']],
    calls: ['calendar.freebusy.query'],
    context: { attendees: 'string[]', when: 'string' },
  },
  'calendar.create': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['calendar.events'], ['calendar']],
    calls: ['calendar.events.insert'],
    context: { event_title: 'string', attendees: 'string[]', start_time: 'string', end_time: 'string' },
  },
  'calendar.update': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['calendar.events'], ['calendar']],
    calls: ['calendar.events.get', 'calendar.events.patch'],
    context: { event_id: 'string', event_title: 'string', attendees: 'string[]' },
  },
  'calendar.delete': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['calendar.events'], ['calendar']],
    calls: ['calendar.events.delete'],
    context: { event_id: 'string', event_title: 'string' },
  },
  'calendar.rsvp': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['calendar.events'], ['calendar']],
    calls: ['calendar.events.get', 'calendar.events.patch'],
    context: { event_id: 'string', event_title: 'string', response: 'string' },
  },
  'contacts.read': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['contacts.readonly']],
    calls: ['people.people.connections.list'],
    context: { query: 'string' },
  },
  'contacts.other': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['contacts.other.readonly']],
    calls: ['people.otherContacts.list'],
    context: { query: 'string' },
  },
  'drive.file.create': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['drive.file']],
    calls: ['drive.files.create', 'drive.files.copy', 'drive.permissions.create'],
    context: { file_name: 'string', file_type: 'string' },
  },
  'drive.file.share': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['drive.file']],
    calls: ['drive.permissions.create'],
    context: { ...FILE, share_with: 'string[]' },
  },
  'script.pull': {
    kind: 'bearer_dwd',
    access: 'read',
    scopes: [['script.projects.readonly'], ['script.projects']],
    calls: ['script.projects.get', 'script.projects.getContent'],
    context: FILE,
  },
  'script.push': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['script.projects']],
    calls: ['script.projects.updateContent'],
    context: FILE,
  },
  'script.create': {
    kind: 'bearer_dwd',
    access: 'write',
    scopes: [['script.projects']],
    calls: ['script.projects.create', 'script.projects.get', 'script.projects.getContent'],
    context: { title: 'string', bind_to: 'string' },
  },
} as const satisfies Record<string, CommandSpec>;

export type CommandType = keyof typeof COMMANDS;

export function isCommandType(name: string): name is CommandType {
  return Object.hasOwn(COMMANDS, name);
}

export const COMMAND_TYPES: readonly CommandType[] = Object.keys(COMMANDS).filter(isCommandType);

/** These exist only at Google's MCP servers. They are kept apart, so that no token route can give out their scopes. */
const CALL_COMMANDS = {
  'gmail.label': {
    kind: 'bearer_dwd',
    access: 'write',
    callsOnly: true,
    scopes: [['gmail.modify']],
    finer: [['gmail.messages.modify', 'gmail.labels']],
    calls: ['gmail.users.labels.list'],
    context: {},
  },
  'contacts.directory': {
    kind: 'bearer_dwd',
    access: 'read',
    callsOnly: true,
    scopes: [['directory.readonly']],
    calls: [],
    context: {},
  },
} as const satisfies Record<string, CommandSpec>;

/** What a policy, a lent session or a connection can name. */
export type AnyCommand = CommandType | keyof typeof CALL_COMMANDS;

export function isAnyCommand(name: string): name is AnyCommand {
  return isCommandType(name) || Object.hasOwn(CALL_COMMANDS, name);
}

export const ALL_COMMANDS: readonly AnyCommand[] = [
  ...COMMAND_TYPES,
  ...Object.keys(CALL_COMMANDS).filter(isAnyCommand),
];

export function commandSpec(type: AnyCommand): CommandSpec {
  return isCommandType(type) ? COMMANDS[type] : CALL_COMMANDS[type];
}

/** `sheet` for `sheet.pull`. */
export const familyOf = (name: string): string => name.split('.', 1).join();
