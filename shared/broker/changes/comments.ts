// A comment or a reply, as the editors' batches and Drive's methods each have it.
import type { Part } from './change.ts';
import { asRequest, type Json, jsonIn, leftOver, textIn, without } from './outline.ts';

const ACTIONS = new Map<string, 'resolve' | 'reopen'>([
  ['resolve', 'resolve'],
  ['reopen', 'reopen'],
]);

export const newComment = (place: string, fields: Json): Part[] => [
  { kind: 'new', what: 'comment', name: '', place, content: textIn(fields.content) },
  ...leftOver('Other fields', without(fields, ['content'])),
];

export function newReply({ content, action, ...rest }: Json): Part[] {
  const known = ACTIONS.get(textIn(action).toLowerCase());
  return [
    { kind: 'reply', content: textIn(content), action: known },
    ...leftOver('Other fields', without({ ...rest, action }, known ? ['action'] : [])),
  ];
}

/** Any request of a batch. `on` says in words where it applies, and `fields` no longer do. */
export function requestOn(kind: string, on: string | undefined, fields: Json): Part[] {
  if (kind === 'insertComment') return newComment(on ? `on ${on}` : '', fields);
  if (kind !== 'addCommentReply' || !fields.commentId) return [asRequest(kind, on ? { on, ...fields } : fields)];
  const { commentAction: action, ...post } = jsonIn(fields.post);
  return newReply({ ...without(fields, ['commentId', 'post']), ...post, action });
}
