import * as v from 'valibot';
import type { Agent, ToolCall } from '../agent.ts';
import { commentOnDocument } from '../documents/comment.ts';
import { mayTry } from '../reach.ts';
import { cellAnchor } from '../sheets/comments.ts';
import { sheetsOf } from '../sheets/sheets.ts';
import { slideAnchor } from '../slides/comment-anchor.ts';
import { slidesOf } from '../slides/slides.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { driveOf } from './drive.ts';
import { kindOf, type NamedFile, parseFile } from './file-link.ts';
import { flag } from './flag.ts';
import { cannotEdit, unlessOffice } from './office.ts';
import { Anchor, commentOutcome, type Remark, replyRequest } from './threads.ts';

/** Google's limit. */
const MAX_COMMENT_BYTES = 2048;

interface Editor {
  anchor(agent: Agent, file: NamedFile, remark: Remark): Promise<Anchor>;
  batch(id: string, requests: readonly object[]): Omit<ToolCall, 'reason'>;
}

const EDITORS: Readonly<Record<'spreadsheet' | 'presentation', Editor>> = {
  spreadsheet: {
    anchor: (agent, file, { quote, reason }) => cellAnchor(sheetsOf(agent, file.id, reason, true), file, quote),
    batch: (spreadsheetId, requests) => ({ method: 'sheets.update_spreadsheet', params: { spreadsheetId, requests } }),
  },
  presentation: {
    anchor: (agent, file, { quote, reason }) => slideAnchor(slidesOf(agent, file.id, reason, true), file, quote),
    batch: (presentationId, requests) => ({
      method: 'slides.update_presentation',
      params: { presentationId, requests },
    }),
  },
};

async function commentIn(editor: Editor, agent: Agent, file: NamedFile, remark: Remark): Promise<string> {
  const send = (request: object): Promise<unknown> =>
    agent.write(v.unknown(), { ...editor.batch(file.id, [request]), reason: remark.reason });
  if (remark.replyTo) return commentOutcome(await send(replyRequest(remark)), remark);
  const { place, fields } = await agent.step('anchor', Anchor, () => editor.anchor(agent, file, remark));
  return commentOutcome(await send({ insertComment: { content: remark.text, ...fields } }), remark, place);
}

async function withKind(agent: Agent, file: NamedFile, reason: string): Promise<NamedFile> {
  if (file.kind) return file;
  const drive = driveOf(agent, reason);
  if (!mayTry(agent, drive.methods.describe))
    throw invalid("Give the file's link, which tells its type. An id does not.");
  const Typed = v.object({ id: v.string(), mimeType: v.string() });
  const { id, mimeType } = await agent.step('type', Typed, () => drive.follow(file.id));
  return { ...file, id, kind: kindOf(mimeType) };
}

export const comment = defineTool(
  {
    name: 'comment',
    title: 'Comment',
    description: 'Comments on text in a document, spreadsheet or presentation, or answers or resolves a comment.',
    effect: 'adds',
    methods: ['docs.update_doc', 'sheets.update_spreadsheet', 'slides.update_presentation'],
    takes: {
      file: text("The file's link or id."),
      text: v.optional(text('The comment, as plain text.'), ''),
      quote: v.optional(text("The text to comment on, which must occur once. Or 'Sheet name'!B2, or Slide 3.")),
      reply_to: v.optional(text("A comment's id, from read_file with comments.")),
      resolve: flag('With reply_to: close that comment.'),
      reason: REASON,
    },
  },
  async (agent, { file: given, reply_to: replyTo, ...rest }) => {
    const remark = { ...rest, text: rest.text.trim(), replyTo };
    if (remark.resolve && !replyTo)
      throw invalid("resolve needs reply_to. read_file with comments gives each comment's id.");
    if (replyTo && remark.quote)
      throw invalid('Give quote for a new comment, or reply_to for an answer, but not both.');
    if (!remark.text && !remark.resolve) throw invalid('text is required, unless you only resolve a comment.');
    if (Buffer.byteLength(remark.text) > MAX_COMMENT_BYTES) {
      throw invalid(`text is over Google's limit of ${MAX_COMMENT_BYTES} bytes for a comment. Shorten it.`);
    }
    const file = await withKind(agent, parseFile(given), remark.reason);
    const { id, kind, tab } = file;
    if (!kind) throw cannotEdit(id);
    if (kind === 'document') return unlessOffice(id, () => commentOnDocument(agent, { id, tab, ...remark }));
    if (kind === 'spreadsheet' || kind === 'presentation')
      return unlessOffice(id, () => commentIn(EDITORS[kind], agent, file, remark));
    throw invalid(`That is a ${kind}. Only a document, a spreadsheet or a presentation takes comments.`);
  },
);
