// The text in a presentation that a new comment belongs on.
import * as v from 'valibot';
import { quote } from '../../text/plain-text.ts';
import { listOf, Text } from '../agent.ts';
import type { NamedFile } from '../files/file-link.ts';
import type { Anchor } from '../files/threads.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import type { Slides } from './slides.ts';

const Run = v.optional(v.object({ content: Text }));
const Body = v.optional(
  v.object({ textElements: listOf(v.object({ startIndex: v.optional(v.number(), 0), textRun: Run })) }),
);
type Body = v.InferOutput<typeof Body>;

const Cell = v.object({ location: v.optional(v.looseObject({})), text: Body });
const Element = v.object({
  objectId: Text,
  shape: v.optional(v.object({ text: Body })),
  table: v.optional(v.object({ tableRows: listOf(v.object({ tableCells: listOf(Cell) })) })),
  elementGroup: v.optional(v.object({ children: listOf(v.unknown()) })),
});
const Presentation = v.object({ slides: listOf(v.object({ objectId: Text, pageElements: listOf(v.unknown()) })) });

const RUNS = 'text/textElements(startIndex,textRun/content)';
const FIELDS = `slides(objectId,pageElements(objectId,shape/${RUNS},table/tableRows/tableCells(location,${RUNS}),elementGroup))`;

interface Holder {
  /** Each character stands at its index. */
  readonly text: string;
  anchor(textRange: object): Anchor['fields'];
}

const textOf = (body: Body): string =>
  (body?.textElements ?? []).reduce(
    (text, { startIndex, textRun }) => (textRun ? text.padEnd(startIndex, '\0') + textRun.content : text),
    '',
  );

function holdersIn(given: unknown): Holder[] {
  const { success, output } = v.safeParse(Element, given);
  if (!success) return [];
  const { objectId, shape, table, elementGroup } = output;
  const cells = (table?.tableRows ?? []).flatMap(({ tableCells }, rowIndex) =>
    tableCells.map(({ text, location }, columnIndex): Holder => ({
      text: textOf(text),
      anchor: (textRange) => ({
        tableCellTextAnchor: { objectId, cellLocation: location ?? { rowIndex, columnIndex }, textRange },
      }),
    })),
  );
  return [
    { text: textOf(shape?.text), anchor: (textRange) => ({ shapeTextAnchor: { objectId, textRange } }) },
    ...cells,
    ...(elementGroup?.children ?? []).flatMap(holdersIn),
  ];
}

/** Forgives curly quotes and the kind of space, and keeps every index. */
const evened = (text: string): string => text.replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/\s/g, ' ');

/** `quoted` is text that occurs once, or "Slide 3". With none, the comment is on the link's slide or the first. */
export async function slideAnchor(presentation: Slides, file: NamedFile, quoted = ''): Promise<Anchor> {
  const { slides } = await presentation.read(Presentation, [FIELDS]);
  const wanted = evened(quoted).trim();
  const places = slides.flatMap(({ pageElements }, index) =>
    (wanted ? pageElements.flatMap(holdersIn) : []).flatMap((holder) => {
      const text = evened(holder.text);
      const starts = [text.indexOf(wanted), text.lastIndexOf(wanted)].filter((start) => start >= 0);
      return [...new Set(starts)].map((startIndex) => ({ index, holder, startIndex }));
    }),
  );
  const [only, ...others] = places;
  if (only && others.length === 0) {
    const { index, holder, startIndex } = only;
    const textRange = { type: 'FIXED_RANGE', startIndex, endIndex: startIndex + wanted.length };
    return { place: `${quote(quoted)} on slide ${index + 1}`, fields: holder.anchor(textRange) };
  }
  const number = /^slide (\d+)$/i.exec(wanted)?.[1];
  if (only && !number) {
    const shown = places.slice(0, 10).map(({ index, holder, startIndex }) => {
      return `Slide ${index + 1}: ${oneLine(holder.text.slice(Math.max(0, startIndex - 40), startIndex + 80))}`;
    });
    throw invalid(`${quote(quoted)} occurs several times. Quote more, or give "Slide N".\n${asData(lines(...shown))}`);
  }
  const linked = slides.findIndex(({ objectId }) => objectId === file.slide);
  const index = number ? Number(number) - 1 : wanted ? -1 : Math.max(0, linked);
  const slide = slides[index];
  if (slide) return { place: `slide ${index + 1}`, fields: { objectId: slide.objectId } };
  throw invalid(`${quote(quoted)} is not in the presentation. Quote text as read_file gives it, or give "Slide N".`);
}
