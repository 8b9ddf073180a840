// An agent that uses the broker's tools over MCP, and the files that it works on.
import * as v from 'valibot';
import { Grants } from '../../shared/broker/grants/grants.ts';
import { getUser, newUser, userId, users } from '../../shared/store/users.ts';
import { TYPES } from '../stand-in/drive/drive.ts';
import type { Knobs } from '../stand-in/world.ts';
import { ask, type Rig, type Running } from './rig.ts';

const REVISION = '2026-07-28';

const _meta = {
  'io.modelcontextprotocol/protocolVersion': REVISION,
  'io.modelcontextprotocol/clientInfo': { name: 'bench', version: '1' },
  'io.modelcontextprotocol/clientCapabilities': {},
};

export const REASON = 'Measure the wait';

export function rpc({ url }: Running, session: string, method: string, params: { name?: string }): Promise<unknown> {
  const headers = {
    accept: 'application/json, text/event-stream',
    'mcp-protocol-version': REVISION,
    'mcp-method': method,
    ...(params.name && { 'mcp-name': params.name }),
  };
  return ask(`${url}/mcp`, 'POST', session, { jsonrpc: '2.0', id: 1, method, params: { ...params, _meta } }, headers);
}

const ToolReply = v.object({ result: v.object({ content: v.tuple([v.object({ text: v.string() })]) }) });

/** A tool reports a failure with status 200, which must not be timed as a success. So its text must match `expected`. */
export async function useTool(
  target: Running,
  session: string,
  name: string,
  input: object,
  expected: RegExp,
): Promise<string> {
  const params = { name, arguments: { ...input, reason: REASON } };
  const [{ text }] = v.parse(ToolReply, await rpc(target, session, 'tools/call', params)).result.content;
  if (!expected.test(text)) throw new Error(`${name} gave nothing like ${expected}: ${text.slice(0, 300)}`);
  return text;
}

type NewFile = NonNullable<Knobs['files']>[number];

/** A session of a new person's, who has both shared these files with the agent account and granted them. */
export async function personWith(rig: Rig, email: string, files: readonly NewFile[]): Promise<string> {
  const { google, store, settings } = rig.stack;
  const permissions = [{ type: 'user', role: 'writer', emailAddress: rig.account } as const];
  google.control({ files: files.map((file) => ({ ...file, permissions, owner: email })) });
  const identities = [{ issuer: 'https://accounts.google.com', sub: email }];
  await store.commit([users.create(userId(email), { ...newUser(email, new Date()), identities })]);
  const grants = await Grants.of({ store, settings, now: () => new Date() }, await getUser(store, email));
  const granted = files.map(({ id }) => {
    const { name = '', mimeType = '' } = google.company.drive.files.get(id) ?? {};
    return { id, name, mimeType, access: 'edit', at: Date.now() } as const;
  });
  if (files.length > 0) await store.commit(grants.change(granted));
  return rig.session(email);
}

export const linkTo = (kind: 'document' | 'spreadsheets' | 'presentation', id: string): string =>
  `https://docs.google.com/${kind}/d/${id}/edit`;

const lineOf = (line: number): string =>
  line % 20 ? `Line ${line}. The figures for **this quarter** are as we expected them to be.` : `## Part ${line}.`;

/** Its first word is the one that `editOneWord` changes. */
export function documentOf(id: string, lines: number): NewFile & { text: string } {
  const text = ['# Status', 'Draft0', ...Array.from({ length: lines }, (_, line) => lineOf(line))].join('\n');
  return { id, mimeType: TYPES.document, text };
}

export const readDocument = (target: Running, session: string, id: string): Promise<string> =>
  useTool(target, session, 'read_file', { file: linkTo('document', id) }, /Line 19\./);

/** `edits` is how many the document has had. */
export function editOneWord(
  target: Running,
  session: string,
  id: string,
  edits: number,
  expected = /^Edited/,
): Promise<string> {
  const edit = { old: `Draft${edits}`, new: `Draft${edits + 1}`, section: 'Status' };
  return useTool(target, session, 'edit_document', { file: linkTo('document', id), edits: [edit] }, expected);
}
