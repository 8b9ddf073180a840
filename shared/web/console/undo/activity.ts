// What a person's own activity adds to a write: the change with its Undo button, or else the way back by hand.
import { findChanges } from '../../../broker/undo/kept.ts';
import { isCallId, offerOf } from '../../../protocol/methods/offered-tools.ts';
import { fileLink } from '../../../protocol/values/file-id.ts';
import { after, MINUTE } from '../../../protocol/values/time.ts';
import type { Row } from '../../../store/access-logs.ts';
import { type Html, html } from '../../../text/html.ts';
import { claimed } from '../../pages/parts.ts';
import type { Viewer } from '../viewer.ts';
import { changeCard, stateBadge, stateOf, titleOf, undoButton } from './card.ts';
import { CHANGES_PATH } from './form.ts';

/** A filter can spread one page's rows over many more changes. Past this, a row shows only the way back by hand. */
const MOST_CHANGES = 300;

function byHand({ method = '', files: [file] = [], outcome = 'issued', error }: Row): Html | undefined {
  const isWrite = isCallId(method) && offerOf(method).access === 'write' && !method.startsWith('calendar.');
  if (!file || !isWrite || (outcome !== 'issued' && error !== 'outcome_unknown')) return undefined;
  const open = html`<a href="${fileLink(file)}" rel="noreferrer">Open the file</a>`;
  // Sharing, copying and commenting make no version.
  return /^(?:docs|sheets|slides)\./.test(method)
    ? html`<small>To go back: ${open}, then choose File › Version history › See version history.</small>`
    : html`<small>${open}. Its version history, where it has one, is under File › Version history.</small>`;
}

/** By the rows' ids. `rows` are the viewer's own, newest first. */
export async function waysBack(viewer: Viewer, rows: readonly Row[]): Promise<ReadonlyMap<string, Html>> {
  const { broker, user } = viewer;
  const [newest, oldest] = [rows[0], rows.at(-1)];
  if (!broker.settings.UNDO_HOURS || !newest || !oldest) return new Map();
  // A change is kept within a request of its row.
  const search = { from: oldest.timestamp, before: after(newest.timestamp, MINUTE), limit: MOST_CHANGES };
  const changes = new Map((await findChanges(broker, user, search)).items.map((kept) => [kept.row, kept]));
  const found = new Map<string, Html>();
  for (const row of rows) {
    const kept = changes.get(row.id);
    const state = kept && stateOf(viewer, kept);
    const way =
      kept && state
        ? html`<div class="kept"><div class="head"><a href="${CHANGES_PATH}${kept.id}">${claimed(titleOf(viewer, kept.shown))}</a>${state !== 'kept' && stateBadge(state)}</div>${changeCard(viewer, kept)}${await undoButton(viewer, kept)}</div>`
        : byHand(row);
    if (way) found.set(row.id, way);
  }
  return found;
}
