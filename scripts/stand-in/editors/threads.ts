// Comments as Docs, Sheets and Slides show and change them. They are the comments that Drive's methods show.
import * as v from 'valibot';
import { html } from '../../../shared/text/html.ts';
import { addRemark } from '../drive/comments.ts';
import type { DriveFile } from '../drive/drive.ts';
import type { Discussion, Remark } from '../drive/remark.ts';
import { type Call, param, read, unlessEmpty } from '../workspace/call.ts';
import { invalid, notFound, refuse } from '../workspace/refusal.ts';
import { Batch, type Changes } from './batch.ts';
import { shortId } from './short-id.ts';
import { type Json, listOf, objectOf } from './update-mask.ts';

const Text = v.optional(v.string(), '');
const InThread = v.object({ commentId: Text, suggestionId: Text, postId: Text, content: Text });
const Reply = v.object({ post: v.object({ content: Text, commentAction: Text, assigneeEmail: Text }) });
const ACTIONS: Readonly<Record<string, string>> = { RESOLVE: 'resolve', REOPEN: 'reopen' };

function checkedText(content: string): string {
  if (!content) invalid('The content cannot be empty.');
  return Buffer.byteLength(content) > 2048 ? invalid('The content must not exceed 2048 UTF-8 code units.') : content;
}

export function postView(caller: string, { id, author, createdTime, modifiedTime, fields }: Remark): object {
  const content = typeof fields.content === 'string' ? fields.content : undefined;
  return {
    postId: id,
    content,
    contentHtml: content && html`${content}`.markup,
    author: { displayName: author, me: author === caller || undefined },
    createTime: createdTime,
    updateTime: modifiedTime,
    commentAction: typeof fields.action === 'string' ? fields.action.toUpperCase() : 'NO_COMMENT_ACTION_CHANGE',
    assigneeEmail: fields.assigneeEmailAddress,
  };
}

export const standing = (remarks: readonly Remark[]): Remark[] => remarks.filter(({ deleted }) => !deleted);

const threadView = (caller: string, comment: Remark): object => ({
  commentId: comment.id,
  anchorId: comment.fields.anchor,
  headPost: postView(caller, comment),
  replies: unlessEmpty(standing(comment.replies).map((reply) => postView(caller, reply))),
  status: comment.replies.findLast(({ fields }) => fields.action)?.fields.action === 'resolve' ? 'RESOLVED' : 'OPEN',
  plainTextQuote: objectOf(comment.fields.quotedFileContent).value,
});

function remarkFrom(id: unknown, post: Json, more: Json = {}, replies: unknown = []): Remark {
  const now = new Date().toISOString();
  const Times = v.object({ createTime: v.optional(v.string(), now), updateTime: v.optional(v.string(), now) });
  const { createTime, updateTime } = read(Times, post);
  const action = ACTIONS[read(Text, post.commentAction)];
  return {
    id: read(v.string(), id),
    author: read(Text, objectOf(post.author).displayName),
    ...{ createdTime: createTime, modifiedTime: updateTime, deleted: post.deleted === true },
    fields: { content: post.content, action, assigneeEmailAddress: post.assigneeEmail, ...more },
    replies: listOf(replies).map((reply) => remarkFrom(reply.postId, reply)),
  };
}

/** From the `comments` or the `suggestions` of a read. */
export const loadThreads = (threads: unknown): Remark[] =>
  listOf(threads).map(({ commentId, suggestionId, headPost, replies, anchorId, plainTextQuote: value, status }) => {
    const more = commentId
      ? { anchor: anchorId, quotedFileContent: value && { mimeType: 'text/plain', value } }
      : { status: status === 'OPEN' ? undefined : status };
    return remarkFrom(commentId ?? suggestionId, objectOf(headPost), more, replies);
  });

/** What a read gains when it asks for comments. Someone who may only read is not shown them. */
export function commentsView(
  call: Call,
  file: DriveFile,
  mayComment: boolean,
): { commentsViewMode: string; comments: object[] | undefined } | undefined {
  const mode = param(call, 'commentsViewMode').replace('COMMENTS_VIEW_MODE_', '');
  if (mode === 'INCLUDED' && !mayComment) refuse(403, 'forbidden', 'The caller may not view comments.');
  if (mode !== 'INCLUDED' && !(mode === 'DEFAULT_FOR_CURRENT_ACCESS' && mayComment)) return undefined;
  const comments = unlessEmpty(standing(file.comments).map((comment) => threadView(call.caller, comment)));
  return { commentsViewMode: 'COMMENTS_VIEW_MODE_INCLUDED', comments };
}

export const isAnchored = (file: DriveFile, anchorId: string): boolean =>
  file.comments.some(({ deleted, fields }) => !deleted && fields.anchor === anchorId);

/** Carries out `insertComment`, once the editor has found the quoted text. The editor keeps the anchor. */
export function startThread(
  { caller, comments }: Discussion,
  request: unknown,
  quote: string,
): { anchorId: string; reply: object } {
  const given = read(v.object({ content: Text, assigneeEmailAddress: v.optional(v.string()) }), request);
  const anchorId = shortId('kix.');
  const comment = addRemark(comments, 'comment', caller, {
    ...given,
    content: checkedText(given.content),
    anchor: anchorId,
    ...(quote && { quotedFileContent: { mimeType: 'text/plain', value: quote } }),
  });
  return { anchorId, reply: { commentThread: threadView(caller, comment) } };
}

const named = (remarks: readonly Remark[], id: string): Remark =>
  standing(remarks).find((one) => one.id === id) ?? notFound(`The thread or post (${id}) was not found.`);

function threadOf({ comments, suggestions = [] }: Discussion, request: unknown): Remark {
  const { commentId, suggestionId } = read(InThread, request);
  if (!commentId === !suggestionId) invalid('Exactly one thread must be named.');
  return commentId ? named(comments, commentId) : named(suggestions, suggestionId);
}

function own({ caller }: Discussion, post: Remark): Remark {
  if (post.author !== caller) invalid('The requesting user is not the author of the post.');
  return Object.assign(post, { modifiedTime: new Date().toISOString() });
}

export const THREAD_CHANGES: Changes<Discussion> = {
  addCommentReply(draft, request) {
    const thread = threadOf(draft, request);
    const { content, commentAction, assigneeEmail } = read(Reply, request).post;
    const action = ACTIONS[commentAction];
    if (assigneeEmail && (action || !thread.fields.assigneeEmailAddress)) invalid('This post cannot have an assignee.');
    if (action && !draft.comments.includes(thread)) invalid('A suggestion cannot be resolved or reopened.');
    const reply = addRemark(thread.replies, 'reply', draft.caller, {
      ...((content || !action) && { content: checkedText(content) }),
      ...(action && { action }),
      ...(assigneeEmail && { assigneeEmailAddress: assigneeEmail }),
    });
    thread.modifiedTime = reply.modifiedTime;
    return { post: postView(draft.caller, reply) };
  },
  updateCommentPost(draft, request) {
    const thread = threadOf(draft, request);
    const { postId, content, commentId } = read(InThread, request);
    const post = own(draft, named(commentId ? [thread, ...thread.replies] : thread.replies, postId));
    post.fields = { ...post.fields, content: checkedText(content) };
  },
  deleteComment(draft, request) {
    own(draft, threadOf(draft, request)).deleted = true;
  },
  deleteCommentReply(draft, request) {
    const post = own(draft, named(threadOf(draft, request).replies, read(InThread, request).postId));
    if (post.fields.action || post.fields.assigneeEmailAddress) {
      invalid('A reply that has an action or an assignee cannot be deleted.');
    }
    post.deleted = true;
  },
};

export const isAboutComments = (kind: string): boolean => kind === 'insertComment' || kind in THREAD_CHANGES;

export const kindsIn = (call: Call): string[] => read(Batch, call.body).requests.flatMap((one) => Object.keys(one));

/** A commenter may send a batch that holds nothing but comments. */
export function roleFor(call: Call): 'commenter' | 'writer' {
  const kinds = kindsIn(call);
  return kinds.length > 0 && kinds.every(isAboutComments) ? 'commenter' : 'writer';
}

export const discussionOf = ({ caller }: Call, file: DriveFile): Discussion => ({
  caller,
  comments: structuredClone(file.comments),
});

/** Google saves comments apart from the content, so a batch can succeed without them. */
export function saveComments(call: Call, file: DriveFile, { comments }: Discussion): { commentUpdateState: string } {
  if (!kindsIn(call).some(isAboutComments)) return { commentUpdateState: 'NO_UPDATES_REQUESTED' };
  if (file.commentsFail) return { commentUpdateState: 'ALL_FAILED_UNKNOWN_REASON' };
  file.comments.splice(0, Infinity, ...comments);
  return { commentUpdateState: 'ALL_SAVED' };
}
