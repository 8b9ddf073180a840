// Google makes a list only from one of its presets.
import { isDeepStrictEqual } from 'node:util';
import { type Draft, unmodelled } from './draft.ts';
import { type Level, type Paragraph, textOf } from './items.ts';

const LEVELS = 9;

/** The glyphs of the first three levels, which then repeat, and the form of a level's label. */
const PRESETS: ReadonlyMap<string, readonly [glyphs: string, label: string]> = new Map([
  ['BULLET_DISC_CIRCLE_SQUARE', ['● ○ ■', '%']],
  ['BULLET_DIAMONDX_ARROW3D_SQUARE', ['❖ ➢ ■', '%']],
  ['BULLET_ARROW_DIAMOND_DISC', ['➔ ◆ ●', '%']],
  ['BULLET_STAR_CIRCLE_SQUARE', ['★ ○ ■', '%']],
  ['BULLET_ARROW3D_CIRCLE_SQUARE', ['➢ ○ ■', '%']],
  ['NUMBERED_DECIMAL_ALPHA_ROMAN', ['DECIMAL ALPHA ROMAN', '%.']],
  ['NUMBERED_DECIMAL_ALPHA_ROMAN_PARENS', ['DECIMAL ALPHA ROMAN', '%)']],
  ['NUMBERED_DECIMAL_NESTED', ['DECIMAL DECIMAL DECIMAL', '%.']],
  ['NUMBERED_UPPERALPHA_ALPHA_ROMAN', ['UPPER_ALPHA ALPHA ROMAN', '%.']],
  ['NUMBERED_UPPERROMAN_UPPERALPHA_DECIMAL', ['UPPER_ROMAN UPPER_ALPHA DECIMAL', '%.']],
  ['NUMBERED_ZERODECIMAL_ALPHA_ROMAN', ['ZERO_DECIMAL ALPHA ROMAN', '%.']],
]);

function levelsOf(preset: string): Level[] {
  const [glyphs, label = ''] = PRESETS.get(preset) ?? [];
  if (!glyphs) throw unmodelled();
  return Array.from({ length: LEVELS }, (_, level) => ({
    [preset.startsWith('BULLET') ? 'glyphSymbol' : 'glyphType']: glyphs.split(' ')[level % 3],
    glyphFormat: (preset.endsWith('NESTED') ? [...Array(level + 1).keys()] : [level])
      .map((one) => label.replace('%', `%${one}`))
      .join(''),
    startNumber: 1,
  }));
}

export const glyphOf = (level: Level | undefined): string =>
  `${level?.glyphSymbol ?? level?.glyphType} ${level?.glyphFormat}`;

export function presetOf(levels: readonly Level[] = []): string | undefined {
  const first = (all: readonly Level[]): string[] => all.slice(0, 3).map(glyphOf);
  return [...PRESETS.keys()].find((preset) => isDeepStrictEqual(first(levelsOf(preset)), first(levels)));
}

/** Google sets these itself when it adds or removes a bullet. */
export const INDENTS = ['indentStart', 'indentFirstLine'];

const listedAs = (paragraph: Paragraph, bullet: Paragraph['bullet']): Paragraph => ({
  ...paragraph,
  bullet,
  doubts: [...(paragraph.doubts ?? []).filter((name) => name !== 'bullet'), ...INDENTS],
});

/** They join the list just above if it has that preset. Leading tabs give each its level, and go. */
export function createBullets(draft: Draft, start: number, end: number, preset: string): void {
  const [first, last] = [draft.find(start), draft.find(end - 1)];
  const above = draft.items[first - 1];
  const joined = above?.kind === 'paragraph' ? above.bullet?.list : undefined;
  const list =
    joined !== undefined && presetOf(draft.lists.get(joined)) === preset ? joined : `new ${draft.lists.size}`;
  if (list !== joined) draft.lists.set(list, levelsOf(preset));
  for (let at = last; at >= first; at--) {
    const paragraph = draft.paragraph(at);
    const tabs = textOf(paragraph.runs).search(/[^\t]/);
    draft.items[at] = listedAs(paragraph, { list, level: Math.min(tabs, LEVELS - 1), style: { underline: false } });
    if (tabs > 0) draft.remove(draft.startOf(at), draft.startOf(at) + tabs);
  }
}

export function deleteBullets(draft: Draft, start: number, end: number): void {
  draft.change(start, end, (paragraph) =>
    paragraph.bullet || paragraph.doubts?.includes('bullet') ? listedAs(paragraph, undefined) : paragraph,
  );
}
