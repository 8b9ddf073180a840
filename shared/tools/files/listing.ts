// Files as a table.
import type { Agent } from '../agent.ts';
import { asData, lines, more, oneLine } from '../pages.ts';
import type { DriveFile } from './drive.ts';
import { shortType } from './file-link.ts';
import { accountToShareWith } from './sharing.ts';

const OFFICE_TYPES: ReadonlyMap<string, string> = new Map([
  ['application/vnd.openxmlformats-officedocument.wordprocessingml.document', 'Word'],
  ['application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', 'Excel'],
  ['application/vnd.openxmlformats-officedocument.presentationml.presentation', 'PowerPoint'],
]);

const typeName = (mimeType: string): string => OFFICE_TYPES.get(mimeType) ?? oneLine(shortType(mimeType));

function sizeText(bytes: number | undefined): string {
  if (bytes === undefined || Number.isNaN(bytes)) return '';
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_500 ? `${Math.round(bytes / 1000)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

const COLUMNS: Readonly<Record<string, (file: DriveFile) => string>> = {
  name: ({ name }) => oneLine(name).replaceAll('|', '\\|'),
  type: ({ mimeType, target }) => (target ? `shortcut to ${typeName(target.mimeType)}` : typeName(mimeType)),
  owner: ({ owner = '' }) => oneLine(owner),
  changed: ({ changed }) => changed.slice(0, 10),
  size: ({ bytes }) => sizeText(bytes),
  link: ({ link }) => link,
};

export function showFiles(agent: Agent, files: readonly DriveFile[], nextPageToken = ''): string {
  const columns = Object.entries(COLUMNS).filter(([name]) => agent.upstream === 'mcp' || !/owner|size/.test(name));
  // Google's pages can repeat a file.
  const distinct = [...new Map(files.map((file) => [file.id, file])).values()];
  const rows = distinct.map((file) => columns.map(([, cell]) => cell(file)).join(' | '));
  if (rows.length > 0)
    return lines(asData(lines(columns.map(([name]) => name).join(' | '), ...rows)), more(nextPageToken));
  if (nextPageToken) return lines('This page has no files.', more(nextPageToken));
  if (agent.broker.settings.FILE_ACCESS === 'granted') {
    return "No files were found. Only granted files can be. ask_for_files with query searches the user's whole Drive.";
  }
  const account = accountToShareWith(agent);
  return `No files were found.${account ? ` Only those that are shared with ${account} can be.` : ''}`;
}
