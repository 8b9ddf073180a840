// Works out whether a person would see an element's text. It knows the common ways to hide text, and is no browser.
import type { Element } from 'domhandler';
import type { Style } from './styles.ts';
import type { Marks } from './writer.ts';

type Colour = readonly [red: number, green: number, blue: number, alpha: number];

/** What an element hands down to its children. */
export interface Look extends Marks {
  /** No child can undo this. The others it can: many mails set a size of 0 on a row, and a real one on its text. */
  readonly gone: boolean;
  readonly invisible: boolean;
  readonly pixels: number;
  /** Undefined where it is unknown, as for a picture. */
  readonly colour: Colour | undefined;
  readonly background: Colour | undefined;
}

const NAMED = new Map(
  Object.entries({
    ...{ white: '#fff', snow: '#fffafa', ivory: '#fffff0', ghostwhite: '#f8f8ff', whitesmoke: '#f5f5f5' },
    ...{ black: '#000', red: '#f00', blue: '#00f', yellow: '#ff0', green: '#008000', gray: '#808080' },
    transparent: '#0000',
  }),
);

export const PAGE_LOOK: Look = {
  ...{ hidden: false, struck: false, gone: false, invisible: false, pixels: 16 },
  ...{ colour: [0, 0, 0, 1], background: [255, 255, 255, 1] },
};

function colourOf(given: string): Colour | undefined {
  const value = NAMED.get(given) ?? given;
  const hex = /^#?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/.exec(value)?.[1];
  if (hex) {
    const pairs = (hex.length < 6 ? hex.replace(/./g, '$&$&') : hex).match(/../g) ?? [];
    const [red = 0, green = 0, blue = 0, alpha = 255] = pairs.map((pair) => parseInt(pair, 16));
    return [red, green, blue, alpha / 255];
  }
  const [first = '', second = '', third = '', fourth = '1'] = value.match(/[\d.]+%?/g) ?? [];
  const part = (text: string, whole: number): number => parseFloat(text) * (text.endsWith('%') ? whole / 100 : 1);
  if (/^rgba?\(/.test(value)) return [part(first, 255), part(second, 255), part(third, 255), part(fourth, 1)];
  const isGrey = /^hsla?\(/.test(value) && (parseFloat(second) === 0 || parseFloat(third) >= 98);
  return isGrey ? [part(third, 255), part(third, 255), part(third, 255), part(fourth, 1)] : undefined;
}

/** NaN where it is no length. */
function pixelsOf(value: string | undefined, em = 16): number {
  const [, number, unit = ''] = /^([-+]?[\d.]+)([a-z%]*)$/.exec(value ?? '') ?? [];
  const units: Record<string, number> = { em, '%': em / 100, rem: 16, pt: 4 / 3, in: 96, cm: 38, mm: 3.8, vw: 12 };
  return Number(number) * (units[unit] ?? 1);
}

function isGone({ name, attribs }: Element, style: Style): boolean {
  const some = (names: string[], test: (pixels: number) => boolean): boolean =>
    names.some((property) => test(pixelsOf(style.get(property))));
  const isCut = ['overflow', 'overflow-x', 'overflow-y'].some((key) => /hidden|clip/.test(style.get(key) ?? ''));
  const opacity = style.get('opacity') ?? '1';
  return (
    (style.get('display') ?? ('hidden' in attribs || name === 'template' ? 'none' : '')) === 'none' ||
    parseFloat(opacity) <= (opacity.endsWith('%') ? 5 : 0.05) ||
    (isCut && some(['height', 'max-height', 'width', 'max-width'], (pixels) => pixels <= 1)) ||
    some(['text-indent', 'left', 'top', 'margin-left', 'margin-top'], (pixels) => pixels <= -500) ||
    some(['left', 'right'], (pixels) => pixels >= 3000) ||
    /^rect\((?:[01](?:px)?[\s,]*){4}\)/.test(style.get('clip') ?? '') ||
    /^(?:inset\((?:50|100)%|circle\(0(?:px|%)?[\s)])/.test(style.get('clip-path') ?? '') ||
    /scale[xy]?\(0[,)]/.test(style.get('transform') ?? '')
  );
}

function backgroundOf({ attribs }: Element, style: Style, behind: Colour | undefined): Colour | undefined {
  if (attribs.background || /url\(|gradient\(/.test(`${style.get('background-image')} ${style.get('background')}`)) {
    return undefined;
  }
  const value = style.get('background-color') ?? style.get('background') ?? attribs.bgcolor?.toLowerCase();
  if (!value || /^(?:none|inherit|initial|unset)$/.test(value)) return behind;
  const colour = colourOf(value);
  return colour?.[3] === 0 ? behind : colour;
}

function blendsIn(colour: Colour | undefined, background: Colour | undefined): boolean {
  if (!colour) return false;
  if (colour[3] <= 0.05) return true;
  return background?.[3] === 1 && ([0, 1, 2] as const).every((at) => Math.abs(colour[at] - background[at]) <= 12);
}

export function lookOf(element: Element, style: Style, parent: Look): Look {
  const { name, attribs } = element;
  const gone = parent.gone || isGone(element, style);
  const visibility = style.get('visibility') ?? 'inherit';
  const invisible = visibility === 'visible' ? false : parent.invisible || /hidden|collapse/.test(visibility);
  const size = style.get('font-size') ?? /(?:^|\s)(0|[\d.]+[a-z%]+)(?=[\s/])/.exec(style.get('font') ?? '')?.[1];
  const sized = /small|medium|large/.test(size ?? '') ? 16 : pixelsOf(size, parent.pixels);
  const pixels = sized >= 0 ? sized : parent.pixels;
  const ownColour = name === 'font' ? attribs.color : name === 'a' && attribs.href ? 'blue' : undefined;
  const named = style.get('color') ?? ownColour?.toLowerCase() ?? 'inherit';
  const colour = /^(?:inherit|currentcolor)$/.test(named) ? parent.colour : colourOf(named);
  const background = backgroundOf(element, style, parent.background);
  const lines = `${style.get('text-decoration')} ${style.get('text-decoration-line')}`;
  const struck = parent.struck || ['s', 'strike', 'del'].includes(name) || lines.includes('line-through');
  const hidden = gone || invisible || pixels < 3 || blendsIn(colour, background);
  return { hidden, struck, gone, invisible, pixels, colour, background };
}
