// The tools of Drive. Those that find and describe files are here.
import type * as v from 'valibot';
import { type DriveFile, refuseRole } from '../../drive/drive.ts';
import { linkOf } from '../../drive/links.ts';
import { mayListMembers, visibleMembers } from '../../drive/permissions.ts';
import type { Page } from '../../workspace/paging.ts';
import { invalid } from '../../workspace/refusal.ts';
import { giving, PAGING, type Plan, Required, searchPage, Text, tool, type ToolCall, type Tools } from '../tool.ts';
import { CONTENT_TOOLS } from './content.ts';
import { CONTENT_SCOPES, fileViewer, ViewOptions } from './file-view.ts';
import { NEW_FILE_TOOLS } from './new-files.ts';
import { parseFileQuery, type Test } from './query.ts';
import { holderOf, isDownloadable, opened, readOf } from './reach.ts';

const scopes = `${CONTENT_SCOPES} drive.appdata drive.meet.readonly drive.metadata drive.metadata.readonly drive.photos.readonly`;

const filesWhere = (call: ToolCall, test: Test): DriveFile[] =>
  [...call.company.drive.files.values()].filter(
    (file) => !file.improvised && call.company.drive.shows(call, file) && test(file),
  );

const newestFirst = (a: DriveFile, b: DriveFile): number => b.modifiedTime.localeCompare(a.modifiedTime);

function ordered(files: DriveFile[], orderBy: string | undefined): DriveFile[] {
  if (!orderBy) return files;
  if (!/^(modifiedTime|viewedByMeTime)( (asc|desc))?$/.test(orderBy)) invalid('Invalid value for orderBy.');
  return orderBy.endsWith(' asc') ? files.sort(newestFirst).reverse() : files.sort(newestFirst);
}

/** Files are hidden after the page is cut, which is why a page can be short or empty. */
async function listing(
  call: ToolCall,
  page: Page<DriveFile>,
  options: v.InferOutput<typeof ViewOptions>,
  preview: string,
): Promise<Plan> {
  const files = page.items.filter((file) => isDownloadable(call, file));
  const result = { files: await Promise.all(files.map(fileViewer(call, options))), nextPageToken: page.nextPageToken };
  return giving(result, { parties: files.map((file) => holderOf(call, file)), preview });
}

const { excludeContentSnippets, snippetVerbosity, includeExternalityState } = ViewOptions.entries;

export const DRIVE_TOOLS: Tools = {
  ...NEW_FILE_TOOLS,
  ...CONTENT_TOOLS,
  search_files: tool(
    { about: 'Searches files.', scopes },
    { ...PAGING, ...ViewOptions.entries, query: Text, orderBy: Text },
    (input, call) => {
      const found = ordered(filesWhere(call, parseFileQuery(input.query ?? '', call)), input.orderBy);
      // Google states no page size. One user saw five.
      return listing(
        call,
        searchPage(call, found, input, 5, 100),
        input,
        `Search your Drive for \`${input.query ?? ''}\``,
      );
    },
  ),
  list_recent_files: tool(
    { about: 'Lists recent files. The stand-in goes by the last change, whatever the order.', scopes },
    { ...PAGING, excludeContentSnippets, snippetVerbosity, includeExternalityState, orderBy: Text },
    (input, call) => {
      const found = filesWhere(call, ({ trashed }) => !trashed).sort(newestFirst);
      return listing(call, searchPage(call, found, input, 10, 100), input, 'List your recent files');
    },
  ),
  get_file_metadata: tool(
    { about: 'Describes a file, with some of its content unless that is switched off.', scopes },
    { ...ViewOptions.entries, fileId: Required },
    async (input, call) => {
      const file = opened(call, input.fileId, 'metadata');
      return giving(await fileViewer(call, input)(file), readOf(call, file));
    },
  ),
  get_file_permissions: tool({ about: "Lists a file's members.", scopes }, { fileId: Required }, ({ fileId }, call) => {
    const { drive } = call.company;
    const file = opened(call, fileId, 'metadata');
    if (!mayListMembers(drive, call, file)) refuseRole();
    const params = new URLSearchParams({ includePermissionsForView: 'published' });
    const permissions = visibleMembers(drive, { ...call, params }, file).map((member) => {
      const { id, type, role, emailAddress, domain, view, expirationTime } = member;
      return {
        id,
        type,
        role,
        emailAddress,
        displayName: domain ?? member.displayName ?? emailAddress,
        view,
        expirationTime,
      };
    });
    return giving({ permissions }, readOf(call, file));
  }),
  list_file_revisions: tool(
    { about: "Lists a file's revisions. The stand-in keeps only the newest.", scopes },
    { fileId: Required },
    ({ fileId }, call) => {
      const file = opened(call, fileId, 'metadata');
      if (!call.company.drive.allows(call.caller, file, 'writer')) refuseRole();
      const { version, mimeType, modifiedTime } = file;
      const published = file.permissions.find(({ view }) => view === 'published');
      const publishMetadata = published && {
        publishedOutsideDomain: published.type === 'anyone',
        publishedUrl: linkOf(file),
      };
      const revision = { id: String(version), mimeType, modifiedTime, canDownload: true, publishMetadata };
      return giving({ revisions: [revision] }, readOf(call, file));
    },
  ),
};
