// Reads what one of Google's MCP servers answered. Its shapes differ by product and by date, so all that is reported is taken.
import * as v from 'valibot';
import type { GoogleQuestion } from '../approvals/google-question.ts';
import { isObject, type JsonObject } from './request/body.ts';

export interface ToolFailure {
  readonly kind: 'failure';
  readonly text: string;
  /** Such as `AdminPolicyBlock`. */
  readonly reasons: readonly string[];
  /** JSON-RPC's, where the server refused the request before any tool ran. */
  readonly code?: number;
  /** A server that is not enabled answers with its list of tools. */
  readonly listsTools?: boolean;
}

export type ToolReply =
  | { readonly kind: 'result'; readonly result: JsonObject; readonly bytes: number }
  /** `question` is absent where it is more than one choice from a list. */
  | { readonly kind: 'question'; readonly question?: GoogleQuestion; readonly state?: string }
  /** MCP lets a busy server ask nothing, and only have the call sent again with its state. */
  | { readonly kind: 'put off'; readonly state: string }
  | ToolFailure;

const maybe = <T>(schema: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T | undefined> =>
  v.fallback(v.optional(schema), undefined);
const text = v.fallback(v.string(), '');
const object = v.custom<JsonObject>(isObject);
const Reasons = v.fallback(v.array(v.object({ reason: text })), []);

const Block = v.object({
  text: maybe(v.string()),
  resource: maybe(v.object({ blob: maybe(v.string()), text: maybe(v.string()), mimeType: maybe(v.string()) })),
});

const Message = v.object({
  error: maybe(
    v.union([v.string(), v.object({ code: maybe(v.number()), message: text, status: text, details: Reasons })]),
  ),
  error_description: text,
  result: maybe(
    v.object({
      resultType: text,
      requestState: maybe(v.string()),
      inputRequests: maybe(object),
      isError: maybe(v.boolean()),
      structuredContent: maybe(object),
      content: v.fallback(v.array(Block), []),
      tools: v.optional(v.unknown()),
      _meta: maybe(v.object({ 'google.com/error': v.object({ details: Reasons }) })),
    }),
  ),
});

const choices = v.pipe(v.array(v.pipe(v.string(), v.nonEmpty(), v.maxLength(200))), v.nonEmpty(), v.maxLength(20));

const Form = v.object({
  method: v.literal('elicitation/create'),
  params: v.object({
    mode: v.optional(v.literal('form')),
    message: v.optional(v.pipe(v.string(), v.maxLength(100_000)), ''),
    requestedSchema: v.object({
      properties: v.record(
        v.string(),
        v.object({
          title: text,
          enum: maybe(choices),
          enumNames: maybe(choices),
          oneOf: maybe(v.array(v.object({ const: v.string(), title: text }))),
        }),
      ),
    }),
  }),
});

function questionIn(requests: JsonObject = {}): GoogleQuestion | undefined {
  const [[request, form] = [], ...otherRequests] = Object.entries(requests);
  const parsed = v.safeParse(Form, form);
  if (!request || !parsed.success || otherRequests.length > 0) return undefined;
  const { message, requestedSchema } = parsed.output.params;
  const [[field, schema] = [], ...otherFields] = Object.entries(requestedSchema.properties);
  if (!field || !schema || otherFields.length > 0) return undefined;
  const offered =
    schema.enum?.map((value, index) => ({ value, label: schema.enumNames?.[index] ?? value })) ??
    schema.oneOf?.map((choice) => ({ value: choice.const, label: choice.title || choice.const }));
  return offered?.length ? { request, field, title: schema.title, message, choices: offered } : undefined;
}

function fromJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** A stream may hold notifications before the answer. */
export function messageIn(body: string): unknown {
  if (/^\s*\{/.test(body)) return fromJson(body);
  for (const event of body.split(/\r?\n\r?\n/)) {
    const data = event.split(/\r?\n/).flatMap((line) => (line.startsWith('data:') ? line.slice(5) : []));
    const message = fromJson(data.join('\n'));
    if (isObject(message) && ('result' in message || 'error' in message)) return message;
  }
  return undefined;
}

/** Undefined if it is no answer that we know. */
export function readToolReply(body: string): ToolReply | undefined {
  const parsed = v.safeParse(Message, messageIn(body));
  if (!parsed.success) return undefined;
  const { error, error_description: description, result } = parsed.output;
  if (typeof error === 'string') return { kind: 'failure', text: description, reasons: [error] };
  if (error) {
    const reasons = [error.status, ...error.details.map(({ reason }) => reason)];
    return { kind: 'failure', text: error.message, reasons, code: error.code };
  }
  if (!result) return undefined;
  if (result.tools) return { kind: 'failure', text: '', reasons: [], listsTools: true };
  if (result.resultType === 'input_required' || result.inputRequests) {
    if (result.requestState && Object.keys(result.inputRequests ?? {}).length === 0)
      return { kind: 'put off', state: result.requestState };
    return { kind: 'question', question: questionIn(result.inputRequests), state: result.requestState };
  }
  const said = result.content.flatMap((block) => block.text ?? []).join('\n');
  if (result.isError) {
    const reasons = result._meta?.['google.com/error'].details.map(({ reason }) => reason) ?? [];
    return { kind: 'failure', text: said, reasons };
  }
  const bytes = result.structuredContent && said.length > body.length / 3 ? said.length : body.length;
  const file = result.content.find(({ resource }) => resource)?.resource;
  if (file) {
    const content = file.blob ?? Buffer.from(file.text ?? '').toString('base64');
    return { kind: 'result', result: { ...result.structuredContent, content, mimeType: file.mimeType }, bytes };
  }
  const value = result.structuredContent ?? fromJson(said || '{}');
  return { kind: 'result', result: isObject(value) ? value : { text: said }, bytes };
}
