// Which thing a call reads or changes, for its audit row: ids, ranges and kinds of request, and never content.
import type { Fields } from '../../store/store.ts';
import { isObject, textOf } from './request/body.ts';
import type { Call } from './request/call-request.ts';

/** Parameters and fields, by their names at Google. The row's `files` has the files. */
const NAMING = `range ranges sheetId pageObjectId pageId responseId commentId replyId revisionId versionNumber driveId
  userId threadId messageId draftId replyToMessageId labelIds addLabelIds removeLabelIds resourceName calendarId eventId
  recurringEventId timeMin timeMax responseStatus role transferOwnership dimension startIndex endIndex`.split(/\s+/);

/** REST's Gmail calls each of these `id`. */
const GMAIL_IDS: Readonly<Record<string, string | undefined>> = {
  threads: 'threadId',
  messages: 'messageId',
  drafts: 'draftId',
  attachments: 'attachmentId',
};

/** The first of them, which are more than a row can hold. */
const objectsIn = (list: unknown): Record<string, unknown>[] =>
  Array.isArray(list) ? list.slice(0, 1000).filter(isObject) : [];

/** More than any of Google's batches has, so only a body that fails its schema reaches it. */
const MOST_KINDS = 500;

/** Of a batch, each kind once. */
export function requestKinds({ body }: Call): string[] {
  const kinds = new Set<string>();
  const requests: unknown[] = Array.isArray(body?.requests) ? body.requests : [];
  for (const request of requests) {
    if (isObject(request)) for (const kind in request) if (request[kind]) kinds.add(kind);
    if (kinds.size > MOST_KINDS) break;
  }
  return [...kinds];
}

const SOME = 51;

const isPlain = (value: unknown): value is string | number | boolean =>
  ['string', 'number', 'boolean'].includes(typeof value);

/** A denied call's row is written before its body has passed its schema, so a value can be anything. */
function plainly(value: unknown): Fields[string] {
  if (!Array.isArray(value)) return isPlain(value) ? value : undefined;
  const items = value.slice(0, SOME).filter(isPlain).map(String);
  return items.length > 0 ? items : undefined;
}

/** The things inside a file that a batch names, such as the sheet or the comment that it deletes. */
function partsIn({ body }: Call): string[] {
  const parts = new Set<string>();
  for (const request of objectsIn(body?.requests)) {
    for (const inner of Object.values(request).filter(isObject)) {
      for (const holder of [inner, inner.range, inner.start, inner.location, inner.properties].filter(isObject)) {
        for (const name of ['sheetId', 'tabId', 'objectId', 'commentId']) {
          if (isPlain(holder[name])) parts.add(`${name} ${String(holder[name])}`);
        }
      }
    }
  }
  return [...parts];
}

export function subjectOf(call: Call): Fields {
  const { method, params, body } = call;
  const given: Record<string, unknown> = { ...body, ...params };
  const gmailId = GMAIL_IDS[/^gmail\.users\..*?(\w+)\.\w+$/.exec(method.id)?.[1] ?? ''];
  const isList = method.id === 'drive.files.list' || method.id === 'drive.search_files';
  const folders = isList
    ? textOf(given.q ?? given.query)
        .slice(0, 16_000)
        .matchAll(/'([\w-]{1,200})' in (?:parents|ancestors)|parentId ?= ?'([\w-]{1,200})'/g)
    : [];
  const named = {
    ...Object.fromEntries(NAMING.map((name) => [name, given[name]])),
    ...(gmailId && params.id && { [gmailId]: params.id }),
    ...(isObject(body?.message) && { threadId: body.message.threadId }),
    ...(body?.data !== undefined && { ranges: objectsIn(body.data).map(({ range }) => range) }),
    // A query can be content, so only its folders are kept.
    folders: [...folders].map(([, rest, tool]) => rest ?? tool),
    calendars: method.commands.includes('calendar.freebusy')
      ? (body?.attendeeEmails ?? objectsIn(body?.items).map(({ id }) => id))
      : undefined,
    status: method.id.startsWith('calendar.') && body?.status === 'cancelled' ? 'cancelled' : undefined,
    changes: /^calendar\.(?:events\.patch|update_event)$/.test(method.id)
      ? Object.keys(body ?? {}).filter((name) => !(name in params))
      : undefined,
    requests: requestKinds(call),
    parts: partsIn(call),
  };
  return Object.fromEntries(
    Object.entries(named)
      .map(([name, value]) => [name, plainly(value)] as const)
      .filter(([, value]) => value !== undefined),
  );
}

/** Whether only Google's reply says which thing the call changed. */
export const makesSomething = ({ method }: Call): boolean =>
  /\.(?:create|insert|copy|append)(?:To|_(?!dimension)\w+)?$/.test(method.id);

/** The id of what was made, or the range where rows were added. */
export function madeIn(reply: unknown): string | undefined {
  if (!isObject(reply)) return undefined;
  const id = reply.id ?? reply.scriptId ?? reply.sheetId ?? reply.labelId ?? reply.updatedRange;
  return typeof id === 'string' || typeof id === 'number' ? String(id) : madeIn(reply.updates ?? reply.content);
}
