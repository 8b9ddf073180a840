import { FAULTS, Refusal } from '../protocol/errors.ts';
import { html } from '../text/html.ts';
import { message, renderPage } from '../text/page.ts';
import type { Reply } from './messages.ts';

const TITLES: Readonly<Record<number, string>> = {
  401: 'Sign-in needed',
  403: 'Access refused',
  404: 'Not found',
  429: 'Too many requests',
  503: 'Try again shortly',
};

export function refusalPage(refusal: Refusal): Reply {
  const { status, error } = FAULTS[refusal.fault];
  const { restartPath } = refusal.options;
  const onward = restartPath
    ? html`<a class="button primary" href="${restartPath}">Start again</a>`
    : html`<a class="button" href="/">Go to your account</a>`;
  const body = html`<p>${refusal.message}</p><div class="actions" data-error="${error}">${onward}</div>`;
  return { status, ...renderPage(message(TITLES[status] ?? 'That did not work', body)) };
}

export const noSuchPage = (): Refusal => new Refusal('not_found', 'There is no such page. Check the link.');
