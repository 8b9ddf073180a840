import { basename } from 'node:path';
import * as v from 'valibot';
import { methodSpec } from '../../../shared/protocol/methods/methods.ts';
import { type GoogleToolId, isGoogleToolId } from '../../../shared/protocol/methods/offered-tools.ts';
import {
  type AnyCall,
  type Call,
  MAX_MEDIA_BYTES,
  requireMethod,
  sendCall,
  tooLarge,
} from '../../client/calls/call.ts';
import { allPages, listMember } from '../../client/calls/pages.ts';
import { reasonIn } from '../../client/credentials.ts';
import { parseJson } from '../../client/json.ts';
import { buffersOf, readStart } from '../../client/net/chunks.ts';
import { connect } from '../../client/storage/session.ts';
import { type Invocation, usageError } from '../../invocation.ts';
import { jsonLine, writeAll } from '../../terminal/output.ts';
import { openInput, readJsonData } from '../../transfer/input.ts';
import { mediaTypeOf } from '../../transfer/media-type.ts';
import { replyWriter } from '../../transfer/reply.ts';
import { parsePair } from '../../typed-values.ts';
import { typedArguments } from './google-tool.ts';
import { argumentsIn } from './typed-arguments.ts';

/** The broker knows each parameter's type, so values go as text. A name that is repeated makes a list. */
function paramsOf(pairs: readonly string[]): Call['params'] {
  const params = new Map<string, string | string[]>();
  for (const [name, value] of pairs.map((pair) => parsePair(pair, 'call'))) {
    const earlier = params.get(name);
    params.set(name, earlier === undefined ? value : [earlier, value].flat());
  }
  return Object.fromEntries(params);
}

const NO_UPLOAD = '--upload is for drive.files.create and drive.create_file.';

async function mediaAt(call: Invocation, path: string): Promise<NonNullable<Call['media']>> {
  const { chunks, length = 0 } = openInput(path);
  const start = length > MAX_MEDIA_BYTES ? undefined : await readStart(chunks, MAX_MEDIA_BYTES);
  if (!start?.ended) throw tooLarge();
  return { contentType: call.text('uploadType') ?? mediaTypeOf(path), bytes: start.bytes };
}

async function toolCall(call: Invocation, method: GoogleToolId, path: string | undefined): Promise<AnyCall> {
  if (path !== undefined && method !== 'drive.create_file') throw usageError(NO_UPLOAD);
  const params = typedArguments(method, await argumentsIn(call.args.slice(1), call.exact('data'), 'call'));
  if (path === undefined) return { method, params };
  const { contentType, bytes } = await mediaAt(call, path);
  const file = { contentMimeType: contentType, base64Content: Buffer.from(bytes).toString('base64') };
  return { method, params: { title: path === '-' ? undefined : basename(path), ...file, ...params } };
}

async function withUpload(call: Invocation, path: string, described: Call): Promise<Call> {
  if (!methodSpec(described.method).uploadPath) throw usageError(NO_UPLOAD);
  const media = await mediaAt(call, path);
  const metadata = typeof described.body === 'string' ? parseJson(described.body) : {};
  // Drive would call it "Untitled".
  const isNameless =
    path !== '-' && !Array.isArray(metadata) && v.is(v.looseObject({ name: v.optional(v.never()) }), metadata);
  return { ...described, media, ...(isNameless && { body: { name: basename(path), ...metadata } }) };
}

async function describedCall(call: Invocation): Promise<AnyCall> {
  const [typed = '', ...pairs] = call.args;
  const [method, data, upload] = [requireMethod(typed.trim()), call.exact('data'), call.exact('upload')];
  if (data === '@-' && upload === '-') throw usageError('Only one of -d and --upload can read standard input.');
  if (upload === undefined && call.text('uploadType')) throw usageError('--upload-type needs --upload FILE.');
  if (isGoogleToolId(method)) return toolCall(call, method, upload);
  const params = paramsOf(pairs);
  const body = data === undefined ? undefined : await readJsonData(data, "A file's content goes with --upload FILE.");
  return upload === undefined ? { method, params, body } : withUpload(call, upload, { method, params, body });
}

async function* asLine(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const piece of pieces) yield jsonLine(piece);
  yield '\n';
}

export async function checkedCall(call: Invocation): Promise<void> {
  const described = await describedCall(call);
  const asked = { reason: reasonIn({ reason: call.text('reason') }), ...call.approvalOf(described.method) };
  const list = call.flag('all') ? listMember(described.method) : undefined;
  if (call.flag('all') && !list) throw usageError(`${described.method} has no pages. Leave out --all.`);
  const deliver = replyWriter(call);
  const connection = await connect(call.options);
  if (!list) return deliver(await sendCall(connection, described, asked));
  const listing = asLine(allPages(connection, described, list, asked));
  if ((call.exact('output') ?? '-') === '-') return writeAll(listing);
  return deliver({ status: 200, headers: { 'content-type': 'application/json' }, body: buffersOf(listing) });
}
