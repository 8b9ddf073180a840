import * as v from 'valibot';
import { nearestName } from '../../broker/calls/request/body.ts';
import { methodSpec } from '../../protocol/methods/methods.ts';
import { METHOD_IDS, type MethodId, OFFERED } from '../../protocol/methods/offered.ts';
import { PHRASES } from '../../protocol/methods/phrases.ts';
import { SCHEMAS } from '../../protocol/methods/schemas.ts';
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
const UNSHARED =
  'The new file belongs to the user. To read or edit it, first share it with the address from whoami, by drive.permissions.create.';

/** What a model cannot tell from names and types. */
const NOTES: Partial<Record<MethodId, string>> = {
  'docs.documents.batchUpdate':
    'Example body: {"requests":[{"replaceAllText":{"containsText":{"text":"TBD","matchCase":true},"replaceText":"12 May"}},{"insertText":{"endOfSegmentLocation":{},"text":"\\nA last line."}}]}. For an edit at a position, docs.documents.get gives the indexes.',
  'drive.comments.list': NEEDS_FIELDS,
  'drive.comments.create': NEEDS_FIELDS,
  'drive.comments.update': NEEDS_FIELDS,
  'drive.replies.create': NEEDS_FIELDS,
  'drive.replies.update': NEEDS_FIELDS,
  'drive.files.create': `Example body: {"name":"Plan","mimeType":"application/vnd.google-apps.document"}. The type may also end in spreadsheet, presentation or folder. ${UNSHARED}`,
  'drive.files.copy': UNSHARED,
  'drive.permissions.create': 'Example body: {"type":"user","role":"writer","emailAddress":"bob@example.com"}.',
  'gmail.users.messages.get': 'The text comes encoded. read_thread decodes it.',
  'gmail.users.threads.get': 'The text comes encoded. read_thread decodes it.',
  'gmail.users.drafts.create': 'draft_mail builds the message for you.',
  'calendar.events.insert': `${IN_PRIMARY} sendUpdates=all mails the invitations.`,
  'calendar.events.list': IN_PRIMARY,
  'calendar.events.get': IN_PRIMARY,
  'calendar.events.delete': IN_PRIMARY,
  'calendar.events.patch': `${IN_PRIMARY} To answer an invitation, send only {"attendeesOmitted":true,"attendees":[{"email":"THE USER","responseStatus":"accepted"}]}.`,
  'people.people.connections.list':
    'Example params: {"resourceName":"people/me","personFields":"names,emailAddresses"}.',
  'people.people.searchContacts': 'Example params: {"query":"Bob","readMask":"names,emailAddresses"}.',
};

function listMethods(agent: Agent, methods: readonly MethodId[]): string {
  const usable = methods.filter((method) => mayTry(agent, method));
  if (usable.length === 0) return 'This connection may use none of these methods. whoami says what it may do.';
  return lines(
    ...(['read', 'write'] as const).flatMap((access) => {
      const own = usable.filter((method) => OFFERED[method].access === access);
      return own.length > 0 ? [`For google_${access}:`, ...own.map((method) => `  ${method}: ${PHRASES[method]}`)] : [];
    }),
    'Call describe_method with method to see its parameters.',
  );
}

function fieldsOf(type: string): string[] {
  const schema = SCHEMAS.get(type);
  if (!schema) {
    throw invalid(`There is no type ${quote(type)}. The nearest is ${nearestName(type, [...SCHEMAS.keys()])}.`);
  }
  return Object.entries(schema).map(([name, fieldType = '']) => `  ${name}: ${fieldType}`);
}

function describe(agent: Agent, method: MethodId): string {
  const { access, parameters, request, downloads } = methodSpec(method);
  return lines(
    `${method}: ${PHRASES[method]}. Call it with google_${access}.`,
    !mayTry(agent, method) && 'This connection may not use it.',
    'params:',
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
      method: v.optional(text('Such as docs.documents.batchUpdate, or just docs to list its methods.')),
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
    const family = METHOD_IDS.filter((id) => !method || id.startsWith(`${method}.`));
    return family.length > 0 ? listMethods(agent, family) : describe(agent, offeredMethod(method ?? ''));
  },
);
