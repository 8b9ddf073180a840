// The `fields` parameter: `a,b/c,d.e,f(g,h)` and `*`.
import * as v from 'valibot';
import { SCHEMAS } from '../../../shared/protocol/methods/schemas.ts';
import { JsonObject } from './call.ts';
import { refuse } from './refusal.ts';

/** A field with no fields under it is kept whole. */
export type Mask = Map<string, Mask>;

const badSelection = (text: string): never => refuse(400, 'invalidParameter', `Invalid field selection ${text}`);

export function parseMask(text: string): Mask {
  const tokens = text.match(/\w+|\S/g) ?? [];
  const take = (...wanted: string[]): boolean => wanted.includes(tokens[0] ?? '') && Boolean(tokens.shift());
  function field(into: Mask): void {
    const name = (tokens.shift() ?? '').replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
    if (!/^(\w+|\*)$/.test(name)) badSelection(text);
    const below = into.get(name) ?? new Map<string, Mask>();
    into.set(name, below);
    if (take('/', '.')) field(below);
    else if (!take('(')) below.set('*', new Map());
    else if (!(list(below) && take(')'))) badSelection(text);
  }
  function list(into: Mask): Mask {
    do field(into);
    while (take(','));
    return into;
  }
  const mask = list(new Map());
  return tokens.length > 0 ? badSelection(text) : mask;
}

const keepsAll = (mask: Mask): boolean =>
  mask.size === 0 || (mask.has('*') && keepsAll(mask.get('*') ?? new Map<string, Mask>()));

export function masked(value: unknown, mask: Mask): unknown {
  if (keepsAll(mask)) return value;
  if (Array.isArray(value)) return value.map((item) => masked(item, mask));
  if (!v.is(JsonObject, value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, item]) => {
      const below = mask.get(name) ?? mask.get('*');
      return below ? [[name, masked(item, below)]] : [];
    }),
  );
}

/** Refuses a name that the reply's type lacks. A type is a schema's name, or its fields. */
export function checkMask(mask: Mask, type: string | Readonly<Record<string, string | undefined>>): void {
  const fields = typeof type === 'string' ? SCHEMAS.get(type.replace('[]', '')) : type;
  for (const [name, below] of fields ? mask : []) {
    if (name !== '*') checkMask(below, fields?.[name] ?? badSelection(name));
  }
}
