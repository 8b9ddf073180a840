// Drive's methods on comments and their replies.
import { html } from '../../../shared/text/html.ts';
import { type Call, flag, type Handlers, JsonObject, NO_CONTENT, param, read } from '../workspace/call.ts';
import { pageOf } from '../workspace/paging.ts';
import { notFound, refuse } from '../workspace/refusal.ts';
import type { Drive, Role } from './drive.ts';
import type { Remark } from './remark.ts';

export function addRemark(list: Remark[], kind: string, author: string, fields: Record<string, unknown>): Remark {
  if (!fields.content && !fields.action) refuse(400, 'required', `The ${kind}'s content is required.`);
  const now = new Date().toISOString();
  const id = `${kind}-${list.length + 1}`;
  const remark = { id, author, createdTime: now, modifiedTime: now, deleted: false, fields, replies: [] };
  list.push(remark);
  return remark;
}

function replyView({ caller }: Call, { id, author, createdTime, modifiedTime, deleted, fields }: Remark): object {
  const content = typeof fields.content === 'string' ? fields.content : '';
  return {
    ...(!deleted && { ...fields, content, htmlContent: html`${content}`.markup }),
    ...{ kind: 'drive#reply', id, createdTime, modifiedTime, deleted },
    author: { kind: 'drive#user', displayName: author, me: author === caller },
  };
}

const shown = (call: Call, list: Remark[]): Remark[] =>
  list.filter((one) => !one.deleted || flag(call, 'includeDeleted'));

const commentView = (call: Call, comment: Remark): object => ({
  ...replyView(call, comment),
  kind: 'drive#comment',
  resolved: comment.replies.findLast(({ fields }) => fields.action)?.fields.action === 'resolve',
  replies: shown(call, comment.replies).map((reply) => replyView(call, reply)),
});

const named = (list: Remark[], id: string): Remark =>
  list.find((one) => one.id === id && !one.deleted) ?? notFound(`Comment not found: ${id}.`);

function change(call: Call, remark: Remark, deleted: boolean): Remark {
  if (remark.author !== call.caller) refuse(403, 'forbidden', 'Only its author can change a comment or a reply.');
  const { content } = read(JsonObject, call.body);
  if (!deleted && !content) refuse(400, 'required', 'The content is required.');
  return Object.assign(remark, {
    deleted,
    fields: { ...remark.fields, content },
    modifiedTime: new Date().toISOString(),
  });
}

export function commentMethods(drive: Drive): Handlers<'drive.comments' | 'drive.replies'> {
  const comments = (call: Call, role: Role = 'commenter'): Remark[] =>
    drive.open(call, param(call, 'fileId'), role, { anyDrive: true }).comments;
  const comment = (call: Call): Remark => named(comments(call), param(call, 'commentId'));
  const reply = (call: Call): Remark => named(comment(call).replies, param(call, 'replyId'));

  return {
    'drive.comments.list'(call) {
      const since = Date.parse(param(call, 'startModifiedTime')) || 0;
      const all = shown(call, comments(call, 'reader')).filter(({ modifiedTime }) => Date.parse(modifiedTime) >= since);
      const { items, nextPageToken } = pageOf(all, call.params, 20, 100);
      return { kind: 'drive#commentList', nextPageToken, comments: items.map((one) => commentView(call, one)) };
    },
    'drive.comments.create': (call) =>
      commentView(call, addRemark(comments(call), 'comment', call.caller, read(JsonObject, call.body))),
    'drive.comments.update': (call) => commentView(call, change(call, comment(call), false)),
    'drive.comments.delete': (call) => change(call, comment(call), true) && NO_CONTENT,
    'drive.replies.create': (call) =>
      replyView(call, addRemark(comment(call).replies, 'reply', call.caller, read(JsonObject, call.body))),
    'drive.replies.update': (call) => replyView(call, change(call, reply(call), false)),
    'drive.replies.delete': (call) => change(call, reply(call), true) && NO_CONTENT,
  };
}
