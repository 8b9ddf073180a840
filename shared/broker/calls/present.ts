// The look-ups that a change is worked out from. What they find goes to the person's page, and never to the agent.
import * as v from 'valibot';
import { DocumentReply } from '../../editors/documents/docs-json.ts';
import { Refusal } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { after, DAY } from '../../protocol/values/time.ts';
import { agentDrafts } from '../../store/previews.ts';
import type { RequestBroker } from '../broker.ts';
import { jsonIn, listIn, textIn } from '../changes/outline.ts';
import {
  Calendars,
  CELL_FIELDS,
  Deck,
  Form,
  Labels,
  Mail,
  type OldDraft,
  type Present,
  SHEET_FIELDS,
  SheetCells,
  SheetOutline,
  Thread,
} from '../changes/present.ts';
import { check } from './content/check.ts';
import type { ContentRead, LookUp } from './look-up.ts';
import type { ToolResult } from './relay-tool.ts';
import { isObject } from './request/body.ts';
import type { Call } from './request/call-request.ts';

const DRAFT_KEPT_FOR = 30 * DAY;

/** A larger reply keeps other callers waiting, so it is parsed only if something depends on it. */
const LARGE_BYTES = 256 * 1024;
const large = new WeakSet<object>();

const asMask = (fields: readonly string[]): string => fields.join().replaceAll('.', '/');

const ofDocument = (documentId: string): ContentRead => ({
  key: `document ${documentId}`,
  command: 'doc.pull',
  tool: ['docs.read_doc', { documentId }],
  rest: ['docs.documents.get', { documentId, includeTabsContent: 'true' }],
});

const ofSpreadsheet = (spreadsheetId: string, fields: readonly string[], range?: string): ContentRead => ({
  key: `spreadsheet ${spreadsheetId} ${range ?? ''}`,
  command: 'sheet.pull',
  tool: ['sheets.get_spreadsheet', { spreadsheetId, fields, ...(range && { ranges: [range], includeGridData: true }) }],
  rest: ['sheets.spreadsheets.get', { spreadsheetId, fields: asMask(fields), ranges: range && [range] }],
});

const ofDeck = (presentationId: string, fields = ['slides.objectId', 'slides.pageElements']): ContentRead => ({
  key: `presentation ${presentationId}`,
  command: 'slide.pull',
  tool: ['slides.read_presentation', { presentationId, fields }],
  rest: ['slides.presentations.get', { presentationId, fields: asMask(fields) }],
});

const ofDraft = (draftId: string, email: string, messageFormat: string): ContentRead => ({
  key: `draft ${draftId} ${messageFormat}`,
  command: 'gmail.edit_draft',
  tool: ['gmail.get_draft', { draftId, messageFormat }],
  rest: ['gmail.users.drafts.get', { userId: email, id: draftId, format: 'raw' }],
});

/** Lets a tool's own read serve as the look-up for the write that follows it. */
export function noteRead(lookUp: LookUp, { method, body = {} }: Call, { result, bytes }: ToolResult): void {
  if (bytes > LARGE_BYTES) large.add(result);
  const [[range, another], fields] = [listIn(body.ranges), listIn(body.fields)];
  if (method.id === 'docs.read_doc') lookUp.noteContent(ofDocument(textIn(body.documentId)), result);
  if (
    method.id === 'sheets.get_spreadsheet' &&
    range &&
    !another &&
    CELL_FIELDS.every((field) => fields.includes(field))
  )
    lookUp.noteContent(ofSpreadsheet(textIn(body.spreadsheetId), CELL_FIELDS, textIn(range)), result);
}

const draftKey = (email: string, id: string): string => sha256Hex(`${email} ${id}`);

export const noteAgentsDraft = ({ store, now }: RequestBroker, email: string, id: string): Promise<void> =>
  store.commit([
    { op: 'merge', ref: agentDrafts.ref(draftKey(email, id)), fields: { expires_at: after(now(), DRAFT_KEPT_FOR) } },
  ]);

async function draftIn(reply: unknown): Promise<OldDraft | undefined> {
  const raw = textIn(jsonIn(reply).raw) || textIn(jsonIn(jsonIn(reply).message).raw);
  // Google's tool does not say how it encodes this. MIME has a colon, and base64 has none.
  const base64 = raw.includes(':') ? Buffer.from(raw).toString('base64') : raw;
  const { draft } = raw ? await check({ kind: 'mime', base64 }) : {};
  // Gmail keeps a Drive file as a link in the HTML.
  return (
    draft && {
      mail: draft.mail,
      hasAttachments: draft.mail.attachments.length > 0 || draft.html.includes('gmail_drive_chip'),
    }
  );
}

/** Google's tool refuses MIME for a draft that has attachments, and names them in no other format. */
function draftWithFilesIn(reply: unknown): OldDraft {
  const { toRecipients, ccRecipients, bccRecipients, subject, plaintextBody } = jsonIn(reply);
  const [to = [], cc = [], bcc = []] = [toRecipients, ccRecipients, bccRecipients].map((list) =>
    listIn(list).map(textIn),
  );
  return {
    mail: {
      to,
      cc,
      bcc,
      subject: textIn(subject),
      body: textIn(plaintextBody),
      attachments: ['All that is attached now'],
    },
    hasAttachments: true,
  };
}

/** Without `mayAsk`, it knows only what has been read already. */
export function presentAt(broker: RequestBroker, lookUp: LookUp, email: string, mayAsk: boolean): Present {
  async function read<T>(schema: v.GenericSchema<unknown, T>, what: ContentRead): Promise<T | undefined> {
    const reply = await lookUp.content(what, mayAsk);
    if (!isObject(reply) || reply instanceof Refusal || (!mayAsk && large.has(reply))) return undefined;
    // Google's tools give REST's reply under `content`, or at the top.
    const parsed = v.safeParse(schema, isObject(reply.content) ? reply.content : reply);
    return parsed.success ? parsed.output : undefined;
  }
  const outlines = new Map<string, ReturnType<Present['sheets']>>();
  return {
    document: (id) => read(DocumentReply, ofDocument(id)),
    sheets(id) {
      const outline = outlines.get(id) ?? read(SheetOutline, ofSpreadsheet(id, [...SHEET_FIELDS, 'namedRanges']));
      outlines.set(id, outline);
      return outline;
    },
    cells: (id, range) => read(SheetCells, ofSpreadsheet(id, CELL_FIELDS, range)),
    deck: (id) => read(Deck, ofDeck(id)),
    form: (formId) =>
      read(Form, { key: `form ${formId}`, command: 'form.pull', rest: ['forms.forms.get', { formId }] }),
    thread: (threadId) =>
      read(Thread, {
        key: `thread ${threadId}`,
        command: 'gmail.read',
        tool: ['gmail.get_thread', { threadId, messageFormat: 'MINIMAL' }],
      }),
    mail: (messageId) =>
      read(Mail, {
        key: `mail ${messageId}`,
        command: 'gmail.read',
        tool: ['gmail.get_message', { messageId, messageFormat: 'MINIMAL' }],
      }),
    async fileName(id) {
      const file = mayAsk ? await lookUp.file(id) : undefined;
      return file instanceof Refusal ? undefined : file?.name;
    },
    async timeZone() {
      const tool = ['calendar.list_calendars', { pageSize: 250 }] as const;
      const listed = await read(Calendars, { key: 'calendars', command: 'calendar.list', tool });
      return listed?.calendars.find(({ id }) => id.toLowerCase() === email)?.timeZone;
    },
    labels: () => read(Labels, { key: 'labels', command: 'gmail.list', tool: ['gmail.list_labels', {}] }),
    async event(calendarId, id) {
      const event = mayAsk ? await lookUp.event(calendarId, id) : undefined;
      return event instanceof Refusal ? undefined : event?.old;
    },
    async draft(id) {
      const reply = await lookUp.content(ofDraft(id, email, 'RAW'), mayAsk);
      if (!(reply instanceof Refusal)) return draftIn(reply);
      const mayHaveFiles = broker.settings.UPSTREAM === 'mcp' && reply.options.fields?.google_status === 400;
      const plain = mayHaveFiles ? await read(v.unknown(), ofDraft(id, email, 'PLAIN_TEXT')) : undefined;
      return plain ? draftWithFilesIn(plain) : undefined;
    },
    isAgentsDraft: async (id) =>
      mayAsk && ((await agentDrafts.get(broker.store, draftKey(email, id)))?.expires_at ?? 0) > broker.now(),
  };
}
