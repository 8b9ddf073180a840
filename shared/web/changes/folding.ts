// Long parts show their start, and the rest opens with no script.
import { counted } from '../../broker/changes/outline.ts';
import { type Html, html } from '../../text/html.ts';
import { cut } from '../../text/plain-text.ts';
import { claimed } from '../pages/parts.ts';

const OPEN_CHARACTERS = 600;
const OPEN_LINES = 12;

export const folded = (summary: string, content: Html): Html =>
  html`<details><summary>${summary}</summary>${content}</details>`;

/** Someone else's text, for an element that keeps line breaks. */
export const inLines = (text: string): Html =>
  html`${text.split(/(\r?\n|[\t\v])/).map((piece, index) => (index % 2 === 0 ? !!piece && claimed(piece) : piece === '\t' ? html`\t` : html`\n`))}`;

export function foldedText(text: string, wrap = (inner: Html): Html => inner): Html {
  const start = cut(text, OPEN_CHARACTERS)
    .replace(/(?<=\s)\S{1,30}$/, '')
    .split('\n', OPEN_LINES)
    .join('\n');
  const rest = text.slice(start.length);
  if (rest.length < 100 && !rest.trim().includes('\n')) return wrap(inLines(text));
  return html`${wrap(inLines(start))}${folded(`${counted(rest.length, 'more character')}`, wrap(inLines(rest)))}`;
}

export function foldedList<T>(
  items: readonly T[],
  open: number,
  noun: string,
  show: (some: readonly T[]) => Html,
): Html {
  if (items.length <= open + 2) return show(items);
  return html`${show(items.slice(0, open))}${folded(counted(items.length - open, `more ${noun}`), show(items.slice(open)))}`;
}

export const removed = (inner: Html): Html => html`<del><span class="unseen">Removed: </span>${inner}</del>`;
export const added = (inner: Html): Html => html`<ins><span class="unseen">Added: </span>${inner}</ins>`;
