// Asks a user whether an MCP client may connect. Anyone can register any name, so the page leads with where access goes.
import type { Client } from '../../broker/connections/clients.ts';
import { OWN_CLIENT_ID } from '../../broker/connections/own-client.ts';
import type { AnyCommand } from '../../protocol/commands.ts';
import { isLoopbackAddress } from '../../settings/mcp-clients.ts';
import type { Settings } from '../../settings/settings.ts';
import { type Html, html } from '../../text/html.ts';
import { message } from '../../text/page.ts';
import type { Reply } from '../../http/messages.ts';
import { claimed, form, pageReply } from './parts.ts';

const IN_SHARED_FILES = 'In files shared with your agent account';

/** Each box in plain words, under whose access it uses. */
export const BOX_GROUPS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  [IN_SHARED_FILES]: {
    'drive.read': 'Search Drive and download files',
    'sheet.read': 'Read spreadsheets',
    'sheet.write': 'Open and edit spreadsheets',
    'doc.read': 'Read documents',
    'doc.write': 'Open and edit documents',
    'slide.read': 'Read presentations',
    'slide.write': 'Open and edit presentations',
    'form.read': 'Read forms and their responses',
    'form.write': 'Open and edit forms',
  },
  'In your own account': {
    'gmail.read': 'Read all your mail',
    'gmail.write': 'Write drafts, but never send them',
    'calendar.read': 'Read your calendars',
    'calendar.write': 'Create, open, change and delete events',
    'contacts.read': 'Read your contacts',
    'drive.write': 'Create files, and share those files',
    'script.read': 'Read your Apps Script projects',
    'script.write': 'Create, open and edit Apps Script projects',
  },
};

/** A box says more where it also brings one of these commands. */
const WIDER_WORDS: Readonly<Record<string, readonly [AnyCommand, string] | undefined>> = {
  'gmail.write': ['gmail.label', 'Write drafts and sort mail, but never send or delete it'],
  'contacts.read': ['contacts.directory', "Read your contacts, and search your organization's directory"],
};

export interface Consent {
  readonly settings: Pick<Settings, 'LOGIN_NOTICE' | 'SESSION_TOKEN_EXPIRY_DAYS' | 'FILE_ACCESS'>;
  readonly client: Client;
  readonly redirectUri: string;
  readonly email: string;
  readonly boxes: readonly string[];
  /** All that the boxes can bring. */
  readonly commands: readonly AnyCommand[];
  readonly token: string;
  readonly otherAccountUrl: string;
  /** The form came back with every box cleared. */
  readonly nothingTicked: boolean;
}

function destination(redirectUri: string): Html {
  const { protocol, host } = new URL(redirectUri);
  if (isLoopbackAddress(redirectUri)) return html`A program on this computer`;
  return protocol.startsWith('http') ? html`${host}` : html`The app on this computer that opens ${protocol} links`;
}

function sourceOfName({ client_id: id }: Client): string {
  if (id === OWN_CLIENT_ID) return "It gets access only if it has your organization's secret.";
  return URL.canParse(id)
    ? `As published at ${new URL(id).host}.`
    : 'The app chose this name, and nobody has checked it.';
}

function boxGroups({ boxes, commands, nothingTicked, settings }: Consent): Html[] {
  function wordsOf(box: string, usual: string): string {
    const wider = WIDER_WORDS[box];
    return wider && commands.includes(wider[0]) ? wider[1] : usual;
  }
  return Object.entries(BOX_GROUPS).flatMap(([legend, words]) => {
    const labels = Object.entries(words)
      .filter(([box]) => boxes.includes(box))
      .map(
        ([box, text]) =>
          html`<label><input type="checkbox" name="${box}" value="on"${!nothingTicked && html` checked`}> ${wordsOf(box, text)}</label>`,
      );
    return labels.length > 0
      ? html`<fieldset class="boxes"><legend>${legend === IN_SHARED_FILES && settings.FILE_ACCESS === 'granted' ? 'In the files that you grant' : legend}</legend>${labels}</fieldset>`
      : [];
  });
}

export function consentPage(consent: Consent): Reply {
  const { client, redirectUri, email, token, otherAccountUrl, nothingTicked } = consent;
  const { LOGIN_NOTICE: notice, SESSION_TOKEN_EXPIRY_DAYS: days } = consent.settings;
  const controls = html`<h2>What it may do</h2>
${nothingTicked && html`<p class="warning" role="alert">Tick at least one box, or cancel.</p>`}
${boxGroups(consent)}
<p class="soft">Your organization's rules still apply, and every call is logged. The connection lasts ${days} ${days === 1 ? 'day' : 'days'}, unless you end it on your account page.</p>
${!!notice && html`<h2>Before you continue</h2>${notice.split(/[\r\n]+/).map((paragraph) => html`<p>${paragraph}</p>`)}`}
<div class="actions"><button class="primary" name="answer" value="allow">${notice ? 'Accept and allow' : 'Allow'}</button><button name="answer" value="deny">Cancel</button></div>`;
  const body = html`<dl>
<dt>The app calls itself</dt><dd><strong>${claimed(client.client_name)}</strong><small>${sourceOfName(client)}</small></dd>
<dt>Access goes to</dt><dd><strong>${destination(redirectUri)}</strong><small>${claimed(redirectUri, 100)}</small></dd>
<dt>It will work for</dt><dd><strong>${email}</strong><small><a href="${otherAccountUrl}">Use another account</a></small></dd>
</dl>
<p class="warning"><strong>Allow this only if you have just started connecting from that app yourself.</strong> If someone sent you this link, cancel: they could get your access.</p>
${form('/oauth/authorize', token, controls)}`;
  // Chrome holds every later redirect to `form-action`, and a client sends the browser on to addresses of its own
  // choosing: Claude to claude://, a program on loopback to its maker's site.
  return pageReply({ ...message('Connect an app to Google Workspace?', body), formTarget: 'anywhere' });
}
