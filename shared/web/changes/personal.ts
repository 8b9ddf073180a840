// An event as a calendar shows it, and a draft as a mail. What changes is marked.
import type { PartOf, ShownEvent, ShownMail } from '../../broker/changes/change.ts';
import { type Html, html } from '../../text/html.ts';
import { address } from '../pages/parts.ts';
import { type Clock, isWallTime, ruleInWords, timeInWords } from './event-time.ts';
import { added, foldedList, foldedText, removed } from './folding.ts';

export interface Viewing extends Clock {
  /** The addresses to point out as outside the organization. */
  readonly outsiders?: readonly string[];
}

export const RESPONSES = new Map(
  Object.entries({ accepted: 'Yes', declined: 'No', tentative: 'Maybe', needsAction: 'None yet' }),
);

const NOTICES = {
  all: 'Google mails the guests about this, also any who are added or removed.',
  outsiders: 'Google mails the guests who do not use Google Calendar.',
  nobody: 'Google sends no mail about this. Guests can still see it in their calendars.',
};

/** `old` is undefined where there is nothing to compare with. */
function compared(old: string | undefined, now: string): Html | false {
  if (old === undefined || old === now) return !!now && html`<div class="text">${foldedText(now)}</div>`;
  return html`${!!old && html`<div class="text">${foldedText(old, removed)}</div>`}${!!now && html`<div class="text">${foldedText(now, added)}</div>`}`;
}

function people(old: readonly string[] | undefined, now: readonly string[], { outsiders = [] }: Viewing): Html | false {
  const lower = (list: readonly string[]): Set<string> => new Set(list.map((one) => one.toLowerCase()));
  const [were, are, outside] = [lower(old ?? now), lower(now), lower(outsiders)];
  const all = [...new Set([...now, ...(old ?? []).filter((one) => !are.has(one.toLowerCase()))])].map((email) => {
    const key = email.toLowerCase();
    const mark = !are.has(key) ? 'removed' : !were.has(key) && 'added';
    const name = mark ? { added, removed }[mark](address(email)) : address(email);
    const tags = [mark, outside.has(key) && 'outside'].map(
      (tag) => tag && html` <span class="tag ${tag}">${tag}</span>`,
    );
    return { item: html`<li>${name}${tags}</li>`, rank: Number(!!mark) * 2 + Number(outside.has(key)) };
  });
  const sorted = all.toSorted((a, b) => b.rank - a.rank);
  return (
    all.length > 0 &&
    foldedList(sorted, 10, 'name', (some) => html`<ul class="people">${some.map(({ item }) => item)}</ul>`)
  );
}

const entry = (name: string, value: Html | false): Html | false => value && html`<dt>${name}</dt><dd>${value}</dd>`;

export function eventView({ before, after, notifies }: PartOf<'event'>, viewing: Viewing): Html {
  const shown = after ?? before;
  if (!shown) return html``;
  const field = (of: (event: ShownEvent) => string): Html | false => compared(before && of(before), of(shown));
  const when = field((event) => timeInWords(event, viewing));
  const own = viewing.zone.replaceAll('_', ' ');
  const zone = !isWallTime(shown.start)
    ? own
    : before
      ? `${own} for the old time, and the calendar’s own for the new`
      : 'the calendar’s own';
  const hasGuests = shown.guests.length > 0 || !!before?.guests.length;
  const isAnswered = !!before && before.response !== shown.response;
  const state = !after ? 'Will be cancelled' : before ? 'Event' : 'New event';
  return html`<div class="part${!after && ' gone'}"><div class="where">${state}</div><div class="inner">
<div class="name">${field(({ title }) => title)}</div>
<dl>${entry('When', when && html`${when}${shown.start.includes('T') && html`<small>Time zone: ${zone}</small>`}`)}
${entry(
  'Repeats',
  field(({ repeats }) => repeats.map(ruleInWords).join('\n')),
)}${entry(
    'Where',
    field(({ location }) => location),
  )}
${entry('Guests', people(before?.guests, shown.guests, viewing))}
${entry('Your answer', before?.response !== shown.response && field(({ response }) => RESPONSES.get(response) ?? response))}
${entry(
  'Description',
  field(({ description }) => description),
)}</dl>
${hasGuests && isAnswered && html`<p class="soft">The organizer and the guests can see your answer.</p>`}${hasGuests && notifies && html`<p class="soft">${NOTICES[notifies]}</p>`}</div></div>`;
}

export function draftView({ before, after }: PartOf<'draft'>, viewing: Viewing): Html {
  const field = (of: (mail: ShownMail) => string): Html | false => compared(before && of(before), of(after));
  const parties = (name: 'to' | 'cc' | 'bcc'): Html | false => people(before?.[name], after[name], viewing);
  return html`<div class="part"><div class="where">Draft. Nobody gets it until you send it from Gmail.</div><div class="inner">
<dl>${entry('To', parties('to'))}${entry('Cc', parties('cc'))}${entry('Bcc', parties('bcc'))}
${entry(
  'Subject',
  field(({ subject }) => subject),
)}${entry(
    'Attachments',
    field(({ attachments }) => attachments.join('\n')),
  )}
${entry(
  'Message',
  field(({ body }) => body),
)}</dl></div></div>`;
}
