// Google's own question about a call, with exactly Google's choices.
import type { Asked } from '../../broker/approvals/google-question.ts';
import { type Html, html } from '../../text/html.ts';
import { claimed } from './parts.ts';

/** The message is Markdown that can quote an outsider. It is shown as text, so it has no link and fetches nothing. */
const asText = (markdown: string): string[] =>
  markdown
    .replace(/\*\*([^*\n]{1,200})\*\*/g, '$1')
    .replace(/\\([!-/:-@[-`{-~])/g, '$1')
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '');

export function googleQuestion({ question: { title, message, choices }, lookUp, round }: Asked): Html {
  const lasts = choices.some(({ value }) => /ALWAYS/i.test(value));
  return html`<h2>Google asks${round > 1 && ' again'}</h2>
${!!lookUp && html`<p>Before it can check this call, the broker must look up the file's details. Google's question is about that.</p>`}
<div class="quoted">${!!title && html`<p><strong>${claimed(title)}</strong></p>`}${asText(message).map((line) => html`<p>${claimed(line)}</p>`)}</div>
${lasts && html`<p class="warning">Google remembers an “always” for 90 days. It covers every agent that you use through this broker, and you cannot take it back.</p>`}`;
}

export function googleChoices({ question: { choices } }: Asked): Html {
  const buttons = choices.map(
    ({ value, label }) =>
      html`<button ${value === 'ALLOW_ONCE' && html`class="primary" `}name="answer" value="${value}">${claimed(label)}</button>`,
  );
  return html`<div class="actions">${buttons}</div>`;
}
