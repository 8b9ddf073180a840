// The frame of every page, the CLI's own included.
import { createHash } from 'node:crypto';
import { CHANGE_STYLE } from './change-style.ts';
import { Html, html } from './html.ts';
import { STYLE } from './page-style.ts';

/** Pages work without these. Each goes only into a page that has its attribute. */
const SCRIPTS = {
  // Without it the buttons stay hidden, and one click selects the text.
  'data-copy': `
for (const button of document.querySelectorAll('[data-copy]')) {
  button.hidden = !navigator.clipboard;
  button.onclick = async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent);
    button.textContent = 'Copied';
    setTimeout(() => { button.textContent = 'Copy'; }, 2000);
  };
}`,
  // Without it these times stay in UTC, and say so.
  'data-clock': `
for (const time of document.querySelectorAll('[data-clock]')) {
  time.textContent = new Date(time.dateTime).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
}`,
  // The console's days are cut on the server, which has to be told this browser's zone. Without it, the user chooses.
  'data-zone': `
const zoneField = document.querySelector('[data-zone]');
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (/^[\\w/+:-]{1,64}$/.test(zone ?? '') && zone !== zoneField.dataset.zone) {
  zoneField.value = zone;
  zoneField.form.submit();
}`,
};

const BRAND = html`<div class="brand"><svg viewBox="0 0 24 24" aria-hidden="true"><rect width="24" height="24" rx="6"/><path d="m7 12.5 3.5 3.5 6.5-8"/></svg><span>ExtraSuite</span></div>`;

const INVISIBLE_WARNING = html`<p class="warning" role="alert"><strong>Some text on this page has invisible characters.</strong> They can carry a message that you would not see, so they are spelled out here, as in <code>\\u200b</code> or <code>⟦invisible: …⟧</code>.</p>`;

export interface PageContent {
  readonly title: string;
  readonly body: Html;
  /** Stands above the body, in place of the warning that any invisible character in the body would bring. */
  readonly invisibleWarning?: Html;
  /** For a page that is more than one narrow column: its styles, the right of its header, and its navigation. */
  readonly frame?: { readonly style: string; readonly corner: Html; readonly navigation: Html };
  /** Another origin to which a form's answer redirects, or `anywhere`. Browsers hold redirects to `form-action` too. */
  readonly formTarget?: string;
}

export interface RenderedPage {
  readonly headers: Record<string, string>;
  readonly body: string;
}

const hashSource = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export function renderPage({ title, body, invisibleWarning, frame, formTarget }: PageContent): RenderedPage {
  const style = STYLE + (frame?.style ?? '') + (body.markup.includes('class="change"') ? CHANGE_STYLE : '');
  const script = Object.entries(SCRIPTS)
    .flatMap(([attribute, code]) => (body.markup.includes(`${attribute}="`) ? code : []))
    .join('');
  const policy = [
    "default-src 'none'",
    `style-src ${hashSource(style)}`,
    ...(script ? [`script-src ${hashSource(script)}`] : []),
    ...(formTarget === 'anywhere' ? [] : [`form-action 'self'${formTarget ? ` ${formTarget}` : ''}`]),
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ];
  const page = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · ExtraSuite</title>
<style>${new Html(style)}</style>
</head>
<body>
<header>${BRAND}${frame?.corner}</header>${frame?.navigation}
<main>${invisibleWarning ?? (body.revealsInvisible && INVISIBLE_WARNING)}${body}</main>
${!!script && html`<script>${new Html(script)}</script>`}
</body>
</html>
`;
  return {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy.join('; '),
      'x-frame-options': 'DENY',
      // Under `no-referrer`, a browser sends `Origin: null` with the page's own forms.
      'referrer-policy': 'same-origin',
    },
    body: page.markup,
  };
}

/** A page that says one thing. */
export function message(title: string, body: Html): PageContent {
  return { title, body: html`<section class="card"><h1>${title}</h1>${body}</section>` };
}

export function copyable(id: string, text: string): Html {
  return html`<div class="copy"><code tabindex="0" id="${id}">${text}</code><button type="button" data-copy="${id}" aria-describedby="${id}" aria-live="polite" hidden>Copy</button></div>`;
}
