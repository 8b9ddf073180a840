import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import type { AnyCommand } from '../../protocol/commands.ts';
import type { CallId } from '../../protocol/methods/offered-tools.ts';
import type { Agent } from '../agent.ts';
import { readDocument } from '../documents/read.ts';
import { fillPage, lines, PAGE, placeOf, showPage } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { sheetComments } from '../sheets/comments.ts';
import { findRows } from '../sheets/find-rows.ts';
import { explainingRange } from '../sheets/locate.ts';
import { sheetsOf } from '../sheets/sheets.ts';
import { readSpreadsheet } from '../sheets/spreadsheet.ts';
import { presentationText } from '../slides/presentation.ts';
import { slidesOf } from '../slides/slides.ts';
import { defineTool, REASON, text, type ToolResult } from '../tool.ts';
import { driveOf } from './drive.ts';
import { type Kind, kindOf, type NamedFile, parseFile } from './file-link.ts';
import { flag } from './flag.ts';
import { formText, scriptText } from './forms-and-scripts.ts';
import { isNotGoogleFile } from './office.ts';
import { listFolder } from './search-drive.ts';
import { readStoredFile } from './stored-file.ts';
import { pageOfReply, withoutPictures } from './streamed-text.ts';

interface Reading {
  readonly range?: string;
  readonly section?: string;
  readonly find?: string;
  readonly formulas?: boolean;
  readonly comments?: boolean;
  readonly page?: string;
  readonly reason: string;
}

const OPTIONS = ['range', 'section', 'find', 'formulas', 'comments'] as const;
type Option = (typeof OPTIONS)[number];

function showParts(parts: readonly string[], page: string | undefined): string {
  const from = placeOf(page);
  return showPage(fillPage(parts.slice(from.item - 1), from), from);
}

async function document(agent: Agent, { id, tab }: NamedFile, reading: Reading): Promise<string> {
  const { section, comments, page, reason } = reading;
  if (agent.upstream === 'mcp') return readDocument(agent, { id, tab, section, comments, page, reason });
  const from = placeOf(page);
  const reply = await agent.call({
    method: 'drive.files.export',
    params: { fileId: id, mimeType: 'text/markdown' },
    reason,
  });
  return lines(
    tab && tab !== 't.0' && 'The link names one tab, but this is the whole document, as Google exports it.',
    showPage(await pageOfReply(reply, from, withoutPictures()), from),
  );
}

async function spreadsheet(agent: Agent, file: NamedFile, reading: Reading): Promise<string> {
  const { range, section, find, formulas, comments, page, reason } = reading;
  if (comments) {
    const threads = await sheetComments(agent, file.id, reason);
    if (threads.length > 0)
      return `These are the comments. Leave out comments to read the cells.\n${showParts(threads, page)}`;
  }
  const sheets = sheetsOf(agent, file.id, reason);
  const asked = { range: (range ?? section ?? '').trim(), formulas, from: placeOf(page) };
  return lines(
    comments && 'There are no comments.',
    await explainingRange(sheets, asked.range, () =>
      find ? findRows(sheets, file, asked, find) : readSpreadsheet(sheets, file, asked),
    ),
  );
}

interface Reader {
  readonly takes: readonly Option[];
  read(agent: Agent, file: NamedFile, reading: Reading): Promise<string>;
}

const READERS: Readonly<Record<Kind, Reader>> = {
  document: { takes: ['section', 'comments'], read: document },
  spreadsheet: { takes: OPTIONS, read: spreadsheet },
  presentation: {
    takes: ['section', 'comments'],
    read: async (agent, { id }, reading) =>
      showParts(await presentationText(slidesOf(agent, id, reading.reason), reading), reading.page),
  },
  form: {
    takes: [],
    read: async (agent, { id }, { page, reason }) =>
      `For the responses, use google_read with forms.forms.responses.list.\n${showParts(await formText(agent, id, reason), page)}`,
  },
  script: {
    takes: [],
    read: async (agent, { id }, { page, reason }) => showParts(await scriptText(agent, id, reason), page),
  },
  folder: { takes: [], read: (agent, { id }, { page, reason }) => listFolder(agent, driveOf(agent, reason), id, page) },
};

/** A model that asked for a part must not take the whole for it. */
function unused(reading: Reading, takes: readonly Option[]): string {
  const names = OPTIONS.filter((name) => reading[name] && !takes.includes(name));
  return names.length > 0 ? `This type of file takes no ${names.join(' or ')}, so it is read without.` : '';
}

async function readAs(kind: Kind, agent: Agent, file: NamedFile, reading: Reading): Promise<string> {
  return lines(unused(reading, READERS[kind].takes), await READERS[kind].read(agent, file, reading));
}

async function readByDriveType(agent: Agent, file: NamedFile, reading: Reading): Promise<string | ToolResult> {
  const { find, page, reason } = reading;
  const found = await driveOf(agent, reason).follow(file.id);
  const kind = kindOf(found.mimeType);
  if (kind) return readAs(kind, agent, { ...file, id: found.id }, reading);
  const result = await readStoredFile(agent, found, { from: placeOf(page), find, reason });
  return { ...result, text: lines(unused(reading, ['find']), result.text) };
}

/** On either upstream, the calls that show whether a file is of this kind, where Drive may not be asked. */
const PROBES: readonly (readonly [Kind, Record<Agent['upstream'], CallId>, AnyCommand?])[] = [
  ['spreadsheet', { rest: 'sheets.spreadsheets.values.get', mcp: 'sheets.get_values' }],
  ['presentation', { rest: 'slides.presentations.get', mcp: 'slides.read_presentation' }],
  ['form', { rest: 'forms.forms.get', mcp: 'forms.forms.get' }],
  ['document', { rest: 'drive.files.export', mcp: 'docs.read_doc' }, 'doc.pull'],
];

async function readByTrying(agent: Agent, file: NamedFile, reading: Reading): Promise<string | ToolResult> {
  const kinds = PROBES.filter(([, methods, command]) => mayTry(agent, methods[agent.upstream], command));
  for (const [index, [kind]] of kinds.entries()) {
    try {
      return await readAs(kind, agent, file, reading);
    } catch (error) {
      if (!isRefusal(error, 'google_error') || (index === kinds.length - 1 && !isNotGoogleFile(error))) throw error;
    }
  }
  // This is refused, with the cause.
  return readByDriveType(agent, file, reading);
}

export const readFile = defineTool(
  {
    name: 'read_file',
    title: 'Read a file',
    description:
      'Reads a Google document as Markdown, a sheet as CSV, and slides, a form, a script, a PDF, an Office or text file as text. Shows a picture. Lists a folder.',
    effect: 'reads',
    methods: [
      ...PROBES.flatMap(([, methods]) => Object.values(methods)),
      'drive.files.get',
      'drive.get_file_metadata',
      'script.projects.getContent',
    ],
    needsMcp: ['section', 'comments'],
    takes: {
      file: text("The file's link, as the user pasted it, or its id."),
      range: v.optional(
        text(
          "For a spreadsheet: 'Sheet name', 'Sheet name'!A1:D50 or A1:D50. By default, the link's sheet or the first.",
        ),
      ),
      section: v.optional(text("A document's heading or a slide's title. Gives only that part.")),
      find: v.optional(text("Gives only a spreadsheet's header and the rows that hold this text, with their numbers.")),
      formulas: flag('Show formulas in place of their results.'),
      comments: flag('Give the comments, with their ids.'),
      page: PAGE,
      reason: REASON,
    },
  },
  async (agent, { file: given, ...reading }) => {
    const file = parseFile(given);
    const mayAskDrive = mayTry(agent, driveOf(agent, reading.reason).methods.describe);
    const kind = file.kind ?? (reading.range ? 'spreadsheet' : undefined);
    if (!kind) return (mayAskDrive ? readByDriveType : readByTrying)(agent, file, reading);
    try {
      return await readAs(kind, agent, file, reading);
    } catch (error) {
      // A range only suggests a spreadsheet. The id may be a shortcut's, or a CSV file's.
      const wasGuess = !file.kind && mayAskDrive && isRefusal(error, 'google_error') && !/range/i.test(error.message);
      if (!wasGuess && !isNotGoogleFile(error)) throw error;
      return readByDriveType(agent, file, reading);
    }
  },
);
