// The building blocks of the console's pages.
import type { Position } from '../../store/store.ts';
import { type Html, html } from '../../text/html.ts';
import type { HttpRequest } from '../../http/messages.ts';
import { encodeCursor } from '../../http/request/parameters.ts';
import { icon, type IconName } from './icons.ts';
import { linkTo } from './viewer.ts';

export function section(id: string, title: string, content: Html, aside?: Html | false): Html {
  return html`<section id="${id}"><div class="head"><h2>${title}</h2>${aside}</div>${content}</section>`;
}

export type Tone = 'good' | 'bad' | 'warn' | 'plain';

export const badge = (tone: Tone, text: string): Html => html`<span class="badge ${tone}">${text}</span>`;

export function empty(symbol: IconName, title: string, advice: Html | string): Html {
  return html`<div class="card empty">${icon(symbol)}<p><strong>${title}</strong></p><p class="soft">${advice}</p></div>`;
}

export const confirmation = (text: Html | string): Html =>
  html`<div class="notice good" role="status">${icon('check')}<p>${text}</p></div>`;

export const problem = (text: string): Html => html`<div class="notice bad" role="alert"><p>${text}</p></div>`;

export const rows = (items: readonly Html[]): Html => html`<ul class="rows">${items}</ul>`;

export function row(symbol: IconName | undefined, content: Html, action?: Html | false): Html {
  return html`<li>${symbol && icon(symbol)}<div class="grow">${content}</div>${action}</li>`;
}

/** A small line of facts, of which the absent are left out. */
export function facts(items: readonly (Html | string | false | undefined)[]): Html {
  const shown = items
    .filter(Boolean)
    .map((item, index) => html`${index > 0 && html`<span class="dot"> · </span>`}<span>${item}</span>`);
  return html`${shown.length > 0 && html`<small>${shown}</small>`}`;
}

export const bullets = (items: readonly (Html | string | false)[]): Html =>
  html`<ul>${items.map((item) => item && html`<li>${item}</li>`)}</ul>`;

/** On a phone each row becomes a block, and its cells show their headings. */
export function table(headings: readonly string[], cells: readonly (readonly Html[])[]): Html {
  const line = ([first, ...rest]: readonly Html[]): Html =>
    html`<tr><th scope="row">${first}</th>${rest.map((cell, index) => html`<td data-label="${headings[index + 1]}">${cell}</td>`)}</tr>`;
  return html`<div class="table"><table><thead><tr>${headings.map((text) => html`<th scope="col">${text}</th>`)}</tr></thead><tbody>${cells.map(line)}</tbody></table></div>`;
}

export const field = (id: string, label: string, control: Html): Html =>
  html`<div class="field"><label for="${id}">${label}</label>${control}</div>`;

export function textField(name: string, label: string, value: string | undefined, hint: string): Html {
  const input = html`<input id="${name}" name="${name}" value="${value}" placeholder="${hint}" autocapitalize="none" spellcheck="false">`;
  return field(name, label, input);
}

export const option = (value: string, text: string, chosen: string | undefined): Html =>
  html`<option value="${value}"${value === chosen && ' selected'}>${text}</option>`;

export const countOf = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? one : many}`;

/** A cursor leads only onward, so the way back is to the start. */
export function pager(
  { path, query }: HttpRequest,
  next: Position | undefined,
  [start, onward]: readonly [string, string],
): Html | false {
  const to = (cursor: string | null, text: string): Html =>
    html`<a class="button" href="${linkTo(path, { ...Object.fromEntries(query), cursor })}">${text}</a>`;
  const isLater = !!query.get('cursor');
  return (
    (isLater || !!next) &&
    html`<div class="actions pager">${isLater && to(null, start)}${next && to(encodeCursor(next), onward)}</div>`
  );
}
