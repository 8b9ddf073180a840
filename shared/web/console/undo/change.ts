// The page of one kept change.
import { expiryOf, openChanges, openContent } from '../../../broker/undo/kept.ts';
import type { Reply } from '../../../http/messages.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { html } from '../../../text/html.ts';
import { claimed } from '../../pages/parts.ts';
import { OWN_ACTIVITY } from '../activity/feed.ts';
import { confirmation } from '../components.ts';
import { consolePage } from '../frame.ts';
import { linkTo, type Viewer } from '../viewer.ts';
import { brokeOff, changeCard, stateBadge, stateOf, titleOf, undoButton } from './card.ts';
import { CHANGES_PATH, requireUndo, STOP_PATH } from './form.ts';

export async function changePage(viewer: Viewer): Promise<Reply> {
  const { broker, user, request, time } = viewer;
  requireUndo(broker);
  const [kept] = await openChanges(broker, user, [request.path.slice(CHANGES_PATH.length)]);
  const content = kept && (await openContent(broker, kept));
  if (!kept || !content)
    throw new Refusal('not_found', `This change is no longer kept, or is not one of ${user.email}.`);
  const [state, at] = [stateOf(viewer, kept), new Date(kept.at)];
  const stop = linkTo(STOP_PATH, { device: kept.stored.device_hash, since: at.toISOString() });
  const body = html`${brokeOff(viewer)}${state === 'undone' && confirmation('This change is undone.')}
<div class="card kept">${changeCard(viewer, kept, content.shown)}
<div class="actions">${await undoButton(viewer, kept)}<a class="button" href="${stop}">Stop and undo from here…</a></div></div>`;
  return consolePage(viewer, {
    title: 'A change by your agent',
    heading: claimed(titleOf(viewer, content.shown)),
    lead: html`Made ${time.when(at)} by ${claimed(kept.device || 'an unnamed device', 100)}. Kept until ${time.when(expiryOf(broker, kept))}.`,
    parent: [OWN_ACTIVITY, 'Your activity'],
    action: state !== 'kept' && state !== 'undone' && stateBadge(state),
    body,
  });
}
