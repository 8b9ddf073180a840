// Comments on a document's text, or answers a comment.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { quote as quoted } from '../../text/plain-text.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import { finderOf } from './edits/match.ts';
import { Batch, changeDocument, type DocumentCall, fetchDocument } from './google-docs.ts';
import { tabsOf } from './model/content.ts';
import { isContent } from './model/inline.ts';
import { indexAt, type Markdown, placedPieces, type Span, toMarkdown } from './model/markdown.ts';
import { tabsNamed } from './sections.ts';

interface Commenting extends DocumentCall {
  readonly tab?: string;
  readonly text: string;
  readonly quote?: string;
  readonly replyTo?: string;
  readonly resolve?: boolean;
}

const MAX_COMMENT_BYTES = 2048;

const Plan = v.object({ ...Batch.entries, passage: Text });
type Plan = v.InferOutput<typeof Plan>;

const Reply = v.object({
  commentUpdateState: Text,
  replies: listOf(
    v.object({
      insertComment: v.optional(v.object({ commentThread: v.optional(v.object({ commentId: Text })) })),
      addCommentReply: v.optional(v.object({})),
    }),
  ),
});

function rangeOf({ flows }: Markdown, { from, to }: Span): object {
  const flow = flows[indexAt(flows, from + 1)];
  const indexes = (flow?.lines ?? [])
    .filter((line) => line.from < to && line.to > from)
    .flatMap((line) => [...placedPieces(line)])
    .flatMap(([piece, at]) => {
      if (!isContent(piece) || at >= to || at + piece.text.length <= from) return [];
      if (piece.role !== 'text') return [piece.start, piece.end];
      return [piece.start + Math.max(from - at, 0), Math.min(piece.start + to - at, piece.end)];
    });
  const [startIndex = 0, endIndex = 0] = [indexes[0], indexes.at(-1)];
  if (!flow || startIndex === endIndex) throw invalid("quote must hold some of the document's own text.");
  const { tabId, segmentId } = flow.segment;
  return { startIndex, endIndex, ...(tabId && { tabId }), ...(segmentId && { segmentId }) };
}

async function planComment(agent: Agent, commenting: Commenting): Promise<Plan> {
  const document = await fetchDocument(agent, commenting, { beforeWrite: true });
  const markdown = toMarkdown(tabsNamed(tabsOf(document), commenting.tab));
  // Google documents no comment without a range, so one about the whole document goes on its first line.
  const span = commenting.quote
    ? finderOf(markdown).find(commenting.quote, 'quote')
    : markdown.flows.find((flow) => flow.lines.length > 0)?.lines[0];
  if (!span) throw invalid('The document is empty, so there is no text to comment on.');
  return {
    requests: [{ insertComment: { content: commenting.text, range: rangeOf(markdown, span) } }],
    revisionId: document.revisionId,
    passage: oneLine(markdown.text.slice(span.from, span.to), 200),
  };
}

function planReply({ text, replyTo, resolve }: Commenting): Plan {
  const post = { ...(text && { content: text }), ...(resolve && { commentAction: 'RESOLVE' }) };
  return { requests: [{ addCommentReply: { commentId: replyTo, post } }], passage: '' };
}

export async function commentOnDocument(agent: Agent, commenting: Commenting): Promise<string> {
  const { text, quote, replyTo, resolve } = commenting;
  if (resolve && !replyTo) throw invalid("resolve needs reply_to. read_file with comments gives each comment's id.");
  if (replyTo && quote) throw invalid('Give quote for a new comment, or reply_to for an answer, but not both.');
  if (!text.trim() && !resolve) throw invalid('text is empty.');
  if (Buffer.byteLength(text) > MAX_COMMENT_BYTES) {
    throw invalid(`Google takes a comment of at most ${MAX_COMMENT_BYTES} bytes. Shorten text.`);
  }
  const { plan, reply } = await changeDocument(agent, commenting, Plan, async () =>
    replyTo ? planReply(commenting) : planComment(agent, commenting),
  );
  const read = v.safeParse(Reply, reply);
  const { commentUpdateState = '', replies = [] } = read.success ? read.output : {};
  if (commentUpdateState.includes('FAILED')) {
    throw new Refusal('google_error', 'Google took the request but did not save the comment. Try again.');
  }
  const id = replies[0]?.insertComment?.commentThread?.commentId;
  if (!id && !replies[0]?.addCommentReply && commentUpdateState !== 'ALL_SAVED') {
    return 'Google took the request, but did not say that it saved the comment. Check with read_file and comments before you repeat it.';
  }
  if (replyTo)
    return `${resolve ? (text ? 'Answered and resolved' : 'Resolved') : 'Answered'} comment ${quoted(replyTo)}.`;
  return lines(`Added ${id ? `comment ${quoted(id)}` : 'a comment'} on this text.`, asData(plan.passage));
}
