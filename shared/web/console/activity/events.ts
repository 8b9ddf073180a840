// Sentences for the rows that are neither a token nor a call.
import { wasHeld } from '../../../broker/audit/search.ts';
import { SYNC_ACTOR } from '../../../broker/directory/status.ts';
import type { Row } from '../../../store/access-logs.ts';
import { spaced } from './particulars.ts';
import type { SentencePart } from './sentence-part.ts';
import { phraseOf } from './words.ts';

/** As done, and as tried. `@` stands for the person whom it is about. */
const EVENTS: ReadonlyMap<string, readonly [string, string]> = new Map([
  ['session.sign_in', ['signed in', 'sign in']],
  ['session.lend', ['lent a session', 'lend a session']],
  ['session.list', ['listed the devices of @', 'list the devices of @']],
  ['session.revoke', ['revoked a session belonging to @', 'revoke a session belonging to @']],
  ['session.revoke_all', ['revoked every session belonging to @', 'revoke every session belonging to @']],
  ['browser.sign_out', ['signed out of the console', 'sign out of the console']],
  ['approval.approve', ['approved a request', 'approve a request']],
  ['approval.end', ['ended a 15-minute approval', 'end a 15-minute approval']],
  ['approval.refuse', ['refused a request', 'refuse a request']],
  ['file.request', ['asked for files', 'use files']],
  ['audit.read', ['read the activity of @', 'read the activity of @']],
  ['user.list', ['listed the users', 'list the users']],
  ['user.offboard', ['offboarded @', 'offboard @']],
  ['user.reinstate', ['reinstated @', 'reinstate @']],
  ['user.reset', ['reset @', 'reset @']],
  ['user.rename', ['recorded a change of address', 'record a change of address']],
  [
    'user.reassign',
    ['ended the access of an address’s previous owner, for @', 'end the access of an address’s previous owner, for @'],
  ],
  [
    'user.deactivate',
    ['disabled the unused agent account belonging to @', 'disable the unused agent account belonging to @'],
  ],
  ['user.migrate', ['migrated the record belonging to @', 'migrate the record belonging to @']],
  ['request.console', ['used the administration pages', 'use the administration pages']],
] as const);

const BLOCKING = ['blocked @ before its first sign-in', 'block @ before its first sign-in'] as const;
const OTHER = ['changed the account of @', 'make a request'] as const;

export const actorPiece = (actor: string): SentencePart =>
  actor.includes('@') ? { user: actor } : actor === SYNC_ACTOR.email ? 'The directory sync' : 'The broker';

/** A connection's beginning or end. */
export const isAboutClient = ({ actor, command_context: context }: Row): boolean =>
  !!actor && !!(context.client_id ?? context.cause);

function clientSentence({ email, label = '', command_context: { cause } }: Row): SentencePart[] {
  const client = { quoted: label };
  if (cause !== 'refresh_token_replayed') return [{ user: email }, cause ? ' disconnected ' : ' connected ', client];
  return ['The broker disconnected ', client, ' from ', { user: email }, ', because its token may have been copied'];
}

function grantSentence({
  email,
  command_type: type,
  command_context: context,
  files = [],
  file_names: names = [],
}: Row): SentencePart[] {
  const file: SentencePart = {
    file: files[0] ?? '',
    known: names[0] ? { name: names[0], isClaimed: false } : undefined,
    unnamed: 'a file',
  };
  if (type === 'file.revoke') return [{ user: email }, ' removed the grant of ', file];
  if (context.cause_of_grant === 'made') return [{ agentOf: email }, ' may edit ', file, ', which it made'];
  return [{ user: email }, ' granted ', file, context.access === 'edit' ? ' for editing' : ' for reading'];
}

export function eventSentence(row: Row): SentencePart[] {
  if (row.command_type === 'file.grant' || row.command_type === 'file.revoke') return grantSentence(row);
  if (row.command_type === 'file.request')
    return [{ agentOf: row.email }, row.outcome === 'done' ? ' got the files that it asked for' : ' asked for files'];
  if (isAboutClient(row)) return clientSentence(row);
  const { actor = '', command_type: type, command_context: context, outcome } = row;
  const text = (name: string): string => (typeof context[name] === 'string' ? context[name] : '');
  // A refusal is filed under whoever asked, and its context says about whom.
  const target = outcome === 'denied' ? text('email') : row.email;
  const [done, tried] = context.before_sign_in ? BLOCKING : (EVENTS.get(type) ?? OTHER);
  const words = outcome === 'done' ? done : `${wasHeld(row) ? 'asked' : 'tried'} to ${tried}`;
  const [before = '', after] = (target === actor ? words.replace(' belonging to @', '') : words).split('@');
  const whom: SentencePart = target === '*' ? 'everyone' : target.includes('@') ? { user: target } : 'another user';
  const toGoogle = context.google_asked
    ? ['. Google asked, and the answer was ', { quoted: spaced(text('answer')) }]
    : [];
  return [
    actorPiece(actor),
    ` ${before}`,
    ...(after === undefined ? [] : [whom, after]),
    ...details(type, text),
    ...toGoogle,
  ];
}

function details(type: string, text: (name: string) => string): SentencePart[] {
  if (text('directory')) return [`, because the account is ${text('directory')} in Google Workspace`];
  if (type === 'user.rename') return [' from ', { party: text('from') }, ' to ', { party: text('to') }];
  if (type.startsWith('approval.')) {
    const phrase = phraseOf(text('command')) ?? EVENTS.get(text('command'))?.[1].replace('@', 'a user');
    return [phrase ? ` to ${phrase}` : '', text('answer') === 'window' ? ', for 15 minutes' : ''];
  }
  if (type === 'session.lend' && text('label')) return [' to ', { quoted: text('label') }];
  if (type === 'session.sign_in' && text('device')) return [' on ', { quoted: text('device') }];
  return [];
}
