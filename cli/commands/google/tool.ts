import * as v from 'valibot';
import type { ToolEntry } from '../../../shared/protocol/replies.ts';
import { quote } from '../../../shared/text/plain-text.ts';
import { suggestion } from '../../../shared/text/suggest.ts';
import { buffersOf } from '../../client/net/chunks.ts';
import { type Invocation, usageError } from '../../invocation.ts';
import { note, print, printJson } from '../../terminal/output.ts';
import { printTable } from '../../terminal/table.ts';
import { linesOf, replyWriter } from '../../transfer/reply.ts';
import { argumentsIn } from './typed-arguments.ts';

const Fields = v.optional(v.record(v.string(), v.unknown()));

const Argument = v.object({
  properties: Fields,
  items: v.optional(v.object({ properties: Fields })),
  type: v.optional(v.unknown()),
  description: v.optional(v.string(), ''),
  enum: v.optional(v.array(v.unknown())),
});

const KINDS = new Map<unknown, string>(
  Object.entries({ string: 'text', boolean: 'true|false', integer: 'number', number: 'number', array: 'list' }),
);

function meaningOf({ description, properties, items }: v.InferOutput<typeof Argument>): string {
  const fields = Object.keys(properties ?? items?.properties ?? {});
  return `${description}${fields.length > 0 ? ` Fields: ${fields.join(', ')}.` : ''}`.trim();
}

async function list(call: Invocation): Promise<void> {
  const tools = await call.client.tools();
  if (call.json) return printJson(tools);
  await printTable<ToolEntry>(
    [
      { title: 'tool', text: (row) => row.name },
      { title: 'access', text: (row) => row.access, colour: (row) => (row.access === 'write' ? 'yellow' : undefined) },
      { title: 'does', text: (row) => row.title },
    ],
    tools,
  );
  note("`extrasuite-auth tool NAME --help` shows one tool's arguments.", 'dim');
}

export async function describeTool(call: Invocation): Promise<void> {
  const [typed = '', tools] = [call.args[0]?.trim(), await call.client.tools()];
  const found = tools.find(({ name }) => name === typed);
  if (!found) {
    const names = tools.map(({ name }) => name);
    const hint = suggestion(typed, names) || ' `extrasuite-auth tool` lists those that it has.';
    throw usageError(`This session has no tool ${quote(typed)}.${hint}`);
  }
  if (call.json) return printJson(found);
  const { properties, required } = found.input_schema;
  const rows = Object.entries(properties)
    .filter(([name]) => name !== 'reason')
    .map(([name, schema]) => ({ name, ...v.parse(Argument, schema) }));
  await print(...linesOf(found.description), '');
  await printTable<(typeof rows)[number]>(
    [
      { title: 'argument', text: ({ name }) => name + (required.includes(name) ? ' (required)' : '') },
      { title: 'takes', text: (row) => row.enum?.join('|') ?? KINDS.get(row.type) ?? 'JSON' },
      { title: 'meaning', text: meaningOf },
    ],
    rows,
  );
  const words = required.map((name) => (name === 'reason' ? '--reason "What the user asked for"' : `${name}=…`));
  await print(...(rows.length > 0 ? [''] : []), ['extrasuite-auth tool', found.name, ...words].join(' '));
}

export async function tool(call: Invocation): Promise<void> {
  const [typed, ...words] = call.args;
  if (typed === undefined) return list(call);
  const name = typed.trim();
  const given = await argumentsIn(words, call.exact('data'), 'tool');
  const deliver = replyWriter(call);
  const reply = await call.client.tool(name, given, { reason: call.text('reason'), ...call.approvalOf(name) });
  const { text, image } = reply;
  const isSaved = (call.exact('output') ?? '-') !== '-';
  if (call.json && !isSaved) return printJson(reply);
  const savesImage = image && isSaved;
  await deliver({
    status: 200,
    headers: { 'content-type': savesImage ? image.content_type : 'text/plain; charset=utf-8' },
    body: buffersOf([savesImage ? Buffer.from(image.base64, 'base64') : `${text}\n`]),
  });
  if (image && !isSaved) note('The result has a picture. Save it with -o FILE.', 'yellow');
}
