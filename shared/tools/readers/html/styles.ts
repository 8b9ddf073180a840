// Finds the CSS that applies to an element: its own, and the rules of the page's style sheets.
import { compile } from 'css-select';
import type { AnyNode, Element } from 'domhandler';

export type Style = ReadonlyMap<string, string>;

interface Declaration {
  readonly name: string;
  readonly value: string;
  /** The highest wins, and of equals the last. */
  readonly weight: number;
}

interface Rule {
  readonly order: number;
  readonly matches: (element: Element) => boolean;
  readonly declarations: readonly Declaration[];
}

const OWN = 1e6;
const IMPORTANT = 1e7;

/** Those that can hide text or strike it out. */
const MATTERS =
  /^(?:display|visibility|opacity|color|background(?:-color|-image)?|font(?:-size)?|(?:max-)?(?:height|width)|overflow(?:-[xy])?|text-(?:indent|decoration(?:-line)?)|(?:margin-)?(?:left|top)|right|clip(?:-path)?|transform)$/;

/** A mail is read as on a desktop's screen, in light colours. */
const OTHER_SCREEN = /^@(?!media|supports|layer)|\bprint\b|\bdark\b|max(?:-device)?-width\s*:\s*\d{1,3}(?:\.\d+)?px/;

const withoutComments = (css: string): string => css.replace(/\/\*.*?(?:\*\/|$)|<!--|-->/gs, '');

/** CSS lets any letter be written as its number. */
const unescaped = (css: string): string =>
  css.replace(/\\(?:([\da-f]{1,6})\s?|(.))/gi, (_, hex?: string, letter?: string) =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : (letter ?? ''),
  );

function declarationsIn(css: string, weight: number): Declaration[] {
  return css.split(';').flatMap((part) => {
    const [name = '', ...rest] = unescaped(part).toLowerCase().split(':');
    const [value = '', important] = rest.join(':').split('!');
    if (!MATTERS.test(name.trim())) return [];
    return [{ name: name.trim(), value: value.trim().slice(0, 200), weight: weight + (important ? IMPORTANT : 0) }];
  });
}

function* blocksIn(css: string): Generator<readonly [selectors: string, body: string]> {
  const open: { readonly head: string; readonly applies: boolean }[] = [];
  for (const [, text = '', brace] of withoutComments(css).matchAll(/([^{}]*)([{}]|$)/g)) {
    if (brace === '{') {
      const head = text.slice(text.lastIndexOf(';') + 1).trim();
      const isOther = head.startsWith('@') && OTHER_SCREEN.test(head.toLowerCase());
      open.push({ head, applies: !isOther && (open.at(-1)?.applies ?? true) });
    } else {
      const block = open.pop();
      if (block?.applies && !block.head.startsWith('@')) yield [block.head, text];
    }
  }
}

function specificity(selector: string): number {
  const count = (pattern: RegExp): number => selector.match(pattern)?.length ?? 0;
  return count(/#/g) * 1e4 + count(/[.[:]/g) * 100 + count(/(?:^|[\s>+~])[a-z]/gi);
}

/** A class, an id or a tag that an element must have to match, so that it is tried against few rules. */
function keyOf(selector: string): string {
  const last = selector.split(/[\s>+~]/).at(-1) ?? '';
  if (/[(\\[]/.test(selector)) return '*';
  return (/[.#][^.#:]+/.exec(last) ?? /^[a-z][\w-]*/i.exec(last))?.[0].toLowerCase() ?? '*';
}

function matcherOf(selector: string): Rule['matches'] | undefined {
  try {
    return compile<AnyNode, Element>(selector);
  } catch {
    // Such as `::before`, which selects no element.
    return undefined;
  }
}

export function stylesOf(sheets: readonly string[]): (element: Element) => Style {
  const rules = new Map<string, Rule[]>();
  let order = 0;
  for (const [selectors, body] of sheets.flatMap((sheet) => [...blocksIn(sheet)])) {
    const found = declarationsIn(body, 0);
    for (const selector of found.length > 0 ? selectors.split(',').map((part) => part.trim()) : []) {
      const matches = selector && matcherOf(selector);
      if (!matches) continue;
      const declarations = found.map((one) => ({ ...one, weight: one.weight + specificity(selector) }));
      const same = rules.get(keyOf(selector)) ?? [];
      same.push({ order: order++, matches, declarations });
      rules.set(keyOf(selector), same);
    }
  }

  return (element) => {
    const { id = '', class: classes = '', style = '' } = element.attribs;
    const keys = new Set(['*', element.name, `#${id}`, ...classes.split(/\s+/).map((name) => `.${name}`)]);
    const declarations = [...keys]
      .flatMap((key) => rules.get(key.toLowerCase()) ?? [])
      .filter(({ matches }) => matches(element))
      .sort((a, b) => a.order - b.order)
      .flatMap((rule) => rule.declarations)
      .concat(declarationsIn(withoutComments(style), OWN));
    return new Map(declarations.sort((a, b) => a.weight - b.weight).map(({ name, value }) => [name, value]));
  };
}
