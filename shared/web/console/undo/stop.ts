// "Stop and undo". One page lists a device's changes before the button is pressed, and their outcomes after.
import { holdingsOf } from '../../../broker/console/holdings.ts';
import { findChanges, type Kept } from '../../../broker/undo/kept.ts';
import type { Reply } from '../../../http/messages.ts';
import { cursorParameter } from '../../../http/request/parameters.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { parseTime } from '../../../protocol/values/time.ts';
import { type Html, html } from '../../../text/html.ts';
import { claimed } from '../../pages/parts.ts';
import { confirmation, countOf, empty, field, option, pager, rows, section } from '../components.ts';
import { consolePage } from '../frame.ts';
import { revocationEffects, sessionName } from '../sessions.ts';
import { linkTo, type Viewer } from '../viewer.ts';
import { brokeOff, changeCard, type State, stateBadge, stateName, stateOf, titleOf } from './card.ts';
import { requireUndo, STOP_PATH, undoForm } from './form.ts';

/** The form names each of them. */
const AT_A_TIME = 100;

function sinceChoice(viewer: Viewer, device: string, all: readonly Kept[], since: Date | undefined): Html {
  const { time } = viewer;
  const choices = all.map((kept) => {
    const at = new Date(kept.at);
    const day = time.dayOf(at) === time.today ? '' : `${time.dayHeading(time.dayOf(at))}, `;
    return option(
      at.toISOString(),
      `${day}${time.stamp(at).slice(11)} ${titleOf(viewer, kept.shown)}`,
      since?.toISOString(),
    );
  });
  const select = html`<select id="since" name="since">${option('', 'The oldest that is kept', undefined)}${choices}</select>`;
  return html`<form method="get" action="${STOP_PATH}" class="filters inline"><input type="hidden" name="device" value="${device}">${field('since', 'Go back as far as', select)}<button>Show</button></form>`;
}

function entry(viewer: Viewer, kept: Kept, showsState: boolean): Html {
  const state = stateOf(viewer, kept);
  const card = changeCard(viewer, kept);
  return html`<li class="kept"><div class="grow"><div class="head"><h3>${viewer.time.clock(new Date(kept.at))} ${claimed(titleOf(viewer, kept.shown))}</h3>${(showsState || state !== 'kept') && stateBadge(state)}</div>
${state === 'undone' && !kept.progress.note ? html`<details><summary>What it had changed</summary>${card}</details>` : card}</div></li>`;
}

function tally(states: readonly State[]): string {
  const counted = [...new Set(states)].map(
    (state) => `${stateName(state)}: ${states.filter((one) => one === state).length}.`,
  );
  return counted.sort().reverse().join(' ');
}

export async function stopPage(viewer: Viewer): Promise<Reply> {
  const { broker, user, request } = viewer;
  requireUndo(broker);
  const [device, givenSince] = [request.query.get('device') ?? '', request.query.get('since')];
  const since = givenSince ? parseTime(givenSince) : undefined;
  if (!/^[0-9a-f]{64}$/.test(device) || (givenSince && !since))
    throw new Refusal('invalid_request', 'This link is damaged. Choose “Stop and undo” on the overview again.');
  const [{ sessions }, { items: all, next }] = await Promise.all([
    holdingsOf(broker, user),
    findChanges(broker, user, { device, limit: AT_A_TIME, after: cursorParameter(request.query) }),
  ]);
  const live = sessions.find(({ session_hash }) => session_hash === device);
  const name = live ? sessionName(live) : claimed(all[0]?.device || 'This device', 100);
  const listed = all.filter(({ at }) => at >= (since?.getTime() ?? 0));
  const due = listed.filter(({ progress }) => progress.status !== 'undone');
  const back = linkTo(STOP_PATH, { device, since: givenSince, cursor: request.query.get('cursor') });

  const states = listed.map((kept) => stateOf(viewer, kept));
  const counted = countOf(due.length, 'change');
  const label = live
    ? due.length > 0
      ? `Stop and undo ${counted}`
      : 'Stop'
    : states.every((state) => state === 'kept')
      ? `Undo ${counted}`
      : states.every((state) => state === 'undone' || state === 'skipped')
        ? 'Try again'
        : 'Undo the rest';
  const button =
    (live ?? due.length > 0) &&
    (await undoForm(
      viewer,
      { changes: due, stop: device, back },
      html`<div class="actions"><button class="primary danger">${label}</button></div>`,
    ));
  const hasOlder = !!next && listed.length === all.length;
  const list =
    listed.length > 0
      ? rows(listed.map((kept) => entry(viewer, kept, !live)))
      : empty(
          'search',
          'No change to undo',
          `A change is kept for ${countOf(broker.settings.UNDO_HOURS ?? 0, 'hour')}.`,
        );
  const body = html`${brokeOff(viewer)}
${live ? html`<div class="card">${revocationEffects(live, sessions, true)}</div>` : confirmation(html`${name} has no access${all.length === 0 && ' to your account'}. ${tally(states)}`)}
${section('changes', 'Its changes, newest first', html`${all.length > 1 && sinceChoice(viewer, device, all, since)}${list}`)}
<p class="soft">Only edits to cells, documents, events and labels that the broker’s own tools made can be undone. Your activity lists everything else.</p>
${hasOlder && html`<p class="warning">It made more changes than fit here. Undo these, then go on to the older ones.</p>`}${button}
${pager(request, hasOlder ? next : undefined, ['Newest', 'Older changes'])}`;
  return consolePage(viewer, {
    title: live ? 'Stop and undo' : 'Stopped',
    lead:
      live &&
      html`This ends the access of <strong>${name}</strong>, then undoes the changes below. Whatever has changed since is left alone.`,
    parent: ['/', 'Overview'],
    body,
  });
}
