// The activity page's filters: what a URL asks for, and the form that makes such a URL.
import type { AuditQuery } from '../../../broker/audit/search.ts';
import { isEmail } from '../../../protocol/values/address.ts';
import { ALL_COMMANDS, familyOf } from '../../../protocol/commands.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import { parseTime } from '../../../protocol/values/time.ts';
import { type Html, html } from '../../../text/html.ts';
import { quote } from '../../../text/plain-text.ts';
import { parseAuditQuery } from '../../../http/request/audit-query.ts';
import { parameter } from '../../../http/request/parameters.ts';
import { addDays } from '../local-time.ts';
import { field, option, textField } from '../components.ts';
import type { Viewer } from '../viewer.ts';
import { COMMAND_PHRASES, PRODUCTS } from './words.ts';

const NAMES = ['person', 'file', 'command', 'outcome', 'outside', 'from', 'to'] as const;

/** As they were typed. `from` and `to` are days in the viewer's zone, and both are included. */
export type Filters = Partial<Record<(typeof NAMES)[number], string>>;

const OUTCOMES: ReadonlyMap<string, readonly [string, Pick<AuditQuery, 'outcome' | 'held'>]> = new Map([
  ['issued', ['Allowed', { outcome: 'issued' }]],
  ['held', ['Needed approval', { outcome: 'denied', held: true }]],
  ['denied', ['Denied', { outcome: 'denied', held: false }]],
  ['failed', ['Failed', { outcome: 'failed' }]],
  ['done', ['Account events', { outcome: 'done' }]],
] as const);

const EVENT_FAMILIES: ReadonlyMap<string, string> = new Map([
  ['session.*', 'Sign-ins and sessions'],
  ['approval.*', 'Answers to approvals'],
  ['user.*', 'Changes to users'],
]);

const PRESETS: ReadonlyMap<string, string> = new Map([
  ['1', 'Today'],
  ['7', 'Last 7 days'],
  ['30', 'Last 30 days'],
]);

/** Only everyone's activity has a `person`. */
export function filtersOf({ request: { query }, time }: Viewer, isEveryones: boolean): Filters {
  const filters: Filters = {};
  for (const name of NAMES) filters[name] = parameter(query, name)?.trim() || undefined;
  if (!isEveryones) filters.person = undefined;
  const days = parameter(query, 'days') ?? '';
  return PRESETS.has(days) ? { ...filters, from: addDays(time.today, 1 - Number(days)), to: time.today } : filters;
}

function refuse(message: string): never {
  throw new Refusal('invalid_request', message);
}

export function personIn(text: string): string {
  if (!isEmail(text)) refuse(`${quote(text)} is not a whole email address.`);
  return text.toLowerCase();
}

export function fileIn(text: string): string {
  return (
    fileIdOf(text) ??
    refuse(`${quote(text)} is not the link or id of a Google Drive file. Copy the link from the browser’s address bar.`)
  );
}

function dayIn(text: string): string {
  return /^2\d{3}-\d\d-\d\d$/.test(text) && parseTime(text)
    ? text
    : refuse(`${quote(text)} is not a date such as 2026-03-29.`);
}

/** `whose` is an address or `*`, for when the filters name no person. */
export function queryOf({ request, time }: Viewer, filters: Filters, whose: string): Omit<AuditQuery, 'limit'> {
  const { person, file, command = '', outcome, outside = '', from, to } = filters;
  if (from && to && dayIn(from) > dayIn(to)) refuse('The first day comes after the last. Swap the two dates.');
  const cursor = parameter(request.query, 'cursor') ?? '';
  return {
    ...parseAuditQuery(new URLSearchParams({ command, outside, cursor }), person ? personIn(person) : whose),
    ...(outcome &&
      (OUTCOMES.get(outcome)?.[1] ?? refuse(`${quote(outcome)} is not an outcome. Choose one from the list.`))),
    file: file && fileIn(file),
    since: from ? time.startOf(dayIn(from)) : undefined,
    until: to ? time.startOf(addDays(dayIn(to), 1)) : undefined,
  };
}

function commandOptions(chosen: string | undefined): Html {
  const groups = [...PRODUCTS].map(([family, product]): [string, [string, string][]] => [
    product,
    [
      [`${family}.*`, `Anything in ${product}`],
      ...ALL_COMMANDS.filter((type) => familyOf(type) === family).map((type): [string, string] => [
        type,
        COMMAND_PHRASES[type],
      ]),
    ],
  ]);
  groups.push(['Account', [...EVENT_FAMILIES]]);
  // A pattern from the URL must survive the next press of the button.
  const isListed = groups.some(([, choices]) => choices.some(([value]) => value === chosen));
  return html`${option('', 'Any', chosen)}${!!chosen && !isListed && option(chosen, chosen, chosen)}${groups.map(
    ([label, choices]) =>
      html`<optgroup label="${label}">${choices.map(([value, text]) => option(value, text, chosen))}</optgroup>`,
  )}`;
}

export function filterForm({ request: { path }, time }: Viewer, filters: Filters, isEveryones: boolean): Html {
  const select = (name: string, label: string, options: Html): Html =>
    field(name, label, html`<select id="${name}" name="${name}">${options}</select>`);
  const date = (name: 'from' | 'to', label: string): Html =>
    field(name, label, html`<input type="date" id="${name}" name="${name}" value="${filters[name]}">`);
  const outcomes = [...OUTCOMES].map(([value, [text]]) => option(value, text, filters.outcome));
  const presets = [...PRESETS].map(([days, text]) => {
    const isOn = filters.to === time.today && filters.from === addDays(time.today, 1 - Number(days));
    return html`<button name="days" value="${days}" aria-pressed="${String(isOn)}">${text}</button>`;
  });
  return html`<form class="card filters" action="${path}" role="search" aria-label="Filters">
<div class="filters whole">${isEveryones && textField('person', 'Person', filters.person, 'Anyone')}
${textField('file', 'File', filters.file, 'Paste a Google Drive link')}</div>
${select('command', 'Command', commandOptions(filters.command))}
${select('outcome', 'Outcome', html`${option('', 'Any', filters.outcome)}${outcomes}`)}
${date('from', 'From')}${date('to', 'To')}
<label class="whole"><input type="checkbox" name="outside" value="true"${!!filters.outside && ' checked'}>Reaches outside the organization</label>
<div class="actions"><button class="primary">Apply filters</button>${isFiltered(filters) && html`<a class="button" href="${path}">Clear</a>`}<div class="presets">${presets}</div></div>
</form>`;
}

export const isFiltered = (filters: Filters): boolean => Object.values(filters).some(Boolean);
