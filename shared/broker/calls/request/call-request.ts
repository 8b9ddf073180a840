// From what an agent sent to a call that Google's description allows. The body's fields are checked in body.ts.
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import type { GoogleCall } from '../../../google/workspace.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { type MethodSpec, methodSpec } from '../../../protocol/methods/methods.ts';
import { CALL_IDS, isGoogleToolId } from '../../../protocol/methods/offered-tools.ts';
import { isMethodId } from '../../../protocol/methods/offered.ts';
import { type ToolSpec, toolSpec } from '../../../protocol/methods/tool-spec.ts';
import { checkReasonLength, objectFault, parseShape, Reason } from '../../../protocol/requests.ts';
import { quote } from '../../../text/plain-text.ts';
import { pacedDigestOf } from '../../approvals/question.ts';
import { isBase64, isObject, nearestName } from './body.ts';
import { checkLinkedTab } from './linked-tab.ts';
import { checkParameters } from './parameters.ts';
import { namesIn, toolArguments } from './tool-arguments.ts';

/** For a tool of Google's, `body` holds the arguments, which are all that is sent, and `params` repeats the ids in them. */
export interface Call extends Omit<GoogleCall, 'method'> {
  readonly method: MethodSpec | ToolSpec;
  readonly reason: string;
  /** Of the body and the media. They are worked out once, and only for a call that may wait. */
  digests(): Promise<{ readonly content: string; readonly upload?: readonly string[] }>;
}

/** What makes two calls the same one. Not the reason, which a model rewords from one try to the next. */
export async function identityOf(call: Call): Promise<unknown[]> {
  const { content, upload } = await call.digests();
  return ['call', call.method.id, call.params, content, upload];
}

export const isTool = (method: Call['method']): method is ToolSpec => 'twins' in method;

/** What the call itself takes of the day's quota. */
export const costOf = ({ method }: Call): ToolSpec[] => (isTool(method) ? [method] : []);

const JsonObject = v.nullish(v.custom<Record<string, unknown>>(isObject, 'must be a JSON object'));
const text = v.string('must be text');
const keyFault = (issue: v.BaseIssue<unknown>): string =>
  issue.expected === 'never'
    ? 'is not part of a call. A call has method, params, body, media (content_type, base64) and reason'
    : objectFault(issue);

const CallBody = v.strictObject(
  {
    method: text,
    params: JsonObject,
    body: JsonObject,
    media: v.nullish(
      v.strictObject(
        {
          content_type: v.pipe(
            text,
            v.regex(/^[\w.+-]{1,40}\/[\w.+-]{1,100}(?: ?;[ -~]{1,100})?$/, 'must be a type such as text/csv'),
          ),
          base64: v.pipe(text, v.check(isBase64, 'must be base64, with no line breaks')),
        },
        keyFault,
      ),
    ),
    reason: Reason,
  },
  keyFault,
);

/** `email` is the user's, for Gmail's `userId`. */
export function parseCall(
  given: unknown,
  email: string,
  adjust?: (call: Pick<Call, 'method' | 'params' | 'body'>) => Pick<Call, 'params' | 'body'>,
): Call {
  const parts = parseParts(given, email);
  const call = { ...parts, ...adjust?.(parts) };
  const { body, media } = call;
  let digests: ReturnType<Call['digests']> | undefined;
  const upload = (): string[] | undefined =>
    media && [media.contentType, createHash('sha256').update(media.bytes).digest('hex')];
  return {
    ...call,
    digests: () => (digests ??= pacedDigestOf(body).then((content) => ({ content, upload: upload() }))),
  };
}

function parseParts(given: unknown, email: string): Omit<Call, 'digests'> {
  const { method: id, params, body, media, reason } = parseShape(CallBody, given);
  if (isGoogleToolId(id)) {
    if (media || Object.keys(body ?? {}).length > 0) {
      throw new Refusal('wrong_shape', `${id} takes no body and no media. Give its arguments in params.`);
    }
    const tool = toolSpec(id);
    const args = toolArguments(tool, params ?? {});
    if (tool.access === 'write') checkLinkedTab(params ?? {}, args);
    return { method: tool, params: namesIn(tool, args), body: args, reason: checkReasonLength(reason) };
  }
  if (!isMethodId(id)) {
    const hint = `The nearest is ${nearestName(id, CALL_IDS)}. \`extrasuite-auth methods\` lists them`;
    throw new Refusal('wrong_shape', `The broker does not make ${quote(id)}. ${hint}.`);
  }
  const method = methodSpec(id);
  if (!method.request && Object.keys(body ?? {}).length > 0) {
    throw new Refusal('wrong_shape', `${id} takes no body. Give its arguments in params.`);
  }
  if (media && !method.uploadPath) throw new Refusal('wrong_shape', 'media is only for drive.files.create.');
  if (method.access === 'write') checkLinkedTab(params ?? {}, body ?? {});
  return {
    method,
    params: checkParameters(method, params ?? {}, email),
    body: method.request ? (body ?? {}) : undefined,
    media: media ? { contentType: media.content_type, bytes: Buffer.from(media.base64, 'base64') } : undefined,
    reason: checkReasonLength(reason),
  };
}
