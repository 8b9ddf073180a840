// Holds a body to Google's description of it. Google also reads `snake_case` names, and a lone value for a list, so
// whatever is not exactly as described is refused: a check that skipped it could be walked around.
import { Refusal } from '../../../protocol/errors.ts';
import { type FieldType, type ParsedType, parseType } from '../../../protocol/methods/description.ts';
import { REQUIRED_FIELDS, SCHEMAS } from '../../../protocol/methods/schemas.ts';
import { cut, plainText, quote } from '../../../text/plain-text.ts';
import { distance } from '../../../text/suggest.ts';

export type JsonObject = Record<string, unknown>;

/** Sees each object of a body, with its schema's name, once its fields have passed. */
export type Visitor = (schema: string, object: JsonObject) => void;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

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
      return isText || typeof value === 'boolean' || Number.isFinite(value) || JSON.stringify(value) === '{}'
        ? undefined
        : 'must be text, a number, true or false';
  }
}

/** `root` is what the caller knows the body as. */
export function checkBody(schema: string, body: JsonObject, visit: Visitor, root = 'body'): void {
  // Kept as a stack, so that a body of a million values builds no path until one is wrong.
  const path: (string | number)[] = [];
  function refuse(fault: string): never {
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${plainText(cut(step, 60))}`));
    throw new Refusal('wrong_shape', `${root}${steps.join('')} ${fault}.`);
  }
  function within(step: string | number, type: FieldType, value: unknown): void {
    if (value === null) return;
    path.push(step);
    check(type, value);
    path.pop();
  }
  function check(type: FieldType, value: unknown): void {
    const found = typeOf(type);
    if (found.kind === 'list') {
      if (!Array.isArray(value)) refuse('must be a list');
      return value.forEach((item, index) => within(index, found.of, item));
    }
    if (found.kind !== 'schema' && found.kind !== 'map') {
      const fault = typeFault(type, value);
      return fault ? refuse(typeof value === 'string' ? `${fault}, not ${quote(value)}` : fault) : undefined;
    }
    if (!isObject(value)) refuse('must be a JSON object');
    const fields = SCHEMAS.get(type) ?? {};
    for (const name of Object.keys(value)) {
      const fieldType = found.kind === 'map' ? found.of : Object.hasOwn(fields, name) && fields[name];
      if (!fieldType) {
        path.push(name);
        refuse(`is not a field of ${type}. The nearest is ${nearestName(name, Object.keys(fields))}`);
      }
      within(name, fieldType, value[name]);
    }
    for (const required of REQUIRED_FIELDS.get(type) ?? []) {
      if ((value[required] ?? '') !== '') continue;
      path.push(required);
      refuse('is required');
    }
    visit(type, value);
  }
  check(schema, body);
}
