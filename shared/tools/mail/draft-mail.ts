import * as v from 'valibot';
import { type Agent, Text } from '../agent.ts';
import { headersOfThread, type Message, Thread, threadIdOf } from './gmail.ts';
import { asData, lines } from '../pages.ts';
import { addresses, defineTool, invalid, REASON, text } from '../tool.ts';

/** Encoding makes several copies of it, in memory that 80 requests share. */
const MAX_BODY_CHARACTERS = 200_000;

const Saved = v.object({ message: v.object({ id: Text }) });

async function lastMessage(agent: Agent, id: string, reason: string): Promise<Message> {
  const headers = ['From', 'Reply-To', 'To', 'Subject', 'Message-ID', 'References'];
  const { messages } = await agent.read(Thread, headersOfThread(id, headers, reason));
  const last = messages.findLast(({ labelIds }) => !labelIds.includes('DRAFT'));
  if (last) return last;
  throw invalid('That thread has only drafts, so there is nothing to reply to. Leave out thread.');
}

export const draftMail = defineTool(
  {
    name: 'draft_mail',
    title: 'Draft a mail',
    description:
      "Saves a plain-text draft in the user's Gmail, new or as a reply, and gives its link. It is not sent: the user sends it.",
    effect: 'adds',
    methods: ['gmail.users.drafts.create'],
    takes: {
      to: addresses(
        "Such as bob@example.com or Bob <bob@example.com>. For a reply, the last message's sender by default.",
      ),
      cc: addresses('Addresses to copy.'),
      bcc: addresses('Addresses to copy unseen.'),
      subject: v.optional(text('Leave out for a reply. Another subject starts a new thread.')),
      body: text('Plain text.', MAX_BODY_CHARACTERS),
      thread: v.optional(text("To reply: the thread's id, from search_mail.")),
      reason: REASON,
    },
  },
  async (agent, { thread, subject, body, reason, ...given }) => {
    const { encodeDraft, parseMailboxes, replyTo } = await import('./draft.ts');
    const { email } = agent.caller;
    const [to, cc, bcc] = [
      parseMailboxes('to', given.to),
      parseMailboxes('cc', given.cc),
      parseMailboxes('bcc', given.bcc),
    ];
    const threadId = thread ? threadIdOf(thread) : undefined;
    const reply = threadId ? replyTo(await lastMessage(agent, threadId, reason)) : undefined;
    const draft = {
      from: email,
      to: to.length > 0 ? to : (reply?.to ?? []),
      cc,
      bcc,
      subject: subject || (reply?.subject ?? ''),
      body,
      references: reply?.references ?? [],
    };
    const message = { raw: encodeDraft(draft), ...(threadId && { threadId }) };
    const saved = await agent.write(Saved, { method: 'gmail.users.drafts.create', body: { message }, reason });
    const link = `https://mail.google.com/mail/?authuser=${encodeURIComponent(email)}#drafts${saved ? `?compose=${saved.message.id}` : ''}`;
    const addressees = draft.to.map(({ addr }) => addr).join(', ');
    return lines(
      `The draft is saved, and not sent. The user can review and send it at ${link}`,
      to.length === 0 &&
        (addressees ? `It is addressed to these.\n${asData(addressees)}` : 'It is addressed to nobody yet.'),
    );
  },
);
