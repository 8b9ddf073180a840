import * as v from 'valibot';
import { parseFile } from './file-link.ts';
import { inFolder, listFiles, literal } from './listing.ts';
import { PAGE } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';

export const searchDrive = defineTool(
  {
    name: 'search_drive',
    title: 'Search Drive',
    description:
      'Finds files by words in their name or content, and gives their names, types and links. It sees only files that are shared with the address from whoami.',
    effect: 'reads',
    methods: ['drive.files.list'],
    takes: {
      query: v.optional(text("Plain words that must all occur, or a folder's link. Leave out for the latest files.")),
      page: PAGE,
      reason: REASON,
    },
  },
  (agent, { query = '', page, reason }) => {
    if (/^\s*https?:\/\/drive\.google\.com\//.test(query))
      return listFiles(agent, [inFolder(parseFile(query).id)], page, reason);
    if (/\b(?:name|fullText|mimeType) *(?:contains|!?=) *'|' in parents/.test(query)) {
      throw invalid("query takes plain words. For Drive's query language, use google_read with drive.files.list.");
    }
    const searchesContent = mayTry(agent, 'drive.files.list', 'drive.search');
    const terms = (query.match(/"[^"]+"|[^\s"]+/g) ?? []).map((words) => {
      // In a name, Google also matches the start of a word.
      const inName = `name contains ${literal(words.replaceAll('"', ''))}`;
      return searchesContent ? `(${inName} or fullText contains ${literal(words)})` : inName;
    });
    return listFiles(agent, terms, page, reason);
  },
);
