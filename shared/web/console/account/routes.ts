// The pages that every user has.
import type { RequestBroker } from '../../../broker/broker.ts';
import { answerLeaving } from '../../browser/leaving.ts';
import { identifyVisitor } from '../../browser/visitor.ts';
import type { HttpRequest, Reply } from '../../../http/messages.ts';
import { welcomePage } from '../../pages/sign-in.ts';
import { noSuchPage } from '../../../http/refusal-page.ts';
import { OWN_ACTIVITY } from '../activity/feed.ts';
import { activityExport, activityPage } from '../activity/page.ts';
import { FILES_PATH, TIME_ZONE_PATH } from '../frame.ts';
import { changePage } from '../undo/change.ts';
import { afterUndo, answerUndo, CHANGES_PATH, STOP_PATH, UNDO_PATH } from '../undo/form.ts';
import { stopPage } from '../undo/stop.ts';
import { signInFirst, type Viewer, viewerOf } from '../viewer.ts';
import { changeFiles, filesPage } from './files.ts';
import { overviewPage } from './overview.ts';
import { saveTimeZone, timeZonePage } from './time-zone.ts';

const PAGES: ReadonlyMap<string, (viewer: Viewer) => Reply | Promise<Reply>> = new Map(
  Object.entries({
    '/': overviewPage,
    [OWN_ACTIVITY]: (viewer: Viewer) => activityPage(viewer, viewer.user.email),
    [`${OWN_ACTIVITY}.csv`]: (viewer: Viewer) => activityExport(viewer, viewer.user.email),
    [FILES_PATH]: (viewer: Viewer) => filesPage(viewer),
    [TIME_ZONE_PATH]: timeZonePage,
    [STOP_PATH]: stopPage,
    [UNDO_PATH]: afterUndo,
  }),
);

export async function answerAccount(request: HttpRequest, broker: RequestBroker): Promise<Reply> {
  const { method, path } = request;
  if (method === 'POST' && path === '/') return answerLeaving(broker, request, '/?done=revoke');
  if (method === 'POST' && path === TIME_ZONE_PATH) return saveTimeZone(broker, request);
  if (method === 'POST' && path === FILES_PATH) return changeFiles(broker, request);
  if (method === 'POST' && path === UNDO_PATH) return answerUndo(broker, request);
  const page = method === 'GET' && (path.startsWith(CHANGES_PATH) ? changePage : PAGES.get(path));
  if (!page) throw noSuchPage();

  const { browser, user } = await identifyVisitor(broker, request);
  if (!user) return path === '/' ? welcomePage() : signInFirst(request);
  return page(await viewerOf(broker, request, browser, user));
}
