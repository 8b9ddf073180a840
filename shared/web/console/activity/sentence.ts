// An audit row as a sentence. It comes in pieces, so that a page can link them and an export can join them.
import { wasHeld } from '../../../broker/audit/search.ts';
import type { FileNames } from '../../../broker/console/file-names.ts';
import { isEmail } from '../../../protocol/values/address.ts';
import type { Row } from '../../../store/access-logs.ts';
import { countOf, type Tone } from '../components.ts';
import { eventSentence } from './events.ts';
import { particularsOf } from './particulars.ts';
import { inThePast, phraseOf } from './words.ts';
import type { SentencePart } from './sentence-part.ts';

export function sentenceOf(row: Row, names: FileNames): SentencePart[] {
  if (row.actor) return eventSentence(row);
  const [phrase, objects] = deed(row, names);
  const isDone = (row.outcome ?? 'issued') === 'issued';
  const lead = wasHeld(row) ? 'asked' : isDone ? 'got' : 'tried to get';
  // A token says only what an agent may do. What it then did, the broker cannot know.
  const verb = row.method
    ? isDone
      ? inThePast(phrase)
      : `${wasHeld(row) ? 'asked' : 'tried'} to ${phrase}`
    : `${lead}${wasHeld(row) ? ' for' : ''} a token to ${phrase}`;
  return [
    row.method && row.command_context.by_person === true ? { user: row.email } : { agentOf: row.email },
    ` ${verb}`,
    ...objects,
    ...(row.method ? particularsOf(row, phrase) : []),
  ];
}

/** Where a phrase ends in one of these, the file's name can take its place. */
const SOME_FILE = /(?<!^create) (a (?:spreadsheet|document|presentation|form|file|script))$/;

function deed(row: Row, names: FileNames): [string, SentencePart[]] {
  const { method, command_type: type, files = [] } = row;
  const phrase = phraseOf(method ?? type.replace('pseudo-scope:', '')) ?? 'use Google through an older client';
  const naming = phrase.replace(/^(\w+) (a (?:file|form|script))'s (\w+)$/, '$1 the $3 of $2');
  const [ending = '', kind] = SOME_FILE.exec(naming) ?? [];
  const [first, ...others] = files;
  if (!first) return [phrase, partiesIn(row)];

  const file = (id: string, unnamed: string): SentencePart => ({ file: id, known: names.get(id), unnamed });
  // A copy names its source first, and then where it goes.
  const isMoved = !!method?.endsWith('.copyTo');
  const start = isMoved ? 'copy a sheet from' : kind ? naming.slice(0, -ending.length) : `${phrase} in`;
  const [second] = others;
  const more: SentencePart[] =
    second && others.length === 1
      ? [isMoved ? ' to ' : ', involving ', file(second, 'another file')]
      : second
        ? [`, involving ${others.length} more files`]
        : [];
  const unnamed = kind ?? (phrase.startsWith('create') || type === 'drive.ls' ? 'a folder or file' : 'a file');
  return [start, [' ', file(first, unnamed), ...partiesIn(row), ...more]];
}

function partiesIn({ recipients, command_type: type, method, command_context: context }: Row): SentencePart[] {
  const said = context.share_with ?? context.recipients ?? context.attendees;
  const all = recipients ?? (Array.isArray(said) ? said.map(String) : []);
  const shown = all.slice(0, all.length > 3 ? 2 : 3);
  const joint = type.startsWith('gmail.')
    ? ' to '
    : type === 'drive.file.share' || type.startsWith('calendar.') || method === 'drive.permissions.create'
      ? ' with '
      : ' for ';
  const parts = shown.flatMap((party, index): SentencePart[] => [
    index === 0 ? joint : index === all.length - 1 ? ' and ' : ', ',
    // What an agent claims must not read as the broker's own words.
    recipients || isEmail(party) ? { party } : { quoted: party },
  ]);
  return all.length > shown.length ? [...parts, ` and ${countOf(all.length - shown.length, 'other')}`] : parts;
}

export function outcomeOf(row: Row): readonly [Tone, string] {
  if (wasHeld(row)) return ['plain', 'Needed approval'];
  if (row.outcome === 'denied') return ['bad', 'Denied'];
  if (row.error === 'outcome_unknown') return ['warn', 'Result unknown'];
  if (row.outcome === 'failed') return ['bad', 'Failed'];
  return ['good', row.outcome === 'done' ? 'Done' : 'Allowed'];
}

const CAUSES: ReadonlyMap<string | undefined, string> = new Map([
  ['scope_not_allowed', 'The broker is not set up to allow this'],
  ['delegation_disabled', 'Acting as the user is turned off'],
  ['delegation_failed', 'Google would not let the broker act as the user'],
  ['calls_only', 'This session gets no tokens'],
  ['google_error', 'Google refused it'],
  ['outcome_unknown', 'It was sent, and Google did not confirm it'],
  ['temporarily_unavailable', 'A service did not answer'],
  ['rate_limited', 'There were too many requests'],
]);

/** Why it was denied or failed, where the row tells more than that. */
export const causeOf = ({ error }: Row): string | undefined => CAUSES.get(error);
