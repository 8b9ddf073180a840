// Only one cookie reaches a function, so the zone is kept in the store: as the browser reports it, or as chosen here.
import * as v from 'valibot';
import type { RequestBroker } from '../../../broker/broker.ts';
import { retryOnConflict } from '../../../broker/retry.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { type Preferences, preferences } from '../../../store/preferences.ts';
import { html } from '../../../text/html.ts';
import { quote } from '../../../text/plain-text.ts';
import { readForm } from '../../browser/cookie.ts';
import { ownPage } from '../../browser/login-query.ts';
import { identifyVisitor } from '../../browser/visitor.ts';
import { type HttpRequest, redirect, type Reply } from '../../../http/messages.ts';
import { form } from '../../pages/parts.ts';
import { consolePage, TIME_ZONE_PATH } from '../frame.ts';
import { isTimeZone } from '../local-time.ts';
import { field, option } from '../components.ts';
import type { Viewer } from '../viewer.ts';

/** Anything but a page of the console or an approval leads to the overview. */
const wayBack = (target: string | null): string =>
  ownPage(target ?? '', /^\/(?:(?:account|admin|approvals)\/.*)?$/) ?? '/';

export function timeZonePage(viewer: Viewer): Reply {
  const { time_zone: zone, is_chosen: isChosen } = viewer.preferences;
  const back = wayBack(viewer.request.query.get('back'));
  const zones = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone'), viewer.time.zone])];
  const options = zones.map((name) => option(name, name.replaceAll('_', ' '), isChosen ? zone : ''));
  const controls = html`<input type="hidden" name="back" value="${back}">
${field('zone', 'Show times in', html`<select id="zone" name="zone">${option('', 'The zone of my browser', '')}${options}</select>`)}
<noscript><small>This browser runs no scripts, so it cannot report its zone. Choose one from the list.</small></noscript>
<div class="actions"><button class="primary">Save</button><a class="button" href="${back}">Cancel</a></div>`;
  return consolePage(viewer, {
    title: 'Time zone',
    lead: 'Times, date filters, charts and exports all follow this.',
    body: html`<div class="card narrow">${form(TIME_ZONE_PATH, viewer.token, controls)}</div>`,
  });
}

function preferencesIn(fields: URLSearchParams): Preferences {
  const chosen = fields.get('zone');
  // A browser's zone is kept even if it is unknown here, or its script would report it again without end.
  const zone = chosen || fields.get('detected') || 'UTC';
  if (!/^[\w/+:-]{1,64}$/.test(zone) || (chosen && !isTimeZone(chosen)))
    throw new Refusal('invalid_request', `${quote(zone)} is not a time zone. Choose one from the list.`);
  return { time_zone: zone, is_chosen: !!chosen };
}

export async function saveTimeZone(broker: RequestBroker, request: HttpRequest): Promise<Reply> {
  const { user, fields } = await readForm(broker, request, await identifyVisitor(broker, request), 'account', v.null());
  const write = { op: 'merge', ref: preferences.ref(user.id), fields: preferencesIn(fields) } as const;
  await retryOnConflict(broker, () => broker.store.commit([write]));
  return redirect(wayBack(fields.get('back')), 303);
}
