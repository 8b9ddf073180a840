// The styles of text and of paragraphs.
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { covers, Json, listOf, objectOf, updated, updateMask, without } from '../update-mask.ts';
import { LINK_STYLE, PLAIN_PARAGRAPH } from './defaults.ts';
import { type DocumentTab, type Draft, paragraphsIn, rewrite } from './model.ts';
import { spanOf } from './places.ts';
import { restyled } from './suggestions.ts';

export const namedStylesOf = (tab: DocumentTab): Json[] => listOf(objectOf(tab.parts.namedStyles).styles);

function inheritedBy(tab: DocumentTab, paragraph: Json | undefined): Json {
  const styleNamed = (name: unknown): Json =>
    objectOf(namedStylesOf(tab).find(({ namedStyleType }) => namedStyleType === name)?.textStyle);
  return { ...styleNamed('NORMAL_TEXT'), ...styleNamed(objectOf(paragraph?.paragraphStyle).namedStyleType) };
}

function givenTextStyle(request: unknown): Json {
  const { textStyle } = read(v.object({ textStyle: Json }), request);
  if (textStyle.link && !Object.values(objectOf(textStyle.link)).some(Boolean)) {
    invalid('Links must include at least one type.');
  }
  if (!textStyle.weightedFontFamily) return textStyle;
  const Font = v.object({ fontFamily: v.pipe(v.string(), v.nonEmpty()), weight: v.optional(v.number(), 400) });
  return { ...textStyle, weightedFontFamily: read(Font, textStyle.weightedFontFamily) };
}

export const STYLE_CHANGES: Changes<Draft> = {
  updateTextStyle({ document, suggestionId }, request) {
    const { tab, segment, start, end } = spanOf(document, request);
    const [given, mask] = [givenTextStyle(request), updateMask(request, 'docs.TextStyle')];
    // A link brings its colour and its line, and takes them away, unless the request names them.
    const withLink = covers(mask, 'link') ? Object.entries(LINK_STYLE).filter(([name]) => !mask.has(name)) : [];
    for (const whole of paragraphsIn(segment.units, start, end)) {
      const inherited = inheritedBy(tab, segment.units[whole.end - 1]?.paragraph);
      const change = (fields: Json, takesLink: boolean): Json => {
        const old = objectOf(fields.textStyle);
        const style = { ...updated(old, given, mask) };
        for (const [name, value] of takesLink ? withLink : []) {
          if (given.link) style[name] = given[name] ?? value;
          else if (old.link && !given[name]) delete style[name];
        }
        const same = Object.keys(given).filter(
          (name) => covers(mask, name) && isDeepStrictEqual(style[name], inherited[name]),
        );
        return without(style, ...same, ...(takesLink || !covers(mask, 'link') ? [] : ['link']));
      };
      const made = new Map<Json, Json>();
      rewrite(segment.units, Math.max(start, whole.start), Math.min(end, whole.end), (unit) => {
        const { fields, paragraph } = unit;
        if (!paragraph) {
          const next = made.get(fields) ?? restyled(fields, 'textStyle', change(fields, true), suggestionId);
          made.set(fields, next);
          return { ...unit, fields: next };
        }
        const bullet = objectOf(paragraph.bullet);
        const styledBullet = { ...bullet, textStyle: change(bullet, false) };
        return {
          ...unit,
          fields: restyled(fields, 'textStyle', change(fields, false), suggestionId),
          paragraph:
            paragraph.bullet && start <= whole.start
              ? restyled(paragraph, 'bullet', styledBullet, suggestionId)
              : paragraph,
        };
      });
    }
  },

  updateParagraphStyle({ document, suggestionId }, request) {
    const { segment, start, end } = spanOf(document, request);
    const { paragraphStyle } = read(v.object({ paragraphStyle: Json }), request);
    const mask = updateMask(request, 'docs.ParagraphStyle');
    if (mask.has('headingId') || mask.has('tabStops'))
      invalid('Unallowed field: headingId and tabStops are read-only.');
    for (const whole of paragraphsIn(segment.units, start, end)) {
      rewrite(segment.units, whole.end - 1, whole.end, (unit) => {
        const old = objectOf(unit.paragraph?.paragraphStyle);
        const style = {
          ...PLAIN_PARAGRAPH.paragraphStyle,
          ...without(updated(old, paragraphStyle, mask), 'headingId'),
        };
        const heading = style.namedStyleType !== 'NORMAL_TEXT' && { headingId: old.headingId ?? shortId('h.') };
        const paragraph = restyled(unit.paragraph ?? {}, 'paragraphStyle', { ...style, ...heading }, suggestionId);
        return { ...unit, paragraph };
      });
    }
  },
};
