// The changed places of a segment, each with a line around it.
import type { PartOf, Span } from '../change.ts';
import type { MarkedText } from './marked-text.ts';

const AROUND = 160;

/** The rest of the line, and one more that has text. */
function startOf(text: string): string {
  const lines = /^[^\n]*\n*[^\n]*/.exec(text.slice(0, AROUND + 1))?.[0] ?? '';
  return lines.length > AROUND
    ? `${lines.slice(0, AROUND).replace(/(?<=\S)\s+\S{0,20}$|[\ud800-\udbff]$/, '')}…`
    : lines.trimEnd();
}

function endOf(text: string): string {
  const lines = /(?<=^|\n)[^\n]*\n*[^\n]*$/.exec(text.slice(-AROUND - 1))?.[0] ?? '';
  return lines.length > AROUND
    ? `…${lines.slice(-AROUND).replace(/^\S{0,20}\s+|^[\udc00-\udfff]/, '')}`
    : lines.replace(/^\n+/, '');
}

export function passagesOf(text: MarkedText, isSuggestion: boolean): PartOf<'text'>[] {
  const passages: PartOf<'text'>[] = [];
  let [kept, removed, added, origin, end] = ['', '', '', 0, 0];

  function close(): void {
    const [last, heading] = [passages.at(-1), text.headingAbove(origin)?.text ?? ''];
    const changed: Span[] = [
      { mark: 'removed', text: removed },
      { mark: 'added', text: added },
    ];
    const isNear = last?.heading === heading && startOf(kept).length + endOf(kept).length >= kept.length;
    last?.spans.push({ mark: 'kept', text: isNear ? kept : startOf(kept) });
    if (isNear) last.spans.push(...changed);
    else
      passages.push({
        kind: 'text',
        heading,
        place: text.place,
        spans: [{ mark: 'kept', text: endOf(kept) }, ...changed],
        isSuggestion,
      });
    [kept, removed, added] = ['', '', ''];
  }
  for (const [position, stretch] of text.stretches.entries()) {
    const words = text.readable(stretch.text, text.stretches[position + 1]?.text[0]);
    if (stretch.mark === 'kept') {
      if (removed || added) close();
      kept += words;
    } else if (stretch.mark === 'added') {
      // Text that goes in just before a heading is not under it.
      if (!removed && !added) origin = end - 1;
      added += words;
    } else {
      if (!removed) origin = stretch.origin;
      removed += words;
    }
    if (stretch.mark !== 'added') end = stretch.origin + stretch.text.length;
  }
  if (removed || added) close();
  passages.at(-1)?.spans.push({ mark: 'kept', text: startOf(kept) });
  return passages.map((passage) => ({ ...passage, spans: passage.spans.filter((span) => span.text) }));
}
