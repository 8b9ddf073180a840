import { type MethodSpec, methodSpec, methodsMatching } from '../../../shared/protocol/methods/methods.ts';
import { isMethodId, METHOD_IDS, type MethodId } from '../../../shared/protocol/methods/offered.ts';
import { phraseFor } from '../../../shared/protocol/methods/phrases.ts';
import { SCHEMAS } from '../../../shared/protocol/methods/schemas.ts';
import { requireMethod } from '../../client/calls/call.ts';
import { listMember } from '../../client/calls/pages.ts';
import type { Invocation } from '../../invocation.ts';
import { note, print, printJson } from '../../terminal/output.ts';
import { printTable } from '../../terminal/table.ts';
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
  Object.entries(SCHEMAS.get(schema) ?? {}).map(([name, type = 'any']) => ({ name, type }));

function summaryOf(id: MethodId): object {
  const spec = methodSpec(id);
  const { access, commands, request } = spec;
  const body = request ? { schema: request, fields: fieldsOf(request) } : null;
  return {
    method: id,
    summary: phraseFor(id),
    access,
    commands,
    parameters: parametersOf(spec),
    body,
    pages: Boolean(listMember(id)),
    example: exampleOf(spec),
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

async function describe(spec: MethodSpec): Promise<void> {
  await print(`${spec.id}: ${phraseFor(spec.id)}. It counts as ${spec.commands.join(' or ')}.`, '');
  await printFields('parameter', parametersOf(spec));
  if (spec.request && fieldsOf(spec.request).length > 0) {
    await print('');
    await printFields('field of the body', fieldsOf(spec.request));
    await print(
      '',
      'A type such as sheets.GridRange has fields of its own: `extrasuite-auth methods TYPE` lists them.',
    );
  }
  if (listMember(spec.id)) await print('', 'With --all, it follows every page.');
  await print('', exampleOf(spec));
}

function matching(pattern: string): MethodId[] {
  const byCommand = METHOD_IDS.filter((id) => methodSpec(id).commands.some((type) => type === pattern));
  const found = [methodsMatching([pattern, `${pattern}.*`]), byCommand, methodsMatching([`*${pattern}*`])];
  return found.map((ids) => ids.filter(isMethodId)).find((ids) => ids.length > 0) ?? [requireMethod(pattern)];
}

export async function methods(call: Invocation): Promise<void> {
  const pattern = call.args[0]?.trim() || '*';
  const schema = pattern.replace(/[[\]{}]/g, '');
  if (SCHEMAS.has(schema)) return call.json ? printJson(fieldsOf(schema)) : printFields('field', fieldsOf(schema));
  const ids = matching(pattern);
  if (call.json) return printJson(ids.map(summaryOf));
  const [only, second] = ids;
  if (only && !second) return describe(methodSpec(only));
  await printTable<MethodSpec>(
    [
      { title: 'method', text: (row) => row.id },
      { title: 'access', text: (row) => row.access, colour: (row) => (row.access === 'write' ? 'yellow' : undefined) },
      { title: 'does', text: (row) => phraseFor(row.id) },
    ],
    ids.map(methodSpec),
  );
  note("`extrasuite-auth methods METHOD` shows one method's parameters, and an example.", 'dim');
}
