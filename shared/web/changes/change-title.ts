// A change in one sentence, with no full stop.
import type { Change, Part, PartOf } from '../../broker/changes/change.ts';
import { counted } from '../../broker/changes/outline.ts';
import { cut } from '../../text/plain-text.ts';
import { type Clock, startInWords } from './event-time.ts';

function short(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length > 60 ? `${cut(line, 60)}…` : line;
}

export const named = (name: string): string => `“${short(name)}”`;

const some = ([first = '', ...rest]: readonly string[]): string =>
  rest.length === 0
    ? short(first)
    : `${short(first)} and ${rest.length === 1 ? short(rest.join()) : `${rest.length} others`}`;

const without = (list: readonly string[], others: readonly string[]): string[] => {
  const known = new Set(others.map((one) => one.toLowerCase()));
  return list.filter((one) => !known.has(one.toLowerCase()));
};

const ANSWERS = new Map(Object.entries({ accepted: 'Accept', declined: 'Decline', tentative: 'Answer “maybe” to' }));

function eventTitle({ before, after }: PartOf<'event'>, clock: Clock, isOldUnknown = false): string {
  const { title = '', start = '', repeats = [] } = (after ? (before ?? after) : before) ?? {};
  const name = title ? named(title) : 'an event';
  const at = start && `, ${repeats.length > 0 ? 'repeating from' : 'on'} ${startInWords(start, clock)}`;
  if (!after) return `Cancel ${name}${at}`;
  if (isOldUnknown) return 'Change an event';
  if (!before)
    return after.guests.length > 0
      ? `Invite ${some(after.guests)} to ${name}${at}`
      : `Add ${name} to the calendar${at}`;
  const [invited, dropped] = [without(after.guests, before.guests), without(before.guests, after.guests)];
  const differs = (['title', 'location', 'description', 'repeats', 'response'] as const).filter(
    (field) => String(before[field]) !== String(after[field]),
  );
  const answer = differs.join() === 'response' && ANSWERS.get(after.response);
  const isMoved = Date.parse(before.start) !== Date.parse(after.start);
  const isResized = !isMoved && Date.parse(before.end) !== Date.parse(after.end);
  if (answer && !isMoved && !isResized && invited.length + dropped.length === 0) return `${answer} ${name}${at}`;
  if (differs.length === 0 && isMoved && dropped.length > 0)
    return `Move ${name} to ${startInWords(after.start, clock)}, and change its guests`;
  if (differs.length > 0 || isResized || (dropped.length > 0 && invited.length > 0)) return `Change ${name}${at}`;
  if (isMoved)
    return `Move ${name} to ${startInWords(after.start, clock)}${invited.length > 0 ? `, and invite ${some(invited)}` : ''}`;
  if (invited.length > 0) return `Invite ${some(invited)} to ${name}${at}`;
  return dropped.length > 0 ? `Remove ${some(dropped)} from ${name}${at}` : `Change ${name}${at}`;
}

function textTitle(passages: readonly PartOf<'text'>[], file: string): string {
  const of = (mark: string): string[] =>
    passages.flatMap(({ spans }) => spans.flatMap((span) => (span.mark === mark ? span.text : [])));
  const [taken, put] = [of('removed'), of('added')];
  const say = (texts: readonly string[]): string =>
    texts.length === 1 && /^[^\n]{1,40}$/.test(texts.join('').trim())
      ? named(texts.join(''))
      : `${counted(texts.join('').length, 'character')} of text`;
  if (passages.some(({ isSuggestion }) => isSuggestion))
    return `Suggest ${counted(passages.length, 'edit')} to ${file}`;
  if (put.length === 0) return `Remove ${say(taken)} from ${file}`;
  if (taken.length === 0) return `Add ${say(put)} to ${file}`;
  return taken.length + put.length === 2
    ? `Replace ${say(taken)} with ${say(put)} in ${file}`
    : `Change the text of ${file} in several places`;
}

function cellsTitle(parts: readonly PartOf<'cells'>[], file: string): string {
  const written = parts.flatMap((part) => part.cells);
  const changed = written.filter((cell) => cell.old !== cell.new);
  const cells = changed.length > 0 ? changed : written;
  const verb = cells.every((cell) => cell.new === '')
    ? 'Clear'
    : cells.every(({ old }) => old === '')
      ? 'Fill'
      : 'Change';
  return `${verb} ${cells.length === 1 ? `cell ${cells[0]?.address}` : counted(cells.length, 'cell')} in ${file}`;
}

function additionTitle({ what, name, place }: PartOf<'new'>, count: number, file: string | undefined): string {
  const one = name ? `the ${what} ${named(name)}` : `a ${what}`;
  if (!file) return `Create ${one}${place && ` ${place.length > 100 ? `${cut(place, 100)}…` : place}`}`;
  return `Add ${count > 1 ? counted(count, what) : one} to ${file}`;
}

function replyTitle({ content, action }: PartOf<'reply'>, file: string): string {
  if (!action) return `Reply to a comment in ${file}`;
  if (content) return `Reply to a comment in ${file}, and ${action} it`;
  return `${action === 'resolve' ? 'Resolve' : 'Reopen'} a comment in ${file}`;
}

function labelsTitle({ threads, isOneMail, added, removed }: PartOf<'labels'>): string {
  const what = counted(threads, isOneMail ? 'mail' : 'mail thread');
  if (added.length === 0 && removed.join() === 'INBOX') return `Archive ${what}`;
  if (added.length === 0 && removed.join() === 'UNREAD') return `Mark ${what} as read`;
  return removed.length === 0 ? `Label ${what} as ${some(added)}` : `Change the labels of ${what}`;
}

/** Undefined where no part of it was worked out. A title never names one part as if that were all. */
export function changeTitle({ file, parts, isOldUnknown, unseen }: Change, clock: Clock): string | undefined {
  const name = file?.name ? named(file.name) : 'a file';
  const shown = parts.filter(({ kind }) => kind !== 'other');
  const first = shown.find(({ kind }) => kind === 'deleted') ?? shown[0];
  const isAdded = first?.kind === 'text' || first?.kind === 'cells';
  const isAlike = (part: Part): boolean =>
    first?.kind === 'new' ? part.kind === 'new' && part.what === first.what : isAdded && part.kind === first.kind;
  const told = first ? Math.max(1, shown.filter(isAlike).length) : 0;
  const more =
    parts.filter((part) => part.kind !== 'other' || !part.isFormatting).length > told ||
    (unseen && (isAdded || told > 1))
      ? ', and more'
      : '';
  switch (first?.kind) {
    case 'text':
      return (
        textTitle(
          shown.filter((part) => part.kind === 'text'),
          name,
        ) + more
      );
    case 'cells':
      return (
        cellsTitle(
          shown.filter((part) => part.kind === 'cells'),
          name,
        ) + more
      );
    case 'rows':
      return `Add ${counted(first.rows.length, 'row')} to ${name}${more}`;
    case 'inserted':
      return `Insert empty ${first.what} in ${name}${more}`;
    case 'sorted':
      return `Sort ${first.what} in ${name} by ${short(first.by)}${more}`;
    case 'deleted':
      return `Delete ${first.what}${first.name && ` ${named(first.name)}`}${file ? ` from ${name}` : ''}${more}`;
    case 'new':
      return additionTitle(first, told, file && name) + more;
    case 'reply':
      return replyTitle(first, name) + more;
    case 'event':
      return eventTitle(first, clock, isOldUnknown);
    case 'labels':
      return labelsTitle(first) + more;
    case 'access':
      return first.role === 'owner'
        ? `Give ${name} to ${short(first.party)}`
        : `Share ${name} with ${short(first.party)}`;
    case 'draft': {
      const { to, cc, bcc } = first.after;
      const all = [...to, ...cc, ...bcc];
      return `${first.before || isOldUnknown ? 'Rewrite a draft' : 'Draft a mail'}${all.length > 0 ? ` to ${some(all)}` : ''}`;
    }
    default:
      return parts.length > 0 && !more && !unseen ? `Change the formatting of ${name}` : undefined;
  }
}
