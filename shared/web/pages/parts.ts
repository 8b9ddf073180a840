// Pieces that several pages use.
import { type Html, html } from '../../text/html.ts';
import { type PageContent, renderPage } from '../../text/page.ts';
import { cut } from '../../text/plain-text.ts';
import type { Fields } from '../../store/store.ts';
import type { Reply } from '../../http/messages.ts';

export const pageReply = (content: PageContent): Reply => ({ status: 200, ...renderPage(content) });

export function form(action: string, token: string, controls: Html): Html {
  return html`<form method="post" action="${action}"><input type="hidden" name="csrf_token" value="${token}">${controls}</form>`;
}

/** Someone else's text. `bdi` keeps right-to-left writing from reordering what is around it. */
export function claimed(text: string, longest = Infinity): Html {
  const shown = cut(text, longest);
  return html`<bdi>${shown}${shown !== text && '…'}</bdi>`;
}

/** It moves to the next line whole, and breaks only if no line can hold it. */
export const address = (email: string): Html => html`<bdi class="address">${email}</bdi>`;

/** For a page outside the console, which does not know the viewer's time zone. */
export function moment(time: Date): Html {
  const text = time.toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' });
  return html`<time datetime="${time.toISOString()}" data-clock="">${text} UTC</time>`;
}

/** A command's context as names and values, without the empty ones. */
export function contextEntries(context: Fields): [string, string][] {
  const show = (value: unknown): string =>
    typeof value === 'string' ? value : Array.isArray(value) ? value.map(show).join(', ') : JSON.stringify(value ?? '');
  return Object.entries(context)
    .map(([name, value]): [string, string] => [name, show(value ?? '')])
    .filter(([, value]) => value !== '')
    .sort(([a], [b]) => a.localeCompare(b));
}

export const entry = (name: string, value: Html): Html => html`<dt>${name}</dt><dd>${value}</dd>`;

export const list = (items: readonly Html[]): Html => html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
