// Reads a document as Markdown.
import * as v from 'valibot';
import { type Agent, listOf } from '../agent.ts';
import { Thread, threadText } from '../files/threads.ts';
import { perform } from '../long-work/perform.ts';
import { fillPage, lines, placeOf, showPage } from '../pages.ts';
import { type DocumentCall, fetchDocument } from './google-docs.ts';
import { WRITING_MARKDOWN } from './markdown-work.ts';
import { MERGE_SIGNS } from './model/markdown.ts';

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
  const { reply, load } = await fetchDocument(agent, reading, { comments: reading.comments });
  const { tab, section } = reading;
  const { text, tabs, isFirstTabOnly, comments } = await perform(WRITING_MARKDOWN, { reply, tab, section }, load);
  const threads = reading.comments ? v.parse(listOf(Thread), comments) : [];
  const items = [
    ...(text ? `${text}\n`.split(/(?<=\n)/) : []),
    ...(threads.length > 0
      ? ['\n=== Comments on the whole document ===\n', ...threads.map((one) => `\n${threadText(one)}\n`)]
      : []),
  ];
  const page = fillPage(items.slice(from.item - 1), from);
  return lines(
    tabs !== undefined && `This is one of ${tabs} tabs. To read them all, leave ?tab= out of the link.`,
    isFirstTabOnly && 'Google gave only the first tab. The document may have more.',
    reading.comments && threads.length === 0 && 'It has no comments.',
    ...LEGEND.map(([pattern, note]) => pattern.test(page.content) && note),
    showPage(page, from),
  );
}
