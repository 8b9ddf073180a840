// Checks arguments as Google's front end does. It shares no code with the broker's check, whose second opinion it is.
import * as v from 'valibot';
import type { MethodSpec } from '../../../shared/protocol/methods/methods.ts';
import { SCHEMAS } from '../../../shared/protocol/methods/schemas.ts';
import { JsonObject } from './call.ts';
import { invalid, isOlderApi, refuse } from './refusal.ts';

const GENERAL =
  '$.xgafv access_token alt callback fields key oauth_token prettyPrint quotaUser upload_protocol uploadType';
const BAD_PAYLOAD = 'Invalid JSON payload received.';

const FORMS: Readonly<Record<string, RegExp>> = {
  boolean: /^(true|false)$/i,
  integer: /^-?\d{1,10}$/,
  int64: /^-?\d{1,19}$/,
  number: /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i,
  bytes: /^[\w+/\r\n-]*={0,2}\s*$/,
};

const camelCase = (name: string): string => name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());

function checkScalar(type: string, text: string, path: string): void {
  const fits = type.startsWith('(') ? type.slice(1, -1).split('|').includes(text) : (FORMS[type]?.test(text) ?? true);
  if (!fits) invalid(`Invalid value at '${path}' (${type}), ${JSON.stringify(text.slice(0, 100))}`);
}

/** The older APIs ignore a name that they do not know. The others refuse it. */
export function checkedParameters(spec: MethodSpec, parts: readonly string[], query: URLSearchParams): URLSearchParams {
  const params = new URLSearchParams();
  [...spec.path.matchAll(/\{\+?(\w+)\}/g)].forEach(([, name = ''], index) => params.set(name, parts[index] ?? ''));
  for (const [given, value] of query) {
    const name = camelCase(given);
    if (GENERAL.split(' ').includes(given)) params.set(given, value);
    else if (spec.parameters[name]?.in === 'query') params.append(name, value);
    else if (!isOlderApi(spec.id)) invalid(`${BAD_PAYLOAD} Unknown name "${given}": Cannot bind query parameter.`);
  }
  for (const [name, parameter] of Object.entries(spec.parameters)) {
    const values = params.getAll(name);
    if (parameter?.required && !values[0]) refuse(400, 'required', `Required parameter: ${name}`);
    for (const value of values) checkScalar(parameter?.type.replace('[]', '') ?? '', value, name);
  }
  const alt = params.get('alt') ?? 'json';
  if (alt !== 'json' && !(alt === 'media' && spec.downloads)) invalid(`Unsupported alt type "${alt}".`);
  return params;
}

export function checkedBody(spec: MethodSpec, text: string): unknown {
  if (!spec.request || text.trim() === '') return {};
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson()), text);
  if (!parsed.success) refuse(400, 'parseError', `${BAD_PAYLOAD} Unexpected token.`);
  return checkedValue(spec.request, parsed.output, '', isOlderApi(spec.id)) ?? {};
}

function checkedValue(type: string, value: unknown, path: string, lenient: boolean): unknown {
  if (value === null || type === 'any') return value;
  if (type.endsWith('[]')) {
    const of = type.slice(0, -2);
    if (Array.isArray(value)) return value.map((item, index) => checkedValue(of, item, `${path}[${index}]`, lenient));
    // Google takes one item for a list of one, but not for a row of cells.
    return of.startsWith('any')
      ? invalid(`Invalid value at '${path}' (ListValue)`)
      : [checkedValue(of, value, path, lenient)];
  }
  if (type.endsWith('{}') || SCHEMAS.has(type)) return checkedObject(type, value, path, lenient);
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'boolean') {
    return invalid(`Invalid value at '${path}', Starting an object on a scalar field`);
  }
  checkScalar(type, String(value), path);
  if (type === 'boolean') return String(value).toLowerCase() === 'true';
  return type === 'integer' || type === 'number' ? Number(value) : String(value);
}

function checkedObject(type: string, value: unknown, path: string, lenient: boolean): object {
  if (Array.isArray(value) || !v.is(JsonObject, value)) return invalid(`Invalid value at '${path}' (${type})`);
  const schema = SCHEMAS.get(type);
  const entries = Object.entries(value).flatMap(([given, item]): [string, unknown][] => {
    const name = schema ? camelCase(given) : given;
    const of = schema ? Object.hasOwn(schema, name) && schema[name] : type.slice(0, -2);
    if (!of) {
      return lenient
        ? []
        : invalid(`${BAD_PAYLOAD} Unknown name "${given}"${path && ` at '${path}'`}: Cannot find field.`);
    }
    // Only a patch of an event gives null a meaning.
    if (item === null && !type.startsWith('calendar.')) return [];
    return [[name, checkedValue(of, item, path ? `${path}.${name}` : name, lenient)]];
  });
  return Object.fromEntries(entries);
}
