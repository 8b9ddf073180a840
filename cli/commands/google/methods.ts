import { type MethodSpec, methodSpec, methodsMatching } from '../../../shared/protocol/methods/methods.ts';
import {
  CALL_IDS,
  type CallId,
  isCallId,
  isGoogleToolId,
  offerOf,
} from '../../../shared/protocol/methods/offered-tools.ts';
import { phraseFor } from '../../../shared/protocol/methods/phrases.ts';
import { REQUIRED_FIELDS, SCHEMAS } from '../../../shared/protocol/methods/schemas.ts';
import { requireMethod } from '../../client/calls/call.ts';
import { listMember } from '../../client/calls/pages.ts';
import type { Invocation } from '../../invocation.ts';
import { note, print, printJson } from '../../terminal/output.ts';
import { printTable } from '../../terminal/table.ts';
import { toolExampleOf } from './google-tool.ts';
import { exampleOf, isRequired } from './method-example.ts';

interface Field {
  readonly name: string;
  readonly type: string;
  readonly required?: boolean;
}

function parametersOf(spec: MethodSpec): Field[] {
  const own = Object.entries(spec.parameters).map(([name, parameter]) => ({
    name,
    type: parameter?.type ?? 'string',
    required: isRequired(spec, name),
  }));
  return [
    ...own.sort((a, b) => Number(b.required) - Number(a.required)),
    ...(spec.downloads ? [{ name: 'alt', type: '(media)', required: false }] : []),
    { name: 'fields', type: 'string', required: false },
  ];
}

const fieldsOf = (schema: string): Field[] =>
  Object.entries(SCHEMAS.get(schema) ?? {}).map(([name, type = 'any']) => ({
    name,
    type,
    required: REQUIRED_FIELDS.get(schema)?.includes(name),
  }));

/** A tool of Google's has arguments, and no body. */
function shapeOf(id: CallId): { parameters: Field[]; request?: string; example: string } {
  if (isGoogleToolId(id)) {
    const parameters = fieldsOf(id).map((field) => ({ ...field, required: field.required ?? false }));
    return {
      parameters: parameters.sort((a, b) => Number(b.required) - Number(a.required)),
      example: toolExampleOf(id),
    };
  }
  const spec = methodSpec(id);
  return { parameters: parametersOf(spec), request: spec.request, example: exampleOf(spec) };
}

const upstreamOf = (id: CallId): string => (isGoogleToolId(id) ? 'mcp' : 'rest');

function summaryOf(id: CallId): object {
  const { access, commands } = offerOf(id);
  const { parameters, request, example } = shapeOf(id);
  const body = request ? { schema: request, fields: fieldsOf(request) } : null;
  const pages = Boolean(listMember(id));
  return {
    method: id,
    summary: phraseFor(id),
    upstream: upstreamOf(id),
    access,
    commands,
    parameters,
    body,
    pages,
    example,
  };
}

async function printFields(title: string, fields: readonly Field[]): Promise<void> {
  await printTable<Field>(
    [
      { title, text: (field) => field.name },
      { title: 'type', text: ({ type, required }) => type + (required ? ', required' : '') },
    ],
    fields,
  );
}

async function describe(id: CallId): Promise<void> {
  const { parameters, request, example } = shapeOf(id);
  const body = request ? fieldsOf(request) : [];
  await print(`${id}: ${phraseFor(id)}. It counts as ${offerOf(id).commands.join(' or ')}.`);
  await print(...(isGoogleToolId(id) ? ['The broker must have UPSTREAM=mcp.'] : []), '');
  await printFields('parameter', parameters);
  if (body.length > 0) {
    await print('');
    await printFields('field of the body', body);
  }
  if (body.length > 0 || parameters.some(({ type }) => /^\w+\./.test(type))) {
    await print(
      '',
      'A type such as sheets.GridRange has fields of its own: `extrasuite-auth methods TYPE` lists them.',
    );
  }
  if (listMember(id)) await print('', 'With --all, it follows every page.');
  await print('', example);
}

function matching(pattern: string): CallId[] {
  const byCommand = CALL_IDS.filter((id) => offerOf(id).commands.some((type) => type === pattern));
  const found = [methodsMatching([pattern, `${pattern}.*`]), byCommand, methodsMatching([`*${pattern}*`])];
  return found.find((ids) => ids.length > 0) ?? [requireMethod(pattern)];
}

export async function methods(call: Invocation): Promise<void> {
  const pattern = call.args[0]?.trim() || '*';
  const schema = pattern.replace(/[[\]{}]/g, '');
  if (SCHEMAS.has(schema) && !isCallId(schema))
    return call.json ? printJson(fieldsOf(schema)) : printFields('field', fieldsOf(schema));
  const ids = matching(pattern);
  if (call.json) return printJson(ids.map(summaryOf));
  const [only, second] = ids;
  if (only && !second) return describe(only);
  await printTable<CallId>(
    [
      { title: 'method', text: (id) => id },
      { title: 'upstream', text: upstreamOf },
      {
        title: 'access',
        text: (id) => offerOf(id).access,
        colour: (id) => (offerOf(id).access === 'write' ? 'yellow' : undefined),
      },
      { title: 'does', text: phraseFor },
    ],
    ids,
  );
  note("`extrasuite-auth methods METHOD` shows one method's parameters, and an example.", 'dim');
}
