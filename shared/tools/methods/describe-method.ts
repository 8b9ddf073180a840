import * as v from 'valibot';
import { nearestName } from '../../broker/calls/request/body.ts';
import { unreachable } from '../../broker/calls/unreachable.ts';
import { methodSpec } from '../../protocol/methods/methods.ts';
import { CALL_IDS, type CallId, isGoogleToolId, offerOf } from '../../protocol/methods/offered-tools.ts';
import { phraseFor } from '../../protocol/methods/phrases.ts';
import { REQUIRED_FIELDS, SCHEMAS } from '../../protocol/methods/schemas.ts';
import { quote } from '../../text/plain-text.ts';
import type { Agent } from '../agent.ts';
import { lines } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { defineTool, invalid, text } from '../tool.ts';
import { offeredMethod } from './any-method.ts';
import { UNUSED_REASON } from '../whoami.ts';

const NOTATION =
  'T[] is a list, T{} is a map, and (A|B) is a choice. For a type with a dot in its name, call describe_method with type.';

const IN_PRIMARY = 'calendarId is "primary" for the user\'s own calendar.';
const NEEDS_FIELDS = 'Google requires params.fields here. "*" gives everything.';
const OWN_FILES = 'Google allows this only for a file that was made through the broker.';
const AS_TYPED = 'Each value is read as if it were typed. null skips a cell. write_cells can keep values exactly.';
const UNSHARED =
  'The new file belongs to the user. Share it with the address that whoami gives, by drive.permissions.create, before you read or edit it.';

/** These do not hold with granted files. */
const SHARING_NOTES: Partial<Record<CallId, string>> = {
  'drive.files.create': UNSHARED,
  'drive.files.copy': `${OWN_FILES} ${UNSHARED}`,
};

/** What a model cannot tell from names and types. */
const NOTES: Partial<Record<CallId, string>> = {
  'docs.documents.batchUpdate':
    'Example body: {"requests":[{"replaceAllText":{"containsText":{"text":"TBD","matchCase":true},"replaceText":"12 May"}},{"insertText":{"endOfSegmentLocation":{},"text":"\\nA last line."}}]}. For an edit at a position, docs.documents.get gives the indexes.',
  'drive.comments.list': NEEDS_FIELDS,
  'drive.comments.create': NEEDS_FIELDS,
  'drive.comments.update': NEEDS_FIELDS,
  'drive.replies.create': NEEDS_FIELDS,
  'drive.replies.update': NEEDS_FIELDS,
  'drive.files.create': `Example body: {"name":"Plan","mimeType":"application/vnd.google-apps.document"}. The type may also end in spreadsheet, presentation or folder.`,
  'drive.permissions.create': `${OWN_FILES} Example body: {"type":"user","role":"writer","emailAddress":"bob@example.com"}.`,
  'gmail.users.messages.get': 'The text comes encoded. read_thread decodes it.',
  'gmail.users.threads.get': 'The text comes encoded. read_thread decodes it.',
  'gmail.users.drafts.create': 'draft_mail builds the message for you.',
  'calendar.events.insert': `${IN_PRIMARY} sendUpdates=all mails the invitations.`,
  'calendar.events.list': IN_PRIMARY,
  'calendar.events.get': IN_PRIMARY,
  'calendar.events.delete': IN_PRIMARY,
  'calendar.events.patch': `${IN_PRIMARY} Warning: attendees replaces the whole list, so every guest that you leave out is removed. Read the event first and send them all, or use update_event where it is listed. To answer an invitation, send only {"attendeesOmitted":true,"attendees":[{"email":"THE USER","responseStatus":"accepted"}]}.`,
  'people.people.connections.list':
    'Example params: {"resourceName":"people/me","personFields":"names,emailAddresses"}.',
  'people.people.searchContacts': 'Example params: {"query":"Bob","readMask":"names,emailAddresses"}.',
  'docs.update_doc': 'edit_document works out the indexes for you.',
  'sheets.update_values': AS_TYPED,
  'sheets.append_values': AS_TYPED,
  'sheets.get_spreadsheet':
    'Example params: {"spreadsheetId":"LINK","fields":["sheets.properties"]} gives each sheet with its sheetId.',
  'sheets.update_spreadsheet':
    'Example params: {"spreadsheetId":"LINK","requests":[{"addSheet":{"properties":{"title":"May"}}}]}.',
  'drive.search_files': "Example query: title contains 'budget' and mimeType = 'application/pdf'.",
  'gmail.update_draft': 'Warning: it removes every attachment that you leave out.',
  'gmail.label_thread': 'It takes ids from gmail.list_labels. organize_mail takes names.',
  'calendar.create_event': 'Guests are mailed unless notificationLevel is NONE.',
  'calendar.update_event': 'Guests are mailed unless notificationLevel is NONE.',
};

function listMethods(agent: Agent, methods: readonly CallId[]): string {
  const usable = methods.filter((method) => mayTry(agent, method));
  if (usable.length === 0) return 'This connection may use none of these methods. whoami says what it may do.';
  return lines(
    ...(['read', 'write'] as const).flatMap((access) => {
      const own = usable.filter((method) => offerOf(method).access === access);
      return own.length > 0
        ? [`For google_${access}:`, ...own.map((method) => `  ${method}: ${phraseFor(method)}`)]
        : [];
    }),
    'Call describe_method with method to see its parameters.',
  );
}

function fieldsOf(type: string): string[] {
  const schema = SCHEMAS.get(type);
  if (!schema) {
    throw invalid(`There is no type ${quote(type)}. The nearest is ${nearestName(type, [...SCHEMAS.keys()])}.`);
  }
  return Object.entries(schema).map(
    ([name, fieldType = '']) =>
      `  ${name}: ${fieldType}${REQUIRED_FIELDS.get(type)?.includes(name) ? ', required' : ''}`,
  );
}

function describe(agent: Agent, method: CallId): string {
  const head = lines(
    `${method}: ${phraseFor(method)}. Call it with google_${offerOf(method).access}.`,
    unreachable(agent.broker.settings, method)?.message ??
      (!mayTry(agent, method) && 'This connection may not use it.'),
    'params:',
  );
  if (isGoogleToolId(method)) return lines(head, ...fieldsOf(method), NOTES[method], NOTATION);
  const { parameters, request, downloads } = methodSpec(method);
  return lines(
    head,
    ...Object.entries(parameters)
      // The broker fills in Gmail's userId.
      .map(
        ([name, given]) =>
          given && name !== 'userId' && `  ${name}: ${given.type}${given.required ? ', required' : ''}`,
      ),
    '  fields: string, the parts of the reply to give',
    downloads && "  alt: (media), for a text file's content",
    ...(request ? [`body, a ${request}:`, ...fieldsOf(request)] : []),
    NOTES[method],
    agent.broker.settings.FILE_ACCESS === 'shared' && SHARING_NOTES[method],
    NOTATION,
  );
}

export const describeMethod = defineTool(
  {
    name: 'describe_method',
    title: 'Describe Google methods',
    description:
      'With no arguments, lists the methods for google_read and google_write. With method, gives its parameters and body. With type, gives the fields of one type in a body.',
    effect: 'reads',
    takes: {
      method: v.optional(text('A method, or a product such as sheets to list its methods.')),
      type: v.optional(text('Such as docs.Request.')),
      reason: UNUSED_REASON,
    },
  },
  (agent, { method, type }) => {
    if (type) {
      const name = type.replace(/(?:\[\]|\{\})+$/, '');
      const full = name.includes('.') || !method ? name : `${method.split('.', 1).join()}.${name}`;
      return lines(`${full}:`, ...fieldsOf(full), NOTATION);
    }
    const family = CALL_IDS.filter((id) => !method || id.startsWith(`${method}.`));
    return family.length > 0 ? listMethods(agent, family) : describe(agent, offeredMethod(method ?? ''));
  },
);
