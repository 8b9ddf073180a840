import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import { SECOND } from '../../protocol/values/time.ts';
import type { Agent } from '../agent.ts';
import {
  cursorOf,
  fillPage,
  lines,
  PAGE,
  type Page,
  PAGE_CHARACTERS,
  type Place,
  placeOf,
  showPage,
} from '../pages.ts';
import { defineTool, REASON, text } from '../tool.ts';
import { type Gmail, type Thread, threadIdOf } from './gmail.ts';
import { gmailOf } from './gmail-of.ts';
import { type Mail, Summary, textLeaf } from './mail.ts';

/** Each is one more call against the session's limit. */
const MAX_SINGLE_MESSAGES = 10;

/** A page ends after this long, so that slow mails cannot use up the request between them. */
const PAGE_TIME = 15 * SECOND;

const Outline = v.object({ messages: v.array(Summary), total: v.number() });

async function withBody(gmail: Gmail, listed: Mail): Promise<Mail> {
  try {
    return (await gmail.message(listed.id)) ?? listed;
  } catch (error) {
    if (!isRefusal(error, 'google_error')) throw error;
    return { ...listed, body: textLeaf(`[Google did not give this message. It starts:] ${listed.snippet}`) };
  }
}

async function pageOf(agent: Agent, gmail: Gmail, { messages }: Thread, from: Place, reason: string): Promise<Page> {
  const { messageText } = await import('./message-text.ts');
  const endsWith = agent.broker.timeLeft() - PAGE_TIME;
  const texts: string[] = [];
  let [length, fetched] = [-from.offset, 0];
  for (const listed of messages.slice(from.item - 1)) {
    let mail = listed;
    try {
      if (!mail.body) [mail, fetched] = [await withBody(gmail, listed), fetched + 1];
    } catch (error) {
      // Google's answer cannot be given back, so what it has let through is shown. The next page leads to the question.
      if (agent.upstream === 'mcp' && texts.length > 0 && isRefusal(error, 'approval_required')) break;
      throw error;
    }
    const shown = await messageText(agent, mail, `${from.item + texts.length} of ${messages.length}`, reason);
    texts.push(shown);
    length += shown.length;
    if (length > PAGE_CHARACTERS || fetched === MAX_SINGLE_MESSAGES || agent.broker.timeLeft() < endsWith) break;
  }
  const item = from.item + texts.length;
  const { content, next = item <= messages.length ? { item, offset: 0 } : undefined } = fillPage(texts, from);
  return { content, next };
}

export const readThread = defineTool(
  {
    name: 'read_thread',
    title: 'Read a mail thread',
    description: "Gives a Gmail thread's messages as text, oldest first, with the names of their attachments.",
    effect: 'reads',
    methods: ['gmail.users.threads.get', 'gmail.get_thread'],
    takes: { thread: text("The thread's id, from search_mail."), page: PAGE, reason: REASON },
  },
  async (agent, { thread: given, page, reason }) => {
    const [id, from] = [threadIdOf(given), placeOf(page)];
    const gmail = await gmailOf(agent, reason);
    // One that is too large to hold comes as an outline, whose messages have no body.
    const thread = (await gmail.thread(id)) ?? (await agent.step<Thread>('outline', Outline, () => gmail.outline(id)));
    const shown = await pageOf(agent, gmail, thread, from, reason);
    const { item = 0, offset = 0 } = shown.next ?? {};
    const hidden = thread.total - thread.messages.length;
    return lines(
      hidden > 0 &&
        `Google left out ${hidden} of this thread's ${thread.total} messages. It hides drafts, spam, and confidential or suspicious mail from agents.`,
      offset > 0 &&
        item < thread.messages.length &&
        `Message ${item} is long. To skip the rest of it, give page="${cursorOf({ item: item + 1, offset: 0 })}".`,
      showPage(shown, from),
    );
  },
);
