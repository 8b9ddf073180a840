import * as v from 'valibot';
import { fileLink } from '../../protocol/values/file-id.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { asData, lines, more, oneLine } from '../pages.ts';
import { shortType } from './file-link.ts';

const Listing = v.object({
  nextPageToken: Text,
  files: listOf(v.object({ id: Text, name: Text, mimeType: Text, modifiedTime: Text, webViewLink: Text })),
});

/** A value in Drive's query language. */
export const literal = (value: string): string => `'${value.replace(/['\\]/g, '\\$&')}'`;

export const inFolder = (id: string): string => `${literal(id)} in parents`;

export async function listFiles(
  agent: Agent,
  terms: readonly string[],
  page: string | undefined,
  reason: string,
): Promise<string> {
  const q = [...terms, 'trashed = false'].join(' and ');
  const params = {
    q,
    corpora: 'allDrives',
    pageSize: 50,
    fields: 'nextPageToken,files(id,name,mimeType,modifiedTime,webViewLink)',
    // Google sorts a search of content by relevance, and refuses any other order.
    ...(!q.includes('fullText') && { orderBy: 'modifiedTime desc' }),
    ...(page && { pageToken: page }),
  };
  const { files, nextPageToken } = await agent.read(Listing, { method: 'drive.files.list', params, reason });
  const rows = files.map(({ id, name, mimeType, modifiedTime, webViewLink }) =>
    [oneLine(name), oneLine(shortType(mimeType)), modifiedTime.slice(0, 10), webViewLink || fileLink(id)].join(' | '),
  );
  return lines(
    rows.length > 0
      ? asData(lines('name | type | changed | link', ...rows))
      : 'No files were found. Only those that are shared with the address from whoami can be.',
    more(nextPageToken),
  );
}
