// Holds a body to Google's description of it. Google also reads `snake_case` names, and a lone value for a list, so
// whatever is not exactly as described is refused: a check that skipped it could be walked around.
import { Refusal } from '../../../protocol/errors.ts';
import { type FieldType, type ParsedType, parseType } from '../../../protocol/methods/description.ts';
import { REQUIRED_FIELDS, SCHEMAS } from '../../../protocol/methods/schemas.ts';
import { cut, plainText, quote } from '../../../text/plain-text.ts';
import { distance } from '../../../text/suggest.ts';
import type { Pace } from '../../pace.ts';

export type JsonObject = Record<string, unknown>;

/** A promise only where there is something to wait for, since a million of them take a second. */
export type Waiting = Promise<void> | undefined;

export interface Visitor {
  /** Sees each object of a body, with its schema's name, once its fields have passed. */
  object(schema: string, object: JsonObject): Waiting;
  /** Sees each text, and each name in a map. */
  text(text: string): Waiting;
}

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** Either alphabet. Decoders disagree about anything else, and ours must read what Google's does. */
export const isBase64 = (text: string): boolean => /^[\w+/-]*={0,2}$/.test(text);

export function nearestName(typed: string, names: readonly string[]): string {
  const plain = (name: string): string => name.slice(0, 80).replaceAll('_', '').toLowerCase();
  const distances = names.map((name) => distance(plain(typed), plain(name)));
  return names[distances.indexOf(Math.min(...distances))] ?? 'none';
}

const parsed = new Map<FieldType, ParsedType>();

function typeOf(type: FieldType): ParsedType {
  const known = parsed.get(type) ?? parseType(type);
  parsed.set(type, known);
  return known;
}

/** For a type that holds no fields or items. Like Google, it takes a number written as text. */
export function typeFault(type: FieldType, value: unknown): string | undefined {
  const found = typeOf(type);
  if (found.kind === 'enum') {
    return found.choices.some((choice) => choice === value) ? undefined : `must be one of ${found.choices.join(', ')}`;
  }
  const isText = typeof value === 'string';
  switch (type) {
    case 'string':
      return isText ? undefined : 'must be text';
    case 'bytes':
      return isText && isBase64(value) ? undefined : 'must be base64url, with no line breaks';
    case 'boolean':
      return typeof value === 'boolean' ? undefined : 'must be true or false';
    case 'number':
      return Number.isFinite(isText && value.trim() ? Number(value) : value) ? undefined : 'must be a number';
    case 'integer':
    case 'int64':
      return Number.isSafeInteger(value) || (isText && /^-?\d{1,19}$/.test(value))
        ? undefined
        : 'must be a whole number';
    default:
      // `any` is a cell's value, or an empty marker.
      return isText ||
        typeof value === 'boolean' ||
        Number.isFinite(value) ||
        (isObject(value) && Object.keys(value).length === 0)
        ? undefined
        : 'must be text, a number, true or false';
  }
}

/** `root` is what the caller knows the body as. */
export async function checkBody(
  schema: string,
  body: JsonObject,
  visitor: Visitor,
  pace: Pace,
  root: string,
): Promise<void> {
  // Kept as a stack, so that a body of a million values builds no path until one is wrong.
  const path: (string | number)[] = [];
  function refuse(fault: string): never {
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${plainText(cut(step, 60))}`));
    throw new Refusal('wrong_shape', `${root}${steps.join('')} ${fault}.`);
  }
  function check(type: FieldType, value: unknown): Waiting {
    if (value === null) return undefined;
    const found = typeOf(type);
    if (found.kind === 'list') return checkList(found.of, value);
    if (found.kind === 'schema' || found.kind === 'map') return checkObject(type, value);
    const fault = typeFault(type, value);
    if (fault) refuse(typeof value === 'string' ? `${fault}, not ${quote(value)}` : fault);
    return typeof value === 'string' ? visitor.text(value) : undefined;
  }
  async function checkList(type: FieldType, value: unknown): Promise<void> {
    if (!Array.isArray(value)) refuse('must be a list');
    for (let index = 0; index < value.length; index++) {
      path.push(index);
      const waiting = check(type, value[index]);
      if (waiting) await waiting;
      path.pop();
      if (pace.isDue()) await pace.rest();
    }
  }
  async function checkObject(type: FieldType, value: unknown): Promise<void> {
    if (!isObject(value)) refuse('must be a JSON object');
    const [found, fields] = [typeOf(type), SCHEMAS.get(type) ?? {}];
    for (const name of Object.keys(value)) {
      path.push(name);
      const fieldType = found.kind === 'map' ? found.of : Object.hasOwn(fields, name) && fields[name];
      if (!fieldType) refuse(`is not a field of ${type}. The nearest is ${nearestName(name, Object.keys(fields))}`);
      if (found.kind === 'map') await visitor.text(name);
      const waiting = check(fieldType, value[name]);
      if (waiting) await waiting;
      path.pop();
      if (pace.isDue()) await pace.rest();
    }
    for (const required of REQUIRED_FIELDS.get(type) ?? []) {
      if ((value[required] ?? '') !== '') continue;
      path.push(required);
      refuse('is required');
    }
    const waiting = visitor.object(type, value);
    if (waiting) await waiting;
  }
  await check(schema, body);
}
