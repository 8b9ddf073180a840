import * as v from 'valibot';
import type { Agent } from '../agent.ts';
import { type Download, downloadFile } from '../files/download.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { insideFor } from '../people/inside.ts';
import { addresses, defineTool, invalid, REASON, text } from '../tool.ts';
import type { Draft } from './draft.ts';
import { type SavedDraft, threadIdOf } from './gmail.ts';
import { gmailOf } from './gmail-of.ts';

/** Encoding makes several copies of these, in memory that 80 requests share. */
const MAX_BODY_CHARACTERS = 200_000;
const MAX_ATTACHED_BYTES = 5 * 2 ** 20;

/** Each takes two calls, and a call up to two seconds. */
const MAX_FILES = 5;

const Downloaded = v.object({ name: v.string(), mimeType: v.string(), base64: v.string() });

async function download(agent: Agent, files: readonly string[], reason: string): Promise<Download[]> {
  const found: Download[] = [];
  let room = MAX_ATTACHED_BYTES;
  for (const file of new Set(files)) {
    const one = await agent.step(`file ${found.length}`, Downloaded, () => downloadFile(agent, file, room, reason));
    room -= Buffer.byteLength(one.base64, 'base64');
    found.push(one);
  }
  return found;
}

function whereToFind(email: string, saved: SavedDraft | undefined): string {
  if (saved?.viewUrl) return `The user can review and send it at ${saved.viewUrl}`;
  const folder = `https://mail.google.com/mail/?authuser=${encodeURIComponent(email)}#drafts`;
  if (!saved?.messageId) return `The user can review and send it from ${folder}`;
  return `If this link opens only the Drafts folder, it is the newest there: ${folder}?compose=${saved.messageId}`;
}

function report(agent: Agent, draft: Draft, saved: SavedDraft | undefined, notes: readonly string[]): string {
  const { to, cc, bcc, attachments = [] } = draft;
  const isInside = insideFor(agent);
  const everyone = [...to, ...cc, ...bcc];
  const listed = (label: string, list: Draft['to']): string | false =>
    list.length > 0 && `${label}: ${oneLine(list.map(({ addr }) => addr).join(', '), 6000)}`;
  const facts = lines(
    listed('To', to),
    listed('Cc', cc),
    listed('Bcc', bcc),
    listed(
      'Outside the organization',
      everyone.filter(({ addr }) => !isInside(addr)),
    ),
    attachments.length > 0 && `Attached: ${attachments.map(({ name }) => oneLine(name)).join(', ')}`,
  );
  return lines(
    `The draft is saved, and not sent. ${whereToFind(agent.caller.email, saved)}`,
    saved?.id && `To revise it, give draft="${saved.id}".`,
    ...notes,
    everyone.length === 0 && 'It is addressed to nobody yet.',
    facts && asData(facts),
  );
}

export const draftMail = defineTool(
  {
    name: 'draft_mail',
    title: 'Draft a mail',
    description:
      "Saves a draft in the user's Gmail, new or as a reply, with their signature, and gives its link. The user sends it.",
    restDescription:
      "Saves a draft in the user's Gmail, new or as a reply, and gives its link. It is not sent: the user sends it.",
    effect: 'adds',
    methods: ['gmail.users.drafts.create', 'gmail.create_draft', 'gmail.update_draft'],
    needsMcp: ['reply_all', 'attach', 'draft'],
    takes: {
      to: addresses("Such as bob@example.com. For a reply, the last message's sender by default."),
      cc: addresses('Addresses to copy.'),
      bcc: addresses('Addresses to copy unseen.'),
      subject: v.optional(text('Leave out for a reply. Another subject starts a new thread.')),
      body: v.optional(text('Plain text. A new draft needs it.', MAX_BODY_CHARACTERS)),
      thread: v.optional(text("To reply: the thread's id, from search_mail.")),
      reply_all: v.optional(v.boolean('must be true or false')),
      attach: addresses('Links of Drive files. A Google file goes as a PDF.'),
      draft: v.optional(text('To revise a draft: its id. What you give replaces the old, and the rest stays.')),
      reason: REASON,
    },
  },
  async (agent, { thread, subject = '', body, reply_all: toAll = false, attach, draft: draftId, reason, ...named }) => {
    const { checkSubject, parseMailboxes } = await import('./draft.ts');
    if (body === undefined && !draftId) throw invalid('body is required.');
    if (toAll && draftId) throw invalid('reply_all cannot change a draft. Give everyone in cc, or leave out draft.');
    if (toAll && !thread) throw invalid('reply_all needs thread, the id of the thread to answer.');
    if (attach.length > MAX_FILES)
      throw invalid(`attach takes ${MAX_FILES} files at most. Put links to the rest in body.`);
    checkSubject(subject);
    const threadId = thread ? threadIdOf(thread) : undefined;
    const given: Draft = {
      from: agent.caller.email,
      to: parseMailboxes('to', named.to),
      cc: parseMailboxes('cc', named.cc),
      bcc: parseMailboxes('bcc', named.bcc),
      subject,
      body: body ?? '',
      references: [],
    };

    if (draftId) {
      if (!subject && !body && [given.to, given.cc, given.bcc, attach].flat().length === 0) {
        throw invalid(
          'Give what should change: to, cc, bcc, subject, body or attach. Google cannot empty any of them.',
        );
      }
      const { openDraft, reviseDraft } = await import('./revision.ts');
      const old = await openDraft(agent, draftId, reason);
      if (threadId && old.threadId && threadId !== old.threadId) {
        throw invalid('A draft cannot move to another thread. Leave out draft, to save a new reply there.');
      }
      const revised = { ...given, attachments: await download(agent, attach, reason) };
      const { draft, saved, notes } = await reviseDraft(agent, { draftId, old, given: revised, reason });
      return report(agent, draft, saved, notes);
    }

    const { asReply, lastRealMessage } = await import('./reply.ts');
    const gmail = await gmailOf(agent, reason);
    const answered = threadId ? await lastRealMessage(agent, gmail, threadId) : undefined;
    const addressed = threadId && answered ? asReply(given, threadId, answered.mail, toAll) : given;
    const draft = { ...addressed, attachments: await download(agent, attach, reason) };
    return report(agent, draft, await gmail.createDraft(draft), answered?.notes ?? []);
  },
);
