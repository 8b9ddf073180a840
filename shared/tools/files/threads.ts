// Comments, which have the same shape in Docs, Sheets and Slides.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import { listOf, Text } from '../agent.ts';
import { lines, oneLine } from '../pages.ts';
import { inContent } from './content.ts';

/** What the `comment` tool was asked to say. */
export interface Remark {
  /** Empty only with `resolve`. */
  readonly text: string;
  readonly quote?: string;
  readonly replyTo?: string;
  readonly resolve?: boolean;
  readonly reason: string;
}

const Post = v.object({
  content: Text,
  author: v.optional(v.object({ displayName: Text })),
  createTime: Text,
  deleted: v.optional(v.boolean()),
});

export const Thread = v.object({
  commentId: Text,
  anchorId: Text,
  status: Text,
  plainTextQuote: Text,
  headPost: v.optional(Post),
  replies: listOf(Post),
});
export type Thread = v.InferOutput<typeof Thread>;

export function threadText({ commentId, status, plainTextQuote, headPost, replies }: Thread, place?: string): string {
  const on = [place, plainTextQuote && `"${oneLine(plainTextQuote, 100)}"`].filter(Boolean).join(' ');
  const posts = [...(headPost ? [headPost] : []), ...replies].filter(({ content, deleted }) => content && !deleted);
  return lines(
    `Comment ${commentId}${status === 'RESOLVED' ? ', resolved' : ''}${on && `, on ${on}`}`,
    ...posts.map(({ author, createTime, content }) => {
      const who = [oneLine(author?.displayName ?? '') || 'Someone', createTime.slice(0, 10)].filter(Boolean).join(', ');
      return `- ${who}: ${oneLine(content, 3000)}`;
    }),
  );
}

/** Where a new comment goes: in words, and as the fields of `insertComment`. */
export const Anchor = v.object({ place: v.string(), fields: v.record(v.string(), v.unknown()) });
export type Anchor = v.InferOutput<typeof Anchor>;

const Inserted = v.object({ commentThread: v.optional(v.object({ commentId: Text })) });
const Saved = inContent(
  v.object({
    commentUpdateState: Text,
    replies: listOf(v.object({ insertComment: v.optional(Inserted), addCommentReply: v.optional(v.object({})) })),
  }),
);

/** What became of a batch that comments or answers. `place` is where a new comment went. */
export function commentOutcome(reply: unknown, { text, replyTo, resolve }: Remark, place = ''): string {
  const read = v.safeParse(Saved, reply);
  const { commentUpdateState = '', replies: [first] = [] } = read.success ? read.output : {};
  // A batch can succeed while its comments fail.
  if (commentUpdateState.includes('FAILED')) {
    throw new Refusal('google_error', 'Google took the request but did not save the comment. Try again.');
  }
  const id = first?.insertComment?.commentThread?.commentId;
  if (!id && !first?.addCommentReply && commentUpdateState !== 'ALL_SAVED') {
    return 'Google took the request, but did not say that it saved the comment. Check with read_file and comments before you repeat it.';
  }
  if (!replyTo) return `Added ${id ? `comment ${quote(id)}` : 'a comment'} on ${place}.`;
  return `${resolve ? (text ? 'Answered and resolved' : 'Resolved') : 'Answered'} comment ${quote(replyTo)}.`;
}

export const replyRequest = ({ text, replyTo, resolve }: Remark): object => ({
  addCommentReply: {
    commentId: replyTo,
    post: { ...(text && { content: text }), ...(resolve && { commentAction: 'RESOLVE' }) },
  },
});
