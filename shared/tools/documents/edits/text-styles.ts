// The style that text should have after an edit, and the requests that give it.
import type { Paragraph } from '../../../editors/documents/content.ts';
import type { TextStyle } from '../../../editors/documents/docs-json.ts';
import { linkTo, type Mark, MARKS, type Marks, marksOf } from '../../../editors/documents/marks.ts';
import type { Step } from './steps.ts';

export interface Styling {
  readonly style: TextStyle;
  /** Those that `style` lacks are cleared. */
  readonly fields: readonly string[];
}

export interface Restyling extends Styling {
  readonly start: number;
  readonly end: number;
}

const STYLES: Readonly<Record<Mark, (value?: string) => TextStyle>> = {
  suggested: () => ({}),
  bold: (value) => ({ bold: value ? true : undefined }),
  italic: (value) => ({ italic: value ? true : undefined }),
  strike: (value) => ({ strikethrough: value ? true : undefined }),
  // Google colours and underlines a new link itself.
  link: (value) =>
    value ? { link: linkTo(value) } : { link: undefined, underline: undefined, foregroundColor: undefined },
  script: (value) => ({ baselineOffset: value && (value === 'sup' ? 'SUPERSCRIPT' : 'SUBSCRIPT') }),
  code: (value) => ({ weightedFontFamily: value && { fontFamily: 'Courier New' } }),
};

/** What turns text with the first marks into text with the second. */
export function difference(shown: Marks, wanted: Marks): TextStyle {
  const changed = MARKS.filter((mark) => shown[mark] !== wanted[mark]);
  return changed.reduce<TextStyle>((style, mark) => ({ ...style, ...STYLES[mark](wanted[mark]) }), {});
}

/** For text that stays. */
export function restyling(shown: Marks, wanted: Marks): Styling {
  const style = difference(shown, wanted);
  return { style, fields: Object.keys(style) };
}

/** What a new paragraph takes from the one beside it. */
export const fontOf = ({
  weightedFontFamily,
  fontSize,
  foregroundColor,
  link,
  baselineOffset,
}: TextStyle): TextStyle => ({
  weightedFontFamily,
  fontSize: baselineOffset?.endsWith('SCRIPT') ? undefined : fontSize,
  foregroundColor: link ? undefined : foregroundColor,
});

const valuesOf = (style: TextStyle): Map<string, string> =>
  new Map(Object.entries(style).flatMap(([field, value]) => (value ? [[field, JSON.stringify(value)] as const] : [])));

/** For new text. It looks like `model` but for its own marks, whichever neighbour's style Google gives it. */
export function styling(model: TextStyle, wanted: Marks, neighbours: readonly TextStyle[]): Styling {
  const style = { ...model, ...difference(marksOf(model), wanted) };
  const values = valuesOf(style);
  const fields = neighbours
    .map(valuesOf)
    .flatMap((given) => [...given.keys(), ...values.keys()].filter((field) => given.get(field) !== values.get(field)));
  // Inserted text may not join the link that it touches.
  const ofLink = style.link ? ['link', 'underline', 'foregroundColor'].filter((field) => values.has(field)) : [];
  const needed = fields.filter((field) => !style.link || !['underline', 'foregroundColor'].includes(field));
  return { style, fields: [...new Set([...needed, ...ofLink])] };
}

export const newlineStyleOf = ({ runs }: Paragraph): TextStyle => runs.at(-1)?.style ?? {};

/** For a newline that takes the place of this paragraph's own. */
export const newlineStyling = (paragraph: Paragraph, neighbours: readonly TextStyle[]): Styling =>
  styling(newlineStyleOf(paragraph), marksOf(newlineStyleOf(paragraph)), neighbours);

export function styleSteps(restylings: readonly Restyling[]): Step[] {
  const found: (Step & { end: number })[] = [];
  let lastKey = '';
  for (const { start, end, style, fields } of restylings) {
    if (fields.length === 0 || start === end) continue;
    const entries = Object.entries(style).filter(([field, value]) => value !== undefined && fields.includes(field));
    const request = { textStyle: Object.fromEntries(entries), fields: fields.toSorted().join() };
    const [last, key] = [found.at(-1), JSON.stringify(request)];
    if (last?.end === start && key === lastKey) last.end = end;
    else found.push({ kind: 'updateTextStyle', start, end, fields: request });
    lastKey = key;
  }
  return found;
}
