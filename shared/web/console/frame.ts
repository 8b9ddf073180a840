// What surrounds every page of the console: the header, the navigation, and the line about the time zone.
import { isAdmin } from '../../broker/policy/admission.ts';
import { type Html, html } from '../../text/html.ts';
import type { Reply } from '../../http/messages.ts';
import { address, form, pageReply } from '../pages/parts.ts';
import { icon, type IconName } from './icons.ts';
import { CONSOLE_STYLE } from './style.ts';
import { here, linkTo, type Viewer } from './viewer.ts';

type Place = readonly [path: string, name: string, icon: IconName];

export const FILES_PATH = '/account/files';

const OWN: readonly Place[] = [
  ['/', 'Overview', 'home'],
  [FILES_PATH, 'Your files', 'file'],
  ['/account/activity', 'Your activity', 'pulse'],
];

const ADMINISTRATION: readonly Place[] = [
  ['/admin/users', 'Users', 'people'],
  ['/admin/activity', 'All activity', 'list'],
  ['/admin/policy', 'Policy', 'shield'],
];

const QUOTA: Place = ['/admin/quota', 'Quota', 'clock'];
const REST_METHODS: Place = ['/admin/rest-methods', 'REST methods', 'plug'];

export const TIME_ZONE_PATH = '/account/time-zone';

export interface ConsolePage {
  readonly title: string;
  /** In place of the title, on the page itself. */
  readonly heading?: Html;
  readonly lead?: Html | string;
  /** The page one level up. */
  readonly parent?: readonly [path: string, name: string];
  /** Goes at the right of the heading. */
  readonly action?: Html | false;
  readonly body: Html;
  readonly status?: number;
}

export function consolePage(viewer: Viewer, page: ConsolePage): Reply {
  const { title, heading = title, lead, parent, action, body, status = 200 } = page;
  const content = html`${parent && html`<a class="back" href="${parent[0]}">${icon('back')}${parent[1]}</a>`}
<div class="top"><div><h1>${heading}</h1>${lead && html`<p class="soft">${lead}</p>`}</div>${action}</div>
${body}${zoneLine(viewer)}`;
  const signOut = form('/', viewer.token, html`<button name="sign_out" value="yes">Sign out</button>`);
  const corner = html`<span class="soft clip">${address(viewer.user.email)}</span>${signOut}`;
  const frame = { style: CONSOLE_STYLE, corner, navigation: navigation(viewer) };
  return { ...pageReply({ title, body: content, frame }), status };
}

function navigation({ broker, user, request: { path } }: Viewer): Html {
  const item = ([target, name, symbol]: Place): Html => {
    const isCurrent = path === target || path.startsWith(`${target}/`);
    return html`<li><a href="${target}"${isCurrent && html` aria-current="page"`}>${icon(symbol)}${name}</a></li>`;
  };
  const own = OWN.filter(([target]) => target !== FILES_PATH || broker.settings.FILE_ACCESS === 'granted');
  const administration = html`<p id="administration">Administration</p><ul aria-labelledby="administration">${ADMINISTRATION.map(item)}${item(broker.settings.UPSTREAM === 'mcp' ? QUOTA : REST_METHODS)}</ul>`;
  return html`<nav aria-label="Console"><ul>${own.map(item)}</ul>${isAdmin(broker.settings, user.email) && administration}</nav>`;
}

/** A script sends it if the browser's zone is not the one that is kept. */
export function zoneForm({ request, preferences, token }: Viewer): Html | false {
  const back = here(request);
  const fields = html`<input type="hidden" name="back" value="${back}"><input type="hidden" name="detected" data-zone="${preferences.time_zone}">`;
  // The answer to a form cannot be come back to.
  return !preferences.is_chosen && request.method === 'GET' && form(TIME_ZONE_PATH, token, fields);
}

function zoneLine(viewer: Viewer): Html {
  const { request, time } = viewer;
  const back = here(request);
  const change = html` <a href="${linkTo(TIME_ZONE_PATH, { back })}">Change<span class="unseen"> the time zone</span></a>`;
  return html`<footer><small>Time zone: ${time.zone.replaceAll('_', ' ')}.${request.path !== TIME_ZONE_PATH && change}</small>${zoneForm(viewer)}</footer>`;
}
