// A kept change as its owner sees it: what it did, how its undo went, and what an undo would mean.
import type { Change } from '../../../broker/changes/change.ts';
import { isClaimed, type Kept } from '../../../broker/undo/kept.ts';
import { fileLink } from '../../../protocol/values/file-id.ts';
import { type Html, html } from '../../../text/html.ts';
import { changeTitle } from '../../changes/change-title.ts';
import { changeView } from '../../changes/change-view.ts';
import { address, claimed } from '../../pages/parts.ts';
import { badge, problem, type Tone } from '../components.ts';
import type { Viewer } from '../viewer.ts';
import { CHANGES_PATH, undoForm } from './form.ts';

export type State = Kept['progress']['status'] | 'busy' | 'partly';

const STATES: Readonly<Record<State, readonly [Tone, name: string, meaning: string]>> = {
  kept: ['plain', 'Not undone', ''],
  partly: ['warn', 'Partly undone', 'Undo it again for the rest.'],
  busy: ['warn', 'Being undone', 'Reload this page in a moment.'],
  undone: ['good', 'Undone', ''],
  skipped: [
    'warn',
    'Left alone',
    'This place has changed since, so nothing was undone. The old content is shown here, to restore by hand.',
  ],
  held: ['warn', 'Waiting for you', 'The undo needs your answer. Answer, then undo it again.'],
  failed: ['bad', 'Failed', ''],
  unknown: [
    'warn',
    'Outcome unknown',
    'Google may or may not have undone it, so check for yourself. Trying again sends nothing twice.',
  ],
};

export function stateOf({ broker }: Viewer, { progress }: Kept): State {
  if (isClaimed(broker, progress)) return 'busy';
  return progress.status === 'kept' && progress.parts.length > 0 ? 'partly' : progress.status;
}

export const stateName = (state: State): string => STATES[state][1];

export const stateBadge = (state: State): Html => badge(STATES[state][0], stateName(state));

const viewing = ({ time, broker }: Viewer): { zone: string; now: Date } => ({ zone: time.zone, now: broker.now() });

export function titleOf(viewer: Viewer, shown: Change): string {
  const name = shown.file?.name ? `“${shown.file.name}”` : 'a file';
  return changeTitle(shown, viewing(viewer)) ?? `Format ${name}`;
}

export const brokeOff = ({ request }: Viewer): Html | false =>
  request.query.has('broke_off') &&
  problem('The undo broke off. Nothing is lost: undo again to carry on where it stopped.');

function outcome(viewer: Viewer, kept: Kept): Html {
  const state = stateOf(viewer, kept);
  const { note, link } = kept.progress;
  // What holds an undo is worded for an agent.
  const said = [STATES[state][2], state !== 'held' && note].filter(Boolean).join(' ');
  const answer =
    state === 'held' &&
    link?.startsWith(`${viewer.broker.settings.SERVER_URL}/`) &&
    html` <a href="${link}">See the question</a>`;
  return html`${!!said && html`<p class="${state === 'undone' ? 'soft' : 'warning'}">${claimed(said, 600)}${answer}</p>`}`;
}

/** The button approves these outsiders, and no others. */
function consequences({ outsiders, caveat }: Kept): Html {
  const who = outsiders.map(
    (party, index) => html`${index > 0 && ', '}${party === 'anyone' ? 'anyone with the link' : address(party)}`,
  );
  return html`${outsiders.length > 0 && html`<p class="warning">An undo is also seen outside your organization, by ${who}.</p>`}
${!!caveat && html`<p class="soft">${caveat}</p>`}`;
}

/** `whole` takes the place of the change as lists have it, which may be cut. */
export function changeCard(viewer: Viewer, kept: Kept, whole?: Change): Html {
  const { id, shown, progress } = kept;
  const links = [
    !whole && !!shown.unseen && html`<a href="${CHANGES_PATH}${id}">See all of this change</a> `,
    shown.file && html`<a href="${fileLink(shown.file.id)}" rel="noreferrer">Open the file</a>`,
  ];
  return html`${outcome(viewer, kept)}${changeView(whole ?? shown, viewing(viewer))}
${progress.status !== 'undone' && consequences(kept)}${links.some(Boolean) && html`<p class="links">${links}</p>`}`;
}

/** Nothing for a change that is undone. */
export async function undoButton(viewer: Viewer, kept: Kept): Promise<Html | false> {
  if (kept.progress.status === 'undone') return false;
  const button = html`<button>Undo<span class="unseen"> ${claimed(titleOf(viewer, kept.shown))}</span></button>`;
  return undoForm(viewer, { changes: [kept], back: CHANGES_PATH + kept.id }, button);
}
