import * as v from 'valibot';
import { canAskFor } from '../../broker/calls/granted/needs.ts';
import { fileIdOf, fileLink } from '../../protocol/values/file-id.ts';
import { quote } from '../../text/plain-text.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { addresses, defineTool, invalid, REASON, text } from '../tool.ts';

const MAX_FILES = 20;

export const askForFiles = defineTool(
  {
    name: 'ask_for_files',
    title: 'Ask for files',
    description:
      'Asks the user to grant files or folders: several links at once, or words to search their whole Drive for, from which they pick. Use it when search_drive finds nothing. Give the user the link, then repeat it to learn what was granted.',
    effect: 'reads',
    isListed: ({ broker, caller }) => broker.settings.FILE_ACCESS === 'granted' && canAskFor(caller, 'read'),
    takes: {
      files: addresses('Links or ids.'),
      query: v.optional(text('In place of files.', 500)),
      access: v.optional(v.picklist(['read', 'edit'], 'must be read or edit'), 'read'),
      reason: REASON,
    },
  },
  async (agent, { files, query, access, reason }) => {
    if (agent.broker.settings.FILE_ACCESS !== 'granted')
      throw invalid('Files are not granted here. whoami says how the user can share one.');
    const search = query?.trim() || undefined;
    if (files.length > 0 === !!search) throw invalid('Give either files or query.');
    if (files.length > MAX_FILES) throw invalid(`files has over ${MAX_FILES} entries. Ask for their folder instead.`);
    const ids = [...new Set(files.map((file) => fileIdOf(file) ?? notALink(file)))];
    const granted = await agent.askForFiles({ ids, search, access, reason });
    const left = ids.filter((id) => !granted.some((file) => file.id === id));
    return lines(
      granted.length > 0 && `Granted, to ${access}:`,
      granted.length > 0 &&
        asData(
          granted.map(({ id, name }) => [name && oneLine(name), fileLink(id)].filter(Boolean).join(' | ')).join('\n'),
        ),
      left.length > 0 && `Not granted: ${left.join(', ')}. Ask the user to check those links.`,
    );
  },
);

function notALink(given: string): never {
  throw invalid(`${quote(given)} is not a file's link or id. To search by name, give query.`);
}
