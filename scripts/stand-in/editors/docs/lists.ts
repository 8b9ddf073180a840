// Bullets and numbers.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { type Json, listOf, objectOf } from '../update-mask.ts';
import { points } from './defaults.ts';
import { type DocumentTab, type Draft, paragraphsIn, putPart, rewrite } from './model.ts';
import { spanOf } from './places.ts';
import { restyled } from './suggestions.ts';
import { remove } from './text.ts';

const NUMBERS = ['DECIMAL', 'ALPHA', 'ROMAN'];

/** The glyphs of the first three levels, which then repeat. */
const PRESETS: Readonly<Record<string, readonly string[]>> = {
  BULLET_DISC_CIRCLE_SQUARE: [...'●○■'],
  BULLET_DIAMONDX_ARROW3D_SQUARE: [...'❖➢■'],
  BULLET_CHECKBOX: ['GLYPH_TYPE_UNSPECIFIED'],
  BULLET_ARROW_DIAMOND_DISC: [...'➔◆●'],
  BULLET_STAR_CIRCLE_SQUARE: [...'★○■'],
  BULLET_ARROW3D_CIRCLE_SQUARE: [...'➢○■'],
  BULLET_LEFTTRIANGLE_DIAMOND_DISC: [...'◄◆●'],
  BULLET_DIAMONDX_HOLLOWDIAMOND_SQUARE: [...'❖◇■'],
  BULLET_DIAMOND_CIRCLE_SQUARE: [...'◆○■'],
  NUMBERED_DECIMAL_ALPHA_ROMAN: NUMBERS,
  NUMBERED_DECIMAL_ALPHA_ROMAN_PARENS: NUMBERS,
  NUMBERED_DECIMAL_NESTED: ['DECIMAL'],
  NUMBERED_UPPERALPHA_ALPHA_ROMAN: ['UPPER_ALPHA', 'ALPHA', 'ROMAN'],
  NUMBERED_UPPERROMAN_UPPERALPHA_DECIMAL: ['UPPER_ROMAN', 'UPPER_ALPHA', 'DECIMAL'],
  NUMBERED_ZERODECIMAL_ALPHA_ROMAN: ['ZERO_DECIMAL', 'ALPHA', 'ROMAN'],
};

export const DEEPEST = 8;

const indents = (level: number): Json => ({
  indentFirstLine: points(18 + 36 * level),
  indentStart: points(36 + 36 * level),
});

export function levelsFor(preset: string): Json[] {
  const glyphs = PRESETS[preset] ?? invalid('A bullet preset must be set.');
  return Array.from({ length: DEEPEST + 1 }, (_, level) => {
    const glyph = glyphs[level % glyphs.length] ?? '';
    const shown = preset.endsWith('NESTED') ? [...Array(level + 1).keys()] : [level];
    const after = preset.startsWith('BULLET') ? '' : preset.endsWith('PARENS') ? ')' : '.';
    return {
      bulletAlignment: 'START',
      [glyph.length > 1 ? 'glyphType' : 'glyphSymbol']: glyph,
      glyphFormat: shown.map((one) => `%${one}${after}`).join(''),
      ...indents(level),
      textStyle: { underline: false },
      startNumber: 1,
    };
  });
}

export function levelsOf(tab: DocumentTab, listId: unknown): Json[] {
  const { listProperties } = objectOf(objectOf(tab.parts.lists)[String(listId)]);
  return listOf(objectOf(listProperties).nestingLevels);
}

export function addList(tab: DocumentTab, nestingLevels: Json[], listId = shortId('kix.')): string {
  putPart(tab, 'lists', listId, { listProperties: { nestingLevels } });
  return listId;
}

export function listed(paragraph: Json, listId: string, level: number, suggestionId?: string): Json {
  const bullet = { listId, ...(level > 0 && { nestingLevel: level }), textStyle: { underline: false } };
  const style = { ...objectOf(paragraph.paragraphStyle), ...indents(level) };
  return restyled(restyled(paragraph, 'paragraphStyle', style, suggestionId), 'bullet', bullet, suggestionId);
}

const glyphsOf = (levels: Json[]): string =>
  JSON.stringify(levels.slice(0, 3).map((level) => [level.glyphSymbol ?? level.glyphType, level.glyphFormat]));

export const LIST_CHANGES: Changes<Draft> = {
  createParagraphBullets(draft, request) {
    const span = spanOf(draft.document, request);
    const { units } = span.segment;
    const levels = levelsFor(read(v.object({ bulletPreset: v.optional(v.string(), '') }), request).bulletPreset);
    const paragraphs = paragraphsIn(units, span.start, span.end);
    const before = objectOf(units[(paragraphs[0]?.start ?? 0) - 1]?.paragraph?.bullet).listId;
    const joins = typeof before === 'string' && glyphsOf(levelsOf(span.tab, before)) === glyphsOf(levels);
    const listId = joins ? before : addList(span.tab, levels);
    for (const { start, end } of paragraphs.reverse()) {
      let tabs = 0;
      while (units[start + tabs]?.char === '\t') tabs++;
      rewrite(units, end - 1, end, (unit) => ({
        ...unit,
        paragraph: listed(unit.paragraph ?? {}, listId, Math.min(tabs, DEEPEST), draft.suggestionId),
      }));
      if (tabs > 0) remove(draft, { ...span, start, end: start + tabs });
    }
  },

  deleteParagraphBullets({ document, suggestionId }, request) {
    const { segment, start, end } = spanOf(document, request);
    for (const whole of paragraphsIn(segment.units, start, end)) {
      rewrite(segment.units, whole.end - 1, whole.end, (unit) => {
        if (!unit.paragraph?.bullet) return unit;
        // The level stays visible, as an indent.
        const indent = points(36 * Number(objectOf(unit.paragraph.bullet).nestingLevel ?? 0));
        const style = { ...objectOf(unit.paragraph.paragraphStyle), indentFirstLine: indent, indentStart: indent };
        const indented = restyled(unit.paragraph, 'paragraphStyle', style, suggestionId);
        return { ...unit, paragraph: restyled(indented, 'bullet', undefined, suggestionId) };
      });
    }
  },
};
