// The parts of Gmail's replies that the tools read.
import * as v from 'valibot';
import { quote } from '../../text/plain-text.ts';
import { listOf, Text, type ToolCall } from '../agent.ts';
import { invalid } from '../tool.ts';

export interface Part {
  readonly mimeType: string;
  readonly filename: string;
  readonly headers: readonly { readonly name: string; readonly value: string }[];
  readonly body?: { readonly data?: string; readonly attachmentId?: string };
  readonly parts: readonly Part[];
}

const Part: v.GenericSchema<unknown, Part> = v.object({
  mimeType: v.pipe(Text, v.toLowerCase()),
  filename: Text,
  headers: listOf(v.object({ name: Text, value: Text })),
  body: v.optional(v.object({ data: Text, attachmentId: Text })),
  parts: listOf(v.lazy(() => Part)),
});

export const Message = v.object({ id: Text, snippet: Text, labelIds: listOf(v.string()), payload: v.optional(Part) });
export type Message = v.InferOutput<typeof Message>;

export const Thread = v.object({ messages: listOf(Message) });

export const rawHeader = (part: Part | undefined, name: string): string =>
  part?.headers.find((header) => header.name.toLowerCase() === name.toLowerCase())?.value ?? '';

export function headersOfThread(id: string, metadataHeaders: readonly string[], reason: string): ToolCall {
  const params = { id, format: 'metadata', metadataHeaders, fields: 'messages(labelIds,payload/headers)' };
  return { method: 'gmail.users.threads.get', params, reason };
}

export function threadIdOf(given: string): string {
  const text = given.trim();
  const id = /^[\w-]+$/.test(text) ? text : /^https:\/\/mail\.google\.com\/.*#.*\/([0-9a-f]{15,16})$/.exec(text)?.[1];
  if (id) return id;
  throw invalid(
    `${quote(given)} is not a thread's id, and a link from Gmail's address bar holds none that Google's API takes. Find the thread with search_mail, by its subject or sender.`,
  );
}
