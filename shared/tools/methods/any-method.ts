// google_read and google_write: any checked call. Clients run the first unprompted, so it must never write.
import * as v from 'valibot';
import { nearestName } from '../../broker/calls/request/body.ts';
import type { GoogleReply } from '../../google/workspace.ts';
import { CALL_IDS, type CallId, isCallId, offerOf } from '../../protocol/methods/offered-tools.ts';
import type { Offer } from '../../protocol/methods/offered.ts';
import { quote } from '../../text/plain-text.ts';
import { asData, lines, PAGE, type Page, type Place, placeOf, showPage } from '../pages.ts';
import { isText, pageOfReply, withoutIndents } from '../files/streamed-text.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';

const object = (description: string): v.GenericSchema<unknown, Record<string, unknown> | undefined> =>
  v.optional(v.pipe(v.looseObject({}, 'must be a JSON object, not text'), v.description(description)));

const CALL = {
  method: text('A Google API method, from describe_method.'),
  params: object("Its parameters, with nothing URL-encoded. A file's id may be its link. `fields` shortens the reply."),
  body: object('Its request body, if describe_method shows one.'),
};

const methodsThat = (access: Offer['access']): CallId[] => CALL_IDS.filter((id) => offerOf(id).access === access);

export function offeredMethod(name: string): CallId {
  if (isCallId(name)) return name;
  throw invalid(
    `The broker does not make ${quote(name)}. No method sends mail or deletes a file. The nearest name is ${nearestName(name, CALL_IDS)}, and describe_method lists them all.`,
  );
}

function methodOfKind(name: string, access: Offer['access']): CallId {
  const method = offeredMethod(name);
  const own = offerOf(method).access;
  if (own !== access) throw invalid(`${method} is a ${own}. Use google_${own}.`);
  return method;
}

const pageOf = (reply: GoogleReply, from: Place): Promise<Page> =>
  pageOfReply(reply, from, reply.contentType?.startsWith('application/json') ? withoutIndents() : undefined);

export const googleRead = defineTool(
  {
    name: 'google_read',
    title: 'Read with any Google method',
    description:
      "Calls a method of Google's that only reads, and gives the raw reply. Use it only for what the other tools lack. See describe_method first.",
    restDescription:
      "Calls a Google API method that only reads, and gives Google's reply. Use it for what the other tools lack, such as comments, contacts, free time, form responses or a document's structure. See describe_method first.",
    effect: 'reads',
    methods: methodsThat('read'),
    takes: { ...CALL, page: PAGE, reason: REASON },
  },
  async (agent, { method, page, ...call }) => {
    const from = placeOf(page);
    const reply = await agent.call({ ...call, method: methodOfKind(method, 'read') });
    if (reply.status === 204 || isText(reply.contentType)) return showPage(await pageOf(reply, from), from);
    reply.body.destroy();
    throw invalid(
      `The reply is a file of type ${quote(reply.contentType ?? 'unknown')}, and these tools carry only text. Use read_file, or give the user the file's link.`,
    );
  },
);

export const googleWrite = defineTool(
  {
    name: 'google_write',
    title: 'Write with any Google method',
    description:
      "Calls a method of Google's that changes something. Use it only for what the other tools lack, such as charts, copying a file or deleting rows. See describe_method first.",
    restDescription:
      'Calls a Google API method that changes something. Use it for what the other tools lack: editing a document, slides or a form, formatting a sheet, commenting, creating, copying or sharing a file, and changing, answering or deleting an event. See describe_method first.',
    effect: 'changes',
    methods: methodsThat('write'),
    takes: { ...CALL, reason: REASON },
  },
  async (agent, { method, ...call }) => {
    const reply = await agent.call({ ...call, method: methodOfKind(method, 'write') });
    const page = await pageOf(reply, placeOf(undefined)).catch(() => undefined);
    const isPartial = !page || page.next !== undefined;
    return lines(
      `Done: ${method}.`,
      page?.content && asData(page.content),
      isPartial && "Not all of Google's reply is shown. Do not repeat the write: read what you need with google_read.",
    );
  },
);
