// The files that a person has granted to their agents.
import * as v from 'valibot';
import type { RequestBroker } from '../../../broker/broker.ts';
import { hasJustDone } from '../../../broker/console/feed.ts';
import { removeGrant } from '../../../broker/grants/granting.ts';
import { type Grant, Grants } from '../../../broker/grants/grants.ts';
import { type HttpRequest, redirect, type Reply } from '../../../http/messages.ts';
import { noSuchPage } from '../../../http/refusal-page.ts';
import { FAULTS, Refusal } from '../../../protocol/errors.ts';
import { fileIdOf, fileLink } from '../../../protocol/values/file-id.ts';
import { type Html, html } from '../../../text/html.ts';
import { readForm } from '../../browser/cookie.ts';
import { identifyVisitor } from '../../browser/visitor.ts';
import { runErrand } from '../../errand.ts';
import { kindOfFile } from '../../pages/file-request.ts';
import { claimed, form } from '../../pages/parts.ts';
import {
  confirmation,
  countOf,
  empty,
  facts,
  field,
  option,
  problem,
  row,
  rows,
  section,
  textField,
} from '../components.ts';
import { consolePage, FILES_PATH } from '../frame.ts';
import { linkTo, type Viewer, viewerOf } from '../viewer.ts';

const PAGE_SIZE = 50;

function requireGranted({ settings }: RequestBroker): void {
  if (settings.FILE_ACCESS !== 'granted') throw noSuchPage();
}

function grantRow({ token, time }: Viewer, { id, name, mimeType, access, at }: Grant): Html {
  const remove = form(
    FILES_PATH,
    token,
    html`<button name="remove" value="${id}">Remove<span class="unseen"> ${claimed(name, 100)}</span></button>`,
  );
  const about = facts([
    kindOfFile(mimeType),
    access === 'edit' ? 'Can edit' : 'Can read',
    html`Granted ${time.when(new Date(at))}`,
  ]);
  return row(
    'file',
    html`<a href="${fileLink(id)}" rel="noreferrer"><strong>${claimed(name || id, 100)}</strong></a>${about}`,
    remove,
  );
}

interface Attempt {
  readonly refusal: Refusal;
  readonly fields: URLSearchParams;
}

export async function filesPage(viewer: Viewer, attempt?: Attempt): Promise<Reply> {
  const {
    broker,
    user,
    token,
    request: { query },
  } = viewer;
  requireGranted(broker);
  const done = query.get('done');
  const [{ all }, isDone] = await Promise.all([
    Grants.of(broker, user),
    (done === 'grant' || done === 'revoke') && hasJustDone(broker, user, `file.${done}`, user.email),
  ]);
  const name = query.get('name') ?? '';
  const matching = all.filter((grant) => grant.name.toLowerCase().includes(name.trim().toLowerCase()));
  const from = Math.max(0, Math.trunc(Number(query.get('from'))) || 0);
  const shown = matching.slice(from, from + PAGE_SIZE);
  const chosen = attempt?.fields.get('access') ?? undefined;
  const add = form(
    FILES_PATH,
    token,
    html`<div class="filters inline">${textField('link', 'Link to a file or folder', attempt?.fields.get('link') ?? undefined, 'https://docs.google.com/…')}
${field('access', 'Your agent can', html`<select id="access" name="access">${option('read', 'Read', chosen)}${option('edit', 'Edit', chosen)}</select>`)}<button class="primary">Grant</button></div>`,
  );
  const search =
    (all.length > PAGE_SIZE || !!name) &&
    html`<form method="get" action="${FILES_PATH}" class="filters inline">${textField('name', 'Name', name, '')}<button>Search</button></form>`;
  const next =
    matching.length > from + PAGE_SIZE &&
    html`<div class="actions pager"><a class="button" href="${linkTo(FILES_PATH, { name, from: String(from + PAGE_SIZE) })}">Older</a></div>`;
  const list =
    shown.length > 0
      ? rows(shown.map((grant) => grantRow(viewer, grant)))
      : all.length > 0
        ? empty(
            'search',
            'No granted file has that name',
            'A file is listed by the name that it had when you granted it.',
          )
        : empty(
            'file',
            'No file is granted yet',
            'Paste a link above. Or paste it into your chat, and your agent will ask.',
          );
  const body = html`${isDone && confirmation(done === 'grant' ? 'Granted. Your agent can use it now.' : 'Removed. Your agent can no longer use it, unless it is in a granted folder.')}
${attempt && problem(attempt.refusal.message)}
${section('add', 'Grant a file', html`<div class="card">${add}</div>`)}
${section('granted', all.length > 0 ? countOf(all.length, 'grant') : 'Granted', html`${search}${list}${next}`)}`;
  const status = attempt && FAULTS[attempt.refusal.fault].status;
  return consolePage(viewer, {
    title: 'Your files',
    lead: 'Your agents can reach only these files, and what is in these folders.',
    body,
    status,
  });
}

export async function changeFiles(broker: RequestBroker, request: HttpRequest): Promise<Reply> {
  requireGranted(broker);
  const visitor = await identifyVisitor(broker, request);
  const { user, fields } = await readForm(broker, request, visitor, 'account', v.null());
  const removed = fields.get('remove');
  try {
    if (removed) await removeGrant(broker, user, removed);
    else {
      const file = fileIdOf(fields.get('link') ?? '');
      if (!file)
        throw new Refusal(
          'invalid_request',
          'That is not a link to a file or folder in Google Drive. Copy the address from your browser.',
        );
      await runErrand(
        broker,
        user,
        { kind: 'grant', file, access: fields.get('access') === 'edit' ? 'edit' : 'read' },
        v.object({}),
      );
    }
    return redirect(linkTo(FILES_PATH, { done: removed ? 'revoke' : 'grant' }), 303);
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    const question = refusal.options.fields?.approval_url;
    if (typeof question === 'string') return redirect(question, 303);
    return filesPage(await viewerOf(broker, request, visitor.browser, user), { refusal, fields });
  }
}
