// What "Approve for 15 minutes" covers for one call. It puts `covered` of call-question.ts into words.
import type { FullPreview } from '../../broker/approvals/sealed-preview.ts';
import { twinsOf } from '../../protocol/methods/offered-tools.ts';
import { phraseOf } from '../console/activity/words.ts';

/** For methods of which only some calls are destructive. Where all are, the method's own phrase says so. */
const DESTRUCTION = new Map(
  Object.entries({
    'sheets.spreadsheets.batchUpdate': 'deleting sheets, rows or columns',
    'sheets.spreadsheets.values.update': 'emptying a range of cells',
    'sheets.spreadsheets.values.batchUpdate': 'emptying a range of cells',
    'docs.documents.batchUpdate': 'deleting long passages or pictures',
    'slides.presentations.batchUpdate': 'deleting slides',
    'forms.forms.batchUpdate': 'deleting questions',
    'calendar.events.patch': 'cancelling the event',
    'gmail.users.drafts.update': 'replacing a draft that you wrote yourself',
  }),
);

/** These tools can do only a harmless part of what their twins can. */
const HARMLESS = ['sheets.insert_dimension', 'calendar.update_event', 'calendar.respond_to_event'];

const NAMES_PEOPLE =
  /^gmail\.users\.drafts\.(?:create|update)$|^calendar\.events\.(?:insert|patch)$|permissions\.create$/;

/** A window is tied to files and to an event, but to no mail, draft, comment or range. */
function deedOf(type: string, { files }: FullPreview): string {
  const phrase = phraseOf(type) ?? `use ${type}`;
  const any = phrase.replace(/\ban? /, 'any ');
  const isNew = phrase.startsWith('create');
  if (type.startsWith('calendar.'))
    return isNew ? `${any} in this calendar` : phrase.replace(/\ban? (?!free)/, 'this ');
  if (files.length > 1) return `${phrase}, with these same files,`;
  if (files.length === 0) return phrase === 'create a file' ? `${any} in My Drive` : any;
  if (phrase === 'create a file' || phrase === 'search Drive') return `${any} in this folder`;
  const own = isNew ? phrase : phrase.replace(/\ba (?=spreadsheet|document|presentation|form|file|script)/, 'this ');
  if (own === phrase) return `${any} ${type.startsWith('gmail.') || isNew ? 'with' : 'in'} this file`;
  return own
    .replace(' a ', ' any ')
    .replace(/^(?:change|edit) /, '$&any part of ')
    .replace(/^share .*/, '$&, with the same access,');
}

/** With `heedsDestruction`, destructive calls and the others each have a window of their own. */
export function windowScope(type: string, preview: FullPreview, heedsDestruction: boolean): string {
  const form = twinsOf(type)[0] ?? type;
  const example = !HARMLESS.includes(type) && DESTRUCTION.get(form);
  const destruction = !heedsDestruction
    ? `That includes ${example}.`
    : preview.destructive
      ? `It covers only further destructive changes, such as ${example}.`
      : `It does not cover destructive changes, such as ${example}.`;
  const hasOutsiders =
    !!preview.outsiders?.length ||
    preview.outside.some(({ kind }) => ['recipient', 'shared_file', 'event'].includes(kind));
  const namesPeople = NAMES_PEOPLE.test(form) && type !== 'calendar.respond_to_event';
  // Only a preview with a change tells which of a draft's recipients are outside.
  const outsiders = hasOutsiders || !preview.outsiders ? 'no outsider who is not shown here' : 'nobody outside it';
  return [
    `Approving for 15 minutes lets your agent ${deedOf(type, preview)} without asking again.`,
    example && destruction,
    namesPeople
      ? `It may add anyone in your organization, but ${outsiders}.`
      : hasOutsiders && 'If another outsider is involved, it is not covered.',
  ]
    .filter(Boolean)
    .join(' ');
}
