// Reads a document as Markdown.
import * as v from 'valibot';
import { type Agent, listOf } from '../agent.ts';
import { Thread, threadText } from '../files/threads.ts';
import { fillPage, lines, placeOf, showPage } from '../pages.ts';
import { type DocumentCall, fetchDocument } from './google-docs.ts';
import { tabsOf } from '../../editors/documents/content.ts';
import { MERGE_SIGNS, toMarkdown } from './model/markdown.ts';
import { sectionNamed, sectionsOf, tabsNamed } from './sections.ts';

interface Reading extends DocumentCall {
  readonly tab?: string;
  readonly section?: string;
  readonly comments?: boolean;
  readonly page?: string;
}

/** What a page may hold that is not plain Markdown. */
const LEGEND: readonly (readonly [RegExp, string])[] = [
  [/(?<!\\)<(?:ins|del)>/, '<ins> and <del> mark suggestions that nobody has accepted yet.'],
  [/\|[⇐⇑]\|/, `${MERGE_SIGNS.left} and ${MERGE_SIGNS.above} mark a cell that is merged into the one they point to.`],
  [/(?<!\\)\[@/, '[@…] is a chip.'],
];

export async function readDocument(agent: Agent, reading: Reading): Promise<string> {
  const from = placeOf(reading.page);
  const document = await fetchDocument(agent, reading, { comments: reading.comments });
  const all = tabsOf(document);
  const tabs = tabsNamed(all, reading.tab);
  const markdown = toMarkdown(tabs);
  const section = reading.section ? sectionNamed(sectionsOf(markdown), reading.section) : undefined;
  const text = markdown.text.slice(section?.from, section?.to);
  const threads = reading.comments ? v.parse(listOf(Thread), document.comments) : [];
  const items = [
    ...(text ? `${text}\n`.split(/(?<=\n)/) : []),
    ...(threads.length > 0
      ? ['\n=== Comments on the whole document ===\n', ...threads.map((one) => `\n${threadText(one)}\n`)]
      : []),
  ];
  const page = fillPage(items.slice(from.item - 1), from);
  return lines(
    tabs.length < all.length && `This is one of ${all.length} tabs. To read them all, leave ?tab= out of the link.`,
    !all[0]?.id && 'Google gave only the first tab. The document may have more.',
    reading.comments && threads.length === 0 && 'It has no comments.',
    ...LEGEND.map(([pattern, note]) => pattern.test(page.content) && note),
    showPage(page, from),
  );
}
