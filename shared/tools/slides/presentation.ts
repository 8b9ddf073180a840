// A presentation as text.
import * as v from 'valibot';
import { isObject } from '../../broker/calls/request/body.ts';
import { quote } from '../../text/plain-text.ts';
import { listOf, Text } from '../agent.ts';
import { folded } from '../files/matching.ts';
import { Thread, threadText } from '../files/threads.ts';
import { asData, head, lines, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import type { Slides } from './slides.ts';

const RUNS = 'text/textElements/textRun/content';
const ELEMENTS = `pageElements(shape/${RUNS},table/tableRows/tableCells/${RUNS},elementGroup)`;
const SLIDES = `slides(objectId,${ELEMENTS},slideProperties/notesPage/pageElements/shape/${RUNS})`;

const Presentation = v.object({
  title: Text,
  slides: listOf(
    v.object({
      objectId: Text,
      pageElements: v.optional(v.unknown()),
      slideProperties: v.optional(v.unknown()),
      commentAnchors: listOf(v.object({ anchorId: Text })),
    }),
  ),
  comments: listOf(Thread),
});

/** The text of shapes, tables and groups, however they nest. */
export function textIn(value: unknown): string {
  if (Array.isArray(value)) return value.map(textIn).join('');
  if (!isObject(value)) return '';
  if (typeof value.content === 'string') return value.content.replaceAll('\v', '\n');
  if (Array.isArray(value.tableCells)) return `${value.tableCells.map((cell) => textIn(cell).trim()).join(' | ')}\n`;
  const inner = textIn(Object.values(value));
  return value.shape && inner.trim() ? `${inner.trimEnd()}\n` : inner;
}

interface Slide {
  readonly number: number;
  readonly text: string;
  /** With its heading, notes and comments. */
  readonly whole: string;
}

const firstLine = ({ text }: Slide): string => text.split('\n', 1).join();

/** By its title, or as "Slide 3". */
function slidesCalled(slides: readonly Slide[], section: string): Slide[] {
  const wanted = folded(section.replace(/^#+/, ''));
  const number = Number(/^(?:slide )?(\d+)(?: \(id .*)?$/.exec(wanted)?.[1]);
  for (const isMeant of [
    (slide: Slide) => folded(firstLine(slide)) === wanted,
    (slide: Slide) => slide.number === number,
    (slide: Slide) => folded(slide.text).includes(wanted),
  ]) {
    if (slides.some(isMeant)) return slides.filter(isMeant);
  }
  const titles = slides.map((slide) => `Slide ${slide.number}: ${oneLine(firstLine(slide), 80)}`);
  throw invalid(`No slide is called ${quote(section)}. Give one of these.\n${asData(head(lines(...titles), 4000))}`);
}

export async function presentationText(
  presentation: Slides,
  { section, comments: withComments }: { section?: string; comments?: boolean },
): Promise<string[]> {
  const fields = ['title', SLIDES, ...(withComments ? ['comments', 'slides/commentAnchors'] : [])];
  const { title, slides, comments } = await presentation.read(Presentation, fields, withComments);
  const unplaced = new Set(comments);
  const all = slides.map(({ objectId, pageElements, slideProperties, commentAnchors }, index): Slide => {
    const [text, notes] = [textIn(pageElements).trim(), textIn(slideProperties).trim()];
    const own = comments.filter((thread) => commentAnchors.some(({ anchorId }) => anchorId === thread.anchorId));
    for (const thread of own) unplaced.delete(thread);
    const heading = `## Slide ${index + 1} (id ${objectId})`;
    const whole = lines(heading, text, notes && `Speaker notes: ${notes}`, ...own.map((thread) => threadText(thread)));
    return { number: index + 1, text, whole: `\n${whole}\n` };
  });
  return [
    `# ${title}\n`,
    ...(section ? slidesCalled(all, section) : all).map(({ whole }) => whole),
    ...[...unplaced].map((thread) => `\n${threadText(thread)}\n`),
    ...(withComments && comments.length === 0 ? ['\nThere are no comments.\n'] : []),
  ];
}
