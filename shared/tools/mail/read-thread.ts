import type { Agent } from '../agent.ts';
import { Message, Thread, threadIdOf } from './gmail.ts';
import { fillPage, PAGE, type Page, PAGE_CHARACTERS, type Place, placeOf, showPage } from '../pages.ts';
import { defineTool, REASON, text } from '../tool.ts';

/** Each is one more call against the session's limit. */
const MAX_SINGLE_MESSAGES = 10;

/** For a thread that is too large to hold: its list of messages, then only those of this page. */
async function pageByMessage(agent: Agent, id: string, from: Place, reason: string): Promise<Page> {
  const { messageText } = await import('./message.ts');
  const params = { id, format: 'minimal', fields: 'messages(id,labelIds,snippet)' };
  const { messages } = await agent.read(Thread, { method: 'gmail.users.threads.get', params, reason });
  const texts: string[] = [];
  for (const listed of messages.slice(from.item - 1).slice(0, MAX_SINGLE_MESSAGES)) {
    const call = { method: 'gmail.users.messages.get', params: { id: listed.id }, reason } as const;
    texts.push(
      messageText((await agent.readIfSmall(Message, call)) ?? listed, from.item + texts.length, messages.length),
    );
    if (texts.join('').length - from.offset > PAGE_CHARACTERS) break;
  }
  const item = from.item + texts.length;
  return { next: item <= messages.length ? { item, offset: 0 } : undefined, ...fillPage(texts, from) };
}

export const readThread = defineTool(
  {
    name: 'read_thread',
    title: 'Read a mail thread',
    description: "Gives a Gmail thread's messages as plain text, oldest first, with the names of their attachments.",
    effect: 'reads',
    methods: ['gmail.users.threads.get'],
    takes: { thread: text("The thread's id, from search_mail."), page: PAGE, reason: REASON },
  },
  async (agent, { thread, page, reason }) => {
    const [id, from] = [threadIdOf(thread), placeOf(page)];
    const { messageText } = await import('./message.ts');
    const whole = await agent.readIfSmall(Thread, { method: 'gmail.users.threads.get', params: { id }, reason });
    if (!whole) return showPage(await pageByMessage(agent, id, from, reason), from);

    function* texts(messages: readonly Message[]): Generator<string> {
      for (const [index, message] of messages.entries()) {
        if (index + 1 >= from.item) yield messageText(message, index + 1, messages.length);
      }
    }
    return showPage(fillPage(texts(whole.messages), from), from);
  },
);
