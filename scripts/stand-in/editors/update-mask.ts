// The `fields` of an update request: a field that it names is set, or cleared where the request has no value.
import * as v from 'valibot';
import { JsonObject } from '../workspace/call.ts';
import { checkMask, type Mask, parseMask } from '../workspace/fields.ts';
import { invalid } from '../workspace/refusal.ts';

export type Json = Readonly<Record<string, unknown>>;

export const Json: v.GenericSchema<Json | undefined, Json> = v.optional(JsonObject, {});

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

export const objectOf = (value: unknown): Json => (isObject(value) ? value : {});

export const listOf = (value: unknown): Json[] => (Array.isArray(value) ? value.map(objectOf) : []);

export const without = (fields: Json, ...names: string[]): Json =>
  Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));

export const unlessBare = <T extends object>(fields: T): T | undefined =>
  Object.keys(fields).length > 0 ? fields : undefined;

/** `type` names the schema that the mask is about, such as `docs.TextStyle`. */
export function updateMask(request: unknown, type: string, key = 'fields'): Mask {
  const fields = objectOf(request)[key];
  if (typeof fields !== 'string' || !fields.trim()) {
    invalid(`At least one field must be listed in '${key}'. (Use '*' to indicate all fields.)`);
  }
  const mask = parseMask(fields);
  checkMask(mask, type);
  return mask;
}

export const covers = (mask: Mask, name: string): boolean => mask.has('*') || mask.has(name);

export function updated(old: Json, given: Json, mask: Mask): Json {
  if (mask.has('*')) return given;
  const result = { ...old };
  for (const [name, below] of mask) {
    const value = below.has('*') ? given[name] : unlessBare(updated(objectOf(old[name]), objectOf(given[name]), below));
    if (value === undefined) delete result[name];
    else result[name] = value;
  }
  return result;
}
