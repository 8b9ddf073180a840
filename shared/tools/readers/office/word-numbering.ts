// Word stores no number with a numbered paragraph. People refer to "clause 3.2", so it is counted as Word counts it.
import type { Element } from 'domhandler';
import { childAt, childrenOf } from './archive.ts';

export const valueAt = (parent: Element | undefined, ...path: string[]): string | undefined =>
  childAt(parent, ...path)?.attribs.val;

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

function roman(number: number): string {
  const [letters, worth] = ROMAN.find(([, value]) => value <= number) ?? [];
  return letters && worth ? letters + roman(number - worth) : '';
}

function spelled(number: number, format = 'decimal'): string {
  if (format === 'decimalZero') return String(number).padStart(2, '0');
  if (number < 1 || number > 4000 || !/Letter|Roman/.test(format)) return String(number);
  const letter = String.fromCharCode(97 + ((number - 1) % 26));
  const text = format.endsWith('Roman') ? roman(number) : letter.repeat(Math.ceil(number / 26));
  return format.startsWith('upper') ? text.toUpperCase() : text;
}

/** Returns a function that takes the numbered paragraphs in turn, and gives each one's label. */
export function numberingOf(part: Element | undefined): (list: string, level: number) => string {
  const byId = (name: string, id: string): Map<string | undefined, Element> =>
    new Map(childrenOf(part, name).map((element) => [element.attribs[id], element]));
  const [lists, kinds] = [byId('num', 'numId'), byId('abstractNum', 'abstractNumId')];
  const counts = new Map<Element, number[]>();
  const begun = new Set<string>();

  return (id, level) => {
    const list = lists.get(id);
    const kind = kinds.get(valueAt(list, 'abstractNumId'));
    if (!kind) return '';
    const at = (parent: Element | undefined, name: string, depth: number): Element | undefined =>
      childrenOf(parent, name).find(({ attribs }) => Number(attribs.ilvl) === depth);
    const rule = (depth: number): Element | undefined =>
      childAt(at(list, 'lvlOverride', depth), 'lvl') ?? at(kind, 'lvl', depth);
    const startOf = (depth: number): number => Number(valueAt(rule(depth), 'start') ?? 0);

    // Lists of one kind count on from each other, unless one says where it starts.
    const count = (counts.get(kind) ?? []).slice(0, level + 1);
    const restart = begun.has(`${id} ${level}`) ? undefined : valueAt(at(list, 'lvlOverride', level), 'startOverride');
    begun.add(`${id} ${level}`);
    for (let depth = 0; depth < level; depth++) count[depth] ??= startOf(depth);
    count[level] = restart ? Number(restart) : (count[level] ?? startOf(level) - 1) + 1;
    counts.set(kind, count);

    if (valueAt(rule(level), 'numFmt') === 'bullet') return '-';
    return (valueAt(rule(level), 'lvlText') ?? '').slice(0, 100).replace(/%([1-9])/g, (_, digit: string) => {
      const depth = Number(digit) - 1;
      return spelled(count[depth] ?? 1, childAt(rule(level), 'isLgl') ? 'decimal' : valueAt(rule(depth), 'numFmt'));
    });
  };
}
