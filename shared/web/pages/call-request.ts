// The part of an approval page that says what a checked call does, and who will see it.
import type { FullPreview } from '../../broker/approvals/sealed-preview.ts';
import type { Change } from '../../broker/changes/change.ts';
import { describeWay, DOUBTS } from '../../protocol/methods/phrases.ts';
import { fileLink } from '../../protocol/values/file-id.ts';
import type { Approval, Preview } from '../../store/approvals.ts';
import { type Html, html } from '../../text/html.ts';
import { changeView } from '../changes/change-view.ts';
import type { Clock } from '../changes/event-time.ts';
import { folded, inLines } from '../changes/folding.ts';
import { address, claimed, entry, list } from './parts.ts';

export const reachesOutside = ({ outside }: Preview): boolean => outside.some(({ kind }) => !DOUBTS.includes(kind));

export const details = (preview: Preview | null | undefined): Html[] =>
  (preview?.details ?? []).map(({ name, value }) => entry(name, claimed(value)));

export function notShown(parts: readonly string[]): Html | false {
  return parts.length > 0 && html`<p class="warning">Too long to show: ${parts.join('; ')}. If in doubt, refuse.</p>`;
}

/** Drive names a target audience as a domain, and every company's audiences have the same ending. */
function audienceAdvice(outside: Preview['outside']): Html[] {
  const parties = outside.flatMap(({ detail }) => detail.split(/,? /));
  return [...new Set(parties.filter((party) => /^[\w-]+\.audience\.googledomains\.com$/i.test(party)))].map(
    (audience) =>
      html`<p><code>${audience}</code> is a target audience, and Google does not say whose. If it is your organization's own, an administrator can add it to <code>TRUSTED_DOMAINS</code>, and it will count as inside.</p>`,
  );
}

function warnings({ outside, files, destructive, change }: FullPreview): Html {
  const nameOf = (id: string): string => files.find((file) => file.id === id)?.name || id;
  const withNames = ({ kind, detail }: Preview['outside'][number]): string =>
    kind === 'shared_file' || kind === 'unknown_members' ? detail.replace(/\S+$/, nameOf) : detail;
  function warning(heading: string, found: Preview['outside']): Html | false {
    const ways = [...new Set(found.map(({ kind }) => kind))].map(
      (kind) =>
        html`<p>${describeWay(kind)}:</p>${list(found.filter((way) => way.kind === kind).map((way) => html`<strong>${claimed(withNames(way))}</strong>`))}`,
    );
    return ways.length > 0 && html`<div class="warning"><h2>${heading}</h2>${ways}${audienceAdvice(found)}</div>`;
  }
  return html`${warning(
    'This reaches outside your organization',
    outside.filter(({ kind }) => !DOUBTS.includes(kind)),
  )}
${warning(
  'The broker cannot check this',
  outside.filter(({ kind }) => DOUBTS.includes(kind)),
)}
${destructive && html`<p class="warning"><strong>This ${destructive === 'maybe' ? 'may be' : 'is'} destructive.</strong> What it ${change?.parts.some(({ kind }) => kind === 'access') ? 'gives away' : 'removes'} can be hard to get back.</p>`}`;
}

function fileEntry({ files, change }: FullPreview): Html | false {
  const item = ({ id, name }: Preview['files'][number]): Html =>
    html`<div><a href="${fileLink(id)}" rel="noreferrer">${claimed(name || id)}</a>${!name && html`<small>The broker cannot see this file.</small>`}</div>`;
  const isForNewFile = !change?.file && change?.parts[0]?.kind === 'new';
  const name = isForNewFile ? 'Open in Drive' : files.length > 1 ? 'Files' : 'File';
  return files.length > 0 && entry(name, html`${files.map(item)}`);
}

function threadEntry({ email }: Approval, preview: Preview): Html | false {
  const threadId = preview.details.find(({ name }) => name === 'threadId')?.value;
  if (!threadId || !/^[\w-]+$/.test(threadId)) return false;
  return entry(
    'Mail thread',
    html`<a href="https://mail.google.com/mail/?authuser=${encodeURIComponent(email)}#all/${threadId}" rel="noreferrer">Open it in Gmail</a>`,
  );
}

const people = (parties: readonly string[]): Html =>
  html`${parties.map((party, index) => html`${index > 0 && ', '}${address(party)}`)}`;

function seenBy({ parts }: Change, audience: FullPreview['audience']): Html | false {
  const event = parts.find((part) => part.kind === 'event');
  if (event) {
    const hasGuests = [event.before, event.after].some((one) => one?.guests.length);
    return entry('Who will see it', html`You, ${hasGuests && 'the guests, '}and anyone who can see this calendar`);
  }
  if (parts.some((part) => part.kind === 'new' && part.what === 'mail label'))
    return entry('Who will see it', html`Only you and your agent`);
  const name = parts.some(({ kind }) => kind === 'access') ? 'Who can see it already' : 'Who will see it';
  return (
    !!audience && entry(name, audience.length > 0 ? html`You, ${people(audience)}` : html`Only you and your agent`)
  );
}

export function callRequest(approval: Approval, preview: FullPreview, clock: Clock): Html {
  const { change, audience, outline, outsiders, recipients, excerpt, omitted } = preview;
  const method = entry(
    'Google’s method',
    html`<code>${approval.command_type}</code>, as ${approval.credential_type === 'bearer_sa' ? 'your agent' : 'you'}`,
  );
  const named = recipients.length > 0 && entry('People', people(recipients));
  if (!change) {
    return html`${warnings(preview)}<h2>What will be sent</h2>
<dl>${fileEntry(preview)}${named}${details(preview)}
${!!excerpt && entry(excerpt.endsWith('…') ? 'The start of the content' : 'Content', html`<pre>${inLines(excerpt)}</pre>`)}${method}</dl>${notShown(omitted)}`;
  }
  const showsPeople = change.parts.some(({ kind }) => kind === 'event' || kind === 'draft' || kind === 'access');
  const request = html`<dl>${method}${details(preview)}${!!outline && entry(outline.endsWith('…') ? 'The start of the request' : 'The request', html`<pre>${inLines(outline)}</pre>`)}</dl>`;
  return html`${warnings(preview)}<h2>What will change</h2>${changeView(change, { ...clock, outsiders })}
<dl>${fileEntry(preview)}${threadEntry(approval, preview)}${seenBy(change, audience)}${!showsPeople && named}</dl>${folded('Details', request)}`;
}
