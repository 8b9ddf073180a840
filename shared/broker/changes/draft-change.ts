// A draft as it will be, beside the one that it replaces.
import { htmlOf } from '../../text/draft-html.ts';
import { MAX_WRITTEN, type Part, type ShownMail, type SurveyedDraft } from './change.ts';
import { type Json, jsonIn, leftOver, listIn, textIn, without } from './outline.ts';
import type { OldDraft } from './present.ts';

const MARKDOWN = /\*\*|^#{1,6} |\]\(|`/m;

/** The HTML is what most readers get, so it is shown unless it is just the text. */
function asReceived(html: string, body: string): Part[] {
  if (html && (body.length > MAX_WRITTEN || ![body, body.trimEnd()].map(htmlOf).includes(html.trim())))
    return [{ kind: 'other', what: 'The message as HTML, which is what most people will see', outline: html }];
  return MARKDOWN.test(body)
    ? [{ kind: 'other', what: 'Marks such as ** and # stay in the mail as typed', outline: '' }]
    : [];
}

export function mimeDraftChange({ mail, html, headers }: SurveyedDraft, body: Json, old: OldDraft | undefined): Part[] {
  const rest = { ...without(body, ['message', 'id']), ...without(jsonIn(body.message), ['raw']) };
  return [
    { kind: 'draft', before: old?.mail, after: mail },
    ...asReceived(html, mail.body),
    ...leftOver('Other fields', { ...rest, ...(headers.length > 0 && { headers: headers.map((line) => [line]) }) }),
  ];
}

/** What is left out or empty keeps its value, but attachments are dropped. */
export function toolDraftChange(args: Json, old: OldDraft | undefined): Part[] {
  const people = (name: 'to' | 'cc' | 'bcc'): string[] =>
    listIn(args[name]).length > 0 ? listIn(args[name]).map(textIn) : (old?.mail[name] ?? []);
  const after: ShownMail = {
    to: people('to'),
    cc: people('cc'),
    bcc: people('bcc'),
    subject: textIn(args.subject) || (old?.mail.subject ?? ''),
    body: textIn(args.body) || (args.htmlBody ? '' : (old?.mail.body ?? '')),
    attachments: listIn(args.attachments).map((one) => textIn(jsonIn(one).filename) || 'an unnamed file'),
  };
  const { replyToMessageId, includeSignature, ...rest } = without(args, [...Object.keys(after), 'htmlBody', 'draftId']);
  const additions = [
    includeSignature && 'your signature',
    replyToMessageId && 'the mail that this answers, as a quote',
  ].filter(Boolean);
  return [
    { kind: 'draft', before: old?.mail, after },
    ...asReceived(textIn(args.htmlBody), textIn(args.body)),
    ...(additions.length > 0
      ? [{ kind: 'other', what: `Gmail adds ${additions.join(' and ')}`, outline: '' } as const]
      : []),
    ...leftOver('Other fields', rest),
  ];
}
