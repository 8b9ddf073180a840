// Commands and methods, for a person.
import { type AnyCommand, isAnyCommand } from '../../../protocol/commands.ts';
import { isCallId } from '../../../protocol/methods/offered-tools.ts';
import { phraseFor } from '../../../protocol/methods/phrases.ts';

export const COMMAND_PHRASES: Readonly<Record<AnyCommand, string>> = {
  'sheet.pull': 'Read a spreadsheet',
  'sheet.push': 'Edit a spreadsheet',
  'sheet.batchupdate': 'Batch-edit a spreadsheet',
  'doc.pull': 'Read a document',
  'doc.push': 'Edit a document',
  'slide.pull': 'Read a presentation',
  'slide.push': 'Edit a presentation',
  'form.pull': 'Read a form',
  'form.push': 'Edit a form',
  'drive.ls': 'List files',
  'drive.search': 'Search and read Drive',
  'drive.file.create': 'Create a file',
  'drive.file.share': 'Share a file',
  'gmail.compose': 'Draft a mail',
  'gmail.edit_draft': 'Rewrite a draft',
  'gmail.reply': 'Draft a reply',
  'gmail.list': 'Search mail',
  'gmail.read': 'Read mail',
  'gmail.label': 'Label mail',
  'calendar.view': 'Read a calendar',
  'calendar.list': 'List calendars',
  'calendar.search': 'Search for events',
  'calendar.freebusy': 'See when people are free',
  'calendar.create': 'Create an event',
  'calendar.update': 'Change an event',
  'calendar.delete': 'Delete an event',
  'calendar.rsvp': 'Answer an invitation',
  'contacts.read': 'Read contacts',
  'contacts.other': 'Read the contacts that Gmail saved',
  'contacts.directory': "Search the company's directory",
  'script.pull': 'Read a script',
  'script.push': 'Edit a script',
  'script.create': 'Create a script',
};

export const PRODUCTS: ReadonlyMap<string, string> = new Map([
  ['sheet', 'Sheets'],
  ['doc', 'Docs'],
  ['slide', 'Slides'],
  ['form', 'Forms'],
  ['drive', 'Drive'],
  ['gmail', 'Gmail'],
  ['calendar', 'Calendar'],
  ['contacts', 'Contacts'],
  ['script', 'Apps Script'],
]);

export const productOf = (family: string): string => PRODUCTS.get(family) ?? family;

/** `read cells`, for a method or a command. */
export function phraseOf(name: string): string | undefined {
  const phrase = isCallId(name) ? phraseFor(name) : isAnyCommand(name) ? COMMAND_PHRASES[name] : undefined;
  return phrase?.replace(/^./, (first) => first.toLowerCase());
}

const IRREGULAR: ReadonlyMap<string, string> = new Map([
  ['read', 'read'],
  ['write', 'wrote'],
  ['rewrite', 'rewrote'],
  ['see', 'saw'],
  ['find', 'found'],
]);

/** Of a phrase that begins with its verb, or with two that are joined by "or". */
export function inThePast(phrase: string): string {
  return phrase.replace(
    /^\w+|(?<=^\w+ or )\w+/g,
    (verb) => IRREGULAR.get(verb) ?? `${verb.replace(/e$/, '').replace(/y$/, 'i')}ed`,
  );
}
