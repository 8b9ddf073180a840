import * as v from 'valibot';
import { asData, head, lines, more, oneLine, PAGE } from '../pages.ts';
import { insideFor } from '../people/inside.ts';
import { defineTool, REASON, text } from '../tool.ts';
import { gmailOf } from './gmail-of.ts';
import { isLive } from './mail.ts';

/** With Google's MCP server, no other tool of ours shows a draft's text. */
const DRAFT_CHARACTERS = 1200;

const isOwn = (label: string): boolean => label === 'SENT' || label === 'DRAFT';

function draftText(whole: string, id: string): string {
  const shown = `Text:\n${head(whole.trim(), DRAFT_CHARACTERS).replace(/^/gm, '  ')}`;
  return whole.trim().length <= DRAFT_CHARACTERS ? shown : `${shown}… [Cut. gmail.get_draft gives all of ${id}.]`;
}

export const searchMail = defineTool(
  {
    name: 'search_mail',
    title: 'Search mail',
    description:
      "Finds threads in the user's Gmail, newest first. Gives each one's id for read_thread, its subject, its last sender and a snippet.",
    effect: 'reads',
    methods: ['gmail.users.threads.list', 'gmail.search_threads'],
    takes: {
      query: v.optional(
        text("As in Gmail's search box: from:bob subject:budget is:unread newer_than:7d, or in:drafts."),
      ),
      page: PAGE,
      reason: REASON,
    },
  },
  async (agent, { query, page, reason }) => {
    const { threads, next, leftOut } = await (await gmailOf(agent, reason)).search(query, page);
    if (threads.length === 0) return lines(next ? 'This page has no mail.' : 'No mail was found.', leftOut, more(next));
    const { headerLines, inBrackets, marksOf } = await import('./headers.ts');
    const isInside = insideFor(agent);
    // So that a full page fits in a result, in any language.
    const length = threads.length > 10 ? 160 : 300;
    const entries = threads.map(({ id, draftId, snippet, messages, total }) => {
      const last =
        messages.findLast(isLive) ?? messages.findLast(({ labels }) => !labels.includes('DRAFT')) ?? messages.at(-1);
      const marks = [...(total > 1 ? [`${total} messages`] : []), ...(last ? marksOf(last, isInside, messages) : [])];
      const subject = last?.headers.subject || messages.findLast(({ headers }) => headers.subject)?.headers.subject;
      const headers = { ...last?.headers, subject: subject ?? '' };
      return lines(
        `Thread: ${id}${inBrackets(marks)}`,
        draftId && `Draft: ${draftId}`,
        ...headerLines(headers, ['Subject', 'From', ...(last?.labels.some(isOwn) ? ['To'] : []), 'Date'], length),
        draftId ? draftText(snippet, draftId) : `Snippet: ${oneLine(snippet, length)}`,
      );
    });
    return lines(asData(entries.join('\n\n')), leftOut, more(next));
  },
);
