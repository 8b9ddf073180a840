// Works out a write's change from the call and from Google, never from the agent's words.
import { Refusal } from '../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../protocol/methods/methods.ts';
import { isGoogleToolId } from '../../protocol/methods/offered-tools.ts';
import { phraseFor } from '../../protocol/methods/phrases.ts';
import type { Change, Part } from './change.ts';
import { newComment, newReply } from './comments.ts';
import { type DocumentChange, documentChange } from './documents/document-change.ts';
import { mimeDraftChange, toolDraftChange } from './draft-change.ts';
import { lacksZone, restEventChange, toolEventChange } from './event-change.ts';
import { formChange } from './form-change.ts';
import { newFileChange } from './new-file.ts';
import { asRequests, isJson, jsonIn, leftOver, listIn, textIn, unmodelled, without } from './outline.ts';
import type { Present } from './present.ts';
import { appendChange, batchChange, valuesChange } from './sheets/sheet-change.ts';
import { slidesChange } from './slides-change.ts';
import { rangesOf, requestsOf, restFormOf, type Write } from './write.ts';

export interface Worked extends Omit<Change, 'file'> {
  /** For a document: equal for two calls that make the same change. */
  readonly essence?: unknown;
}

/** Undefined if the document that its indexes count in cannot be read. It rejects if Google is sure to refuse the batch. */
export async function modelledDocument(write: Write, present: Present): Promise<DocumentChange | undefined> {
  const { requiredRevisionId: required, targetRevisionId: target, writeMode } = jsonIn(write.body.writeControl);
  const document = await present.document(textIn(write.params.documentId));
  if (!document || (target && target !== document.revisionId)) return undefined;
  if (required && document.revisionId && required !== document.revisionId) {
    throw new Refusal(
      'google_error',
      'The document has changed since the revision that this call requires. Nothing was done. Read it again, and send the edit with the new indexes.',
      { fields: { google_status: 400 } },
    );
  }
  return documentChange(document, requestsOf(write), writeMode === 'SUGGEST');
}

async function ofDocument(write: Write, present: Present): Promise<Worked> {
  const change = await modelledDocument(write, present);
  if (!change) return { parts: asRequests(requestsOf(write)), isOldUnknown: true };
  return { parts: change.parts, essence: [change.essence, jsonIn(write.body.writeControl).writeMode] };
}

async function ofEvent({ id, params, body, email }: Write, present: Present): Promise<Worked> {
  const eventId = textIn(params.eventId);
  const old = eventId ? await present.event(textIn(params.calendarId), eventId) : undefined;
  // Google's tools read a time that names no zone in that of the person's own calendar.
  const zone = isGoogleToolId(id) && lacksZone(body) ? await present.timeZone() : undefined;
  const parts = isGoogleToolId(id)
    ? toolEventChange(id, zone ? { ...body, timeZone: zone } : body, old)
    : restEventChange(id, params, body, old, email);
  const elsewhere = params.calendarId === 'primary' ? [] : [unmodelled('In another calendar', params.calendarId)];
  return { parts: [...parts, ...elsewhere], isOldUnknown: !!eventId && !old };
}

async function ofDraft(write: Write, present: Present): Promise<Worked> {
  const { id, params, body, draft } = write;
  const replaced = textIn(params.draftId ?? params.id);
  const old = replaced ? await present.draft(replaced) : undefined;
  const parts = isGoogleToolId(id)
    ? toolDraftChange(body, old)
    : draft
      ? mimeDraftChange(draft, body, old)
      : inOutline(write);
  return { parts, isOldUnknown: !!replaced && !old, unseen: draft?.unseen };
}

async function ofLabels({ id, body }: Write, present: Present): Promise<Worked> {
  const isOneMail = id === 'gmail.update_message_labels';
  const given = isOneMail
    ? [body.addLabelIds, body.removeLabelIds]
    : id === 'gmail.label_thread'
      ? [body.labelIds, []]
      : [[], body.labelIds];
  const ids = given.map((list) => listIn(list).map(textIn));
  const known = ids.flat().some((label) => !/^[A-Z_]+$/.test(label)) ? await present.labels() : undefined;
  const [added = [], removed = []] = ids.map((list) =>
    list.map((label) => known?.labels.find(({ labelId }) => labelId === label)?.name || label),
  );
  const first = isOneMail
    ? await present.mail(textIn(body.messageId))
    : (await present.thread(textIn(body.threadId)))?.messages[0];
  const about = first && `“${first.subject}”, from ${first.sender}`;
  return { parts: [{ kind: 'labels', threads: 1, isOneMail, about, added, removed }] };
}

function ofNewLabel({ body }: Write): Worked {
  const label: Part = { kind: 'new', what: 'mail label', name: textIn(body.displayName), place: '', content: '' };
  return { parts: [label, ...leftOver('Other fields', without(body, ['displayName']))] };
}

function ofSharing({ body }: Write): Worked {
  const party =
    body.type === 'anyone'
      ? 'anyone with the link'
      : body.type === 'domain'
        ? `everyone at ${textIn(body.domain)}`
        : textIn(body.emailAddress);
  const shown = [
    'type',
    'role',
    ...(body.type === 'anyone' ? [] : [body.type === 'domain' ? 'domain' : 'emailAddress']),
  ];
  return {
    parts: [{ kind: 'access', party, role: textIn(body.role) }, ...leftOver('Other fields', without(body, shown))],
  };
}

const inOutline = ({ id, body }: Write): Part[] => [unmodelled(phraseFor(id), without(body, FILE_PARAMETERS))];

/** Parameters that write something themselves. */
const withMessage = ({ params }: Write, worked: Worked): Worked => ({
  ...worked,
  parts: [
    ...worked.parts.map((part) =>
      part.kind === 'access' && String(params.sendNotificationEmail) !== 'false' && part.party.includes('@')
        ? { ...part, isMailed: true }
        : part,
    ),
    ...(params.emailMessage
      ? [{ kind: 'other', what: 'Google mails them this message', outline: textIn(params.emailMessage) } as const]
      : []),
  ],
});

/** Many times what a page holds. Working out more would take an instance's memory, and keep other callers waiting. */
const MOST_VALUES = 100_000;

/** What is left of `room` once `value` and all within it are counted. It stops below 0. */
function roomAfter(value: unknown, room: number): number {
  let left = room - 1;
  for (const inner of isJson(value) ? Object.values(value) : listIn(value)) {
    if (left < 0) break;
    left = roomAfter(inner, left);
  }
  return left;
}

export async function workOut(write: Write, present: Present): Promise<Worked> {
  const { id, params, body } = write;
  const [form, sheet] = [restFormOf(write), textIn(params.spreadsheetId)];
  // A document's model has limits of its own.
  if (form !== 'docs.documents.batchUpdate' && roomAfter(body, MOST_VALUES) < 0) {
    return { parts: [{ kind: 'other', what: phraseFor(id), outline: JSON.stringify(body) }], isOldUnknown: true };
  }
  const isTyped = (params.valueInputOption ?? body.valueInputOption) !== 'RAW';
  switch (form) {
    case 'docs.documents.batchUpdate':
      return ofDocument(write, present);
    case 'sheets.spreadsheets.batchUpdate':
      return batchChange(sheet, requestsOf(write), present);
    case 'sheets.spreadsheets.values.update':
    case 'sheets.spreadsheets.values.batchUpdate':
    case 'sheets.spreadsheets.values.clear':
    case 'sheets.spreadsheets.values.batchClear':
      return valuesChange(sheet, rangesOf(write), isTyped, present);
    case 'sheets.spreadsheets.values.append':
      return appendChange(rangesOf(write)[0] ?? {}, isTyped, params.insertDataOption !== 'INSERT_ROWS');
    case 'slides.presentations.batchUpdate':
      return slidesChange(textIn(params.presentationId), requestsOf(write), present);
    case 'forms.forms.batchUpdate':
      return formChange(textIn(params.formId), requestsOf(write), present);
    case 'calendar.events.insert':
    case 'calendar.events.patch':
    case 'calendar.events.delete':
      return ofEvent(write, present);
    case 'gmail.users.drafts.create':
    case 'gmail.users.drafts.update':
      return ofDraft(write, present);
    case 'gmail.label_thread':
    case 'gmail.unlabel_thread':
    case 'gmail.update_message_labels':
      return ofLabels(write, present);
    case 'gmail.create_label':
      return ofNewLabel(write);
    case 'drive.files.create':
    case 'drive.files.copy':
      return { parts: await newFileChange(write, present) };
    case 'drive.comments.create':
      return { parts: newComment('', body) };
    case 'drive.replies.create':
      return { parts: newReply(body) };
    case 'drive.permissions.create':
      return withMessage(write, ofSharing(write));
    case 'drive.comments.delete':
    case 'drive.replies.delete':
      return {
        parts: [
          {
            kind: 'deleted',
            what: id === 'drive.comments.delete' ? 'a comment and its replies' : 'a reply to a comment',
            name: '',
            sample: '',
          },
        ],
      };
    default:
      return { parts: inOutline(write) };
  }
}
