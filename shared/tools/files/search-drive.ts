import { fileIdOf } from '../../protocol/values/file-id.ts';
import * as v from 'valibot';
import type { Agent } from '../agent.ts';
import { lines, PAGE } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { type Drive, type DriveFile, driveOf } from './drive.ts';
import { kindOf, parseFile } from './file-link.ts';
import { showFiles } from './listing.ts';
import { folded } from './matching.ts';

export async function listFolder(agent: Agent, drive: Drive, folder: string, page?: string): Promise<string> {
  const { files, nextPageToken } = await drive.search({ folder, page });
  return showFiles(agent, files, nextPageToken);
}

async function showLinked(agent: Agent, drive: Drive, link: string, page?: string): Promise<string> {
  const { id, kind } = parseFile(link);
  const file = kind === 'folder' ? undefined : await drive.describe(id);
  const { id: folder = id, mimeType = '' } = file?.target ?? file ?? {};
  return file && kindOf(mimeType) !== 'folder' ? showFiles(agent, [file]) : listFolder(agent, drive, folder, page);
}

/** The sort is stable, so Google's order holds among equals. */
function namesFirst(files: readonly DriveFile[], words: readonly string[]): DriveFile[] {
  const wanted = words.map((word) => folded(word.replaceAll('"', '')));
  function score({ name }: DriveFile): number {
    const own = folded(name);
    return wanted.filter((word) => own.includes(word)).length + Number(own === wanted.join(' '));
  }
  return files.toSorted((a, b) => score(b) - score(a));
}

export const searchDrive = defineTool(
  {
    name: 'search_drive',
    title: 'Search Drive',
    description:
      'Finds files by words in their name or content, names first, and gives their links. It sees only the files that the user has opened to you.',
    effect: 'reads',
    methods: ['drive.files.list', 'drive.search_files'],
    takes: {
      query: v.optional(
        text("Plain words that must all occur, or a file's or folder's link. Leave out for the latest files."),
      ),
      page: PAGE,
      reason: REASON,
    },
  },
  async (agent, { query = '', page, reason }) => {
    const drive = driveOf(agent, reason);
    const isLink =
      /^\s*https?:\/\/drive\.google\.com\//.test(query) || (/^\s*\S+\/\S+\s*$/.test(query) && fileIdOf(query));
    if (isLink) return showLinked(agent, drive, query, page);
    if (/\b(?:name|title|fullText|mimeType|parentId) *(?:contains|!?=) *'|' in parents/.test(query)) {
      throw invalid(
        `query takes plain words. For Drive's query language, use google_read with ${drive.methods.search}.`,
      );
    }
    const words = query.match(/"[^"]+"|[^\s"]+/g) ?? [];
    const inContent = words.length > 0 && mayTry(agent, drive.methods.search, 'drive.search');
    const { files, nextPageToken, incompleteSearch } = await drive.search({ words, inContent, page });
    // With more than a page of matches in the content, the file of that name may be on a later one.
    const mayLackNames = agent.upstream === 'mcp' && inContent && nextPageToken && !page;
    const named = mayLackNames ? (await drive.search({ words })).files : [];
    return lines(
      incompleteSearch && 'Only the newest grants were searched. Give words from the name.',
      showFiles(agent, namesFirst([...files, ...named], words), nextPageToken),
    );
  },
);
