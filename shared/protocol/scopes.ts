import { ALL_COMMANDS, COMMAND_TYPES, commandSpec } from './commands.ts';

const SCOPE_PREFIX = 'https://www.googleapis.com/auth/';

/** Scopes go by their short names inside the broker. One that lacks Google's usual prefix stays a URL. */
export function shortScope(scope: string): string {
  return scope.startsWith(SCOPE_PREFIX) ? scope.slice(SCOPE_PREFIX.length) : scope;
}

export function scopeUrl(scope: string): string {
  return scope.startsWith('https://') ? scope : SCOPE_PREFIX + scope;
}

export function isScopeName(scope: string): boolean {
  return scope.length <= 200 && /^(?:[a-z][a-z0-9._-]*|https:\/\/[a-z0-9.-]+\/[a-z0-9._/-]*)$/.test(scope);
}

/** Every scope that a delegated command can use, but for the finer ones. */
export function tableDelegationScopes(): string[] {
  const delegated = COMMAND_TYPES.map(commandSpec).filter((spec) => spec.kind === 'bearer_dwd');
  return [...new Set(delegated.flatMap((spec) => spec.scopes.flat()))];
}

/** Likewise, for what gives no token: the commands that only calls have, and granted files. */
export function tableCallScopes(fileAccess: 'shared' | 'granted' = 'shared'): string[] {
  const specs = ALL_COMMANDS.map(commandSpec).filter(
    (spec) => spec.callsOnly || (fileAccess === 'granted' && spec.kind === 'bearer_sa'),
  );
  return [...new Set(specs.flatMap((spec) => spec.scopes.flat()))];
}

const ALLOWS: Readonly<Record<string, string>> = {
  spreadsheets: 'Read and change spreadsheets',
  'spreadsheets.readonly': 'Read spreadsheets',
  documents: 'Read and change documents',
  'documents.readonly': 'Read documents',
  presentations: 'Read and change presentations',
  'presentations.readonly': 'Read presentations',
  'forms.body': 'Read and change forms',
  'forms.body.readonly': 'Read forms',
  'forms.responses.readonly': 'Read the responses to forms',
  drive: 'Read, change, share and delete Drive files',
  'drive.readonly': 'Read and download Drive files',
  'drive.metadata.readonly': 'See the names and details of Drive files',
  'drive.file': 'Create Drive files, and change, share or delete those made this way',
  'gmail.compose': 'Write drafts and send mail',
  'gmail.drafts.create': 'Write new drafts, and send nothing',
  'gmail.drafts': 'Read, write and delete drafts, and send nothing',
  'gmail.modify': 'Read, label, write and send mail',
  'directory.readonly': "Read the company's directory",
  'gmail.send': 'Send mail',
  'gmail.readonly': 'Read all mail',
  calendar: 'Read, change, share and delete calendars',
  'calendar.readonly': 'Read calendars and their events',
  'calendar.events': 'Read, create, change and delete events',
  'calendar.events.readonly': 'Read events',
  'calendar.events.freebusy': 'See when people are free or busy',
  'calendar.calendarlist.readonly': 'See the list of calendars',
  'contacts.readonly': 'Read contacts',
  'contacts.other.readonly': 'Read the contacts that Gmail saved automatically',
  'script.projects': 'Read, create and change Apps Script projects',
  'script.projects.readonly': 'Read Apps Script projects',
};

/** What a token with this scope can do, in words for the person who hands it over. */
export function describeScope(scope: string): string {
  const name = shortScope(scope);
  return (Object.hasOwn(ALLOWS, name) ? ALLOWS[name] : undefined) ?? `Whatever Google allows with ${name}`;
}
