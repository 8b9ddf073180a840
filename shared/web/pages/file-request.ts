// An agent's request for files.
import type { FileRequest, OfferedFile } from '../../broker/approvals/file-request.ts';
import { FOLDER } from '../../broker/grants/grants.ts';
import { fileLink } from '../../protocol/values/file-id.ts';
import { type Html, html } from '../../text/html.ts';
import { address, claimed } from './parts.ts';

const KINDS: ReadonlyMap<string, string> = new Map([
  [FOLDER, 'Folder, with everything in it'],
  ['application/vnd.google-apps.document', 'Document'],
  ['application/vnd.google-apps.spreadsheet', 'Spreadsheet'],
  ['application/vnd.google-apps.presentation', 'Presentation'],
  ['application/vnd.google-apps.form', 'Form'],
  ['application/vnd.google-apps.shortcut', 'Shortcut'],
  ['application/pdf', 'PDF'],
]);

export const kindOfFile = (mimeType: string): string => KINDS.get(mimeType) ?? 'File';

const verbOf = (files: readonly OfferedFile[]): string =>
  files.some(({ access }) => access === 'edit') ? 'edit' : 'read';

export function fileRequestTitle({ files, search }: FileRequest): string {
  const [first, second] = files;
  if (!first) return 'Your agent asks for a file that was not found';
  if (search !== undefined) return `Which files may your agent ${verbOf(files)}?`;
  const isMixed = files.some(({ access }) => access !== first.access);
  return `Let your agent ${isMixed ? 'use' : first.access} ${second ? `these ${files.length} files` : `this ${first.mimeType === FOLDER ? 'folder' : 'file'}`}?`;
}

function fileItem({ id, name, mimeType, owner, isOutsiders, access }: OfferedFile, isChoice: boolean): Html {
  const title = html`<strong>${claimed(name || id, 200)}</strong>`;
  const head = isChoice ? html`<label><input type="checkbox" name="file" value="${id}"> ${title}</label>` : title;
  return html`<li>${head}<small>${kindOfFile(mimeType)} · ${owner ? html`Owned by ${address(owner)}` : 'On a shared drive'} · To ${access} · <a href="${fileLink(id)}" rel="noreferrer" target="_blank">Open<span class="unseen"> ${claimed(name, 200)}</span></a></small>
${isOutsiders && html`<p class="warning">Its owner is outside your organization. They can see what your agent writes there, and can put instructions in it.</p>`}</li>`;
}

/** What goes inside the form. `claims` is what the agent says of itself. */
export function fileRequestForm({ files, missing, search, isBlocked }: FileRequest, claims: Html): Html {
  const notFound =
    search !== undefined
      ? files.length === 0 &&
        html`<p>${isBlocked ? 'Your organization does not let agents see some of the files that match, so Google listed none. Give your agent the file’s link instead.' : 'None of your files matches.'}</p>`
      : missing.map(
          (id) =>
            html`<p class="warning">Google does not show you the file <code>${id}</code>. The link may be wrong, or you may have no access to it.</p>`,
        );
  const allow = search === undefined ? `Allow ${verbOf(files)}ing` : 'Allow the ticked files';
  return html`${search !== undefined && html`<p>Your agent searched for “${claimed(search, 200)}”. It sees only the files that you tick.</p>`}
${files.length > 0 && html`<ul class="files">${files.map((file) => fileItem(file, search !== undefined))}</ul>`}${notFound}
${claims}
${files.length > 0 && html`<p class="soft">All your agents can then use it, under your name, until you remove it on <a href="/account/files">your account page</a>.</p>`}
<div class="actions">${files.length > 0 && html`<button class="primary" name="answer" value="allow">${allow}</button>`}
<button name="answer" value="refuse">Refuse</button></div>`;
}
