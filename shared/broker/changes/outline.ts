// JSON as an outline, for what has no better view.
import type { PartOf } from './change.ts';

export type Json = Readonly<Record<string, unknown>>;

export const isJson = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
export const jsonIn = (value: unknown): Json => (isJson(value) ? value : {});
export const listIn = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);
export const textIn = (value: unknown): string => (typeof value === 'string' ? value : '');

/** Every text in a field of this name, however deep. */
export function textsIn(value: unknown, name: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => textsIn(item, name));
  return isJson(value)
    ? Object.entries(value).flatMap(([key, inner]) =>
        key === name && typeof inner === 'string' ? inner : textsIn(inner, name),
      )
    : [];
}

export const without = (json: Json, names: readonly string[]): Json =>
  Object.fromEntries(Object.entries(json).filter(([name, value]) => !names.includes(name) && value !== undefined));

/** The kinds of one request of a batch, each with its fields. Google takes exactly one. */
export const kindsOf = (request: unknown): [string, Json][] =>
  Object.entries(jsonIn(request)).flatMap(([kind, fields]): [string, Json][] =>
    fields === null ? [] : [[kind, jsonIn(fields)]],
  );

export const inWords = (name: string): string =>
  name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

const isPlain = (item: unknown): boolean => typeof item !== 'object' || item === null;

/** On one line, so that a value cannot pass for the next field. */
const inLine = (value: unknown): string => String(value).replace(/\r?\n/g, ' ⏎ ');

/** A row of cells stays on one line. */
export function* linesOf(value: unknown, nameOf = (name: string): string => name, indent = ''): Generator<string> {
  if (Array.isArray(value) && value.every(isPlain)) yield indent + value.map(inLine).join(' | ');
  else if (Array.isArray(value)) for (const item of value) yield* linesOf(item, nameOf, indent);
  else if (isJson(value)) {
    for (const [name, inner] of Object.entries(value)) {
      yield `${indent}${inLine(nameOf(name))}:${isPlain(inner) ? ` ${inLine(inner)}` : ''}`;
      yield* linesOf(inner, nameOf, `${indent}  `);
    }
  } else if (indent === '') yield inLine(value);
}

export function unmodelled(what: string, fields: unknown): PartOf<'other'> {
  return { kind: 'other', what, outline: [...linesOf(fields, inWords)].join('\n') };
}

/** Nothing if there are no fields. */
export const leftOver = (what: string, fields: Json): PartOf<'other'>[] =>
  Object.keys(fields).length > 0 ? [unmodelled(what, fields)] : [];

export const asRequest = (kind: string, fields: Json): PartOf<'other'> =>
  unmodelled(
    inWords(kind).replace(/^./, (letter) => letter.toUpperCase()),
    fields,
  );

/** More parts than this would not fit a page anyway. */
export const MAX_REQUESTS = 2000;

export function asRequests(requests: readonly unknown[]): PartOf<'other'>[] {
  const rest = requests.slice(MAX_REQUESTS);
  return [
    ...requests
      .slice(0, MAX_REQUESTS)
      .flatMap(kindsOf)
      .map(([kind, fields]) => asRequest(kind, fields)),
    ...(rest.length > 0
      ? [{ kind: 'other', what: counted(rest.length, 'more request'), outline: JSON.stringify(rest) } as const]
      : []),
  ];
}

/** `{link: {url}}` as "links to …". What is false or empty is left out. */
export function settingsInWords(value: unknown): string {
  if (!isJson(value)) return Array.isArray(value) ? JSON.stringify(value) : inLine(value);
  return Object.entries(value)
    .flatMap(([name, inner]) => {
      if (inner === false || inner === null) return [];
      if (name === 'link' && /^ur[il]$/.test(Object.keys(jsonIn(inner)).join()))
        return `links to ${inLine(Object.values(jsonIn(inner))[0])}`;
      // Sheets wraps bold and the like in a field that tells a person nothing.
      if (name === 'textFormat') return settingsInWords(inner) || [];
      return `${inWords(name)}${inner === true ? '' : ` ${settingsInWords(inner)}`}`.trim();
    })
    .join(', ');
}

export const listInWords = ({ bulletPreset }: Json): string =>
  `shown as a ${textIn(bulletPreset).startsWith('NUMBERED') ? 'numbered' : 'bulleted'} list`;

/** Paragraphs on one line, where they can still be told apart. */
export const inOneLine = (text: string): string =>
  text
    .split('\n')
    .map((line) => line.replace(/\s+/g, ' ').trim())
    .filter(Boolean)
    .join(' / ');

/** One part for all of a batch's formatting. */
export const formatting = (lines: readonly string[]): PartOf<'other'>[] =>
  lines.length > 0
    ? [{ kind: 'other', what: 'Formatting', outline: [...new Set(lines)].join('\n'), isFormatting: true }]
    : [];
