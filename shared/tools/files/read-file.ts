import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import { fileLink } from '../../protocol/values/file-id.ts';
import type { MethodId } from '../../protocol/methods/offered.ts';
import { quote } from '../../text/plain-text.ts';
import { type Agent, Text } from '../agent.ts';
import { formText, presentationText, scriptText } from './editors.ts';
import { type Kind, kindOf, type NamedFile, parseFile, shortType } from './file-link.ts';
import { inFolder, listFiles } from './listing.ts';
import { readSpreadsheet } from '../sheets/spreadsheet.ts';
import { fillPage, lines, PAGE, placeOf, showPage } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { isText, pageOfReply, withoutPictures } from './streamed-text.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';

interface Reading {
  readonly range?: string;
  readonly page?: string;
  readonly reason: string;
}

const AS_TEXT = { presentation: presentationText, form: formText, script: scriptText };

async function readAs(kind: Kind, agent: Agent, file: NamedFile, { range, page, reason }: Reading): Promise<string> {
  if (kind === 'folder') return listFiles(agent, [inFolder(file.id)], page, reason);
  const from = placeOf(page);
  if (kind === 'spreadsheet') return readSpreadsheet(agent, file, from, reason, range);
  if (kind === 'document') {
    const params = { fileId: file.id, mimeType: 'text/markdown' };
    const reply = await agent.call({ method: 'drive.files.export', params, reason });
    return showPage(await pageOfReply(reply, from, withoutPictures()), from);
  }
  const parts = await AS_TEXT[kind](agent, file.id, reason);
  return lines(
    kind === 'form' && 'For the responses, use google_read with forms.forms.responses.list.',
    showPage(fillPage(parts.slice(from.item - 1), from), from),
  );
}

const DriveFile = v.object({
  mimeType: Text,
  shortcutDetails: v.optional(v.object({ targetId: Text, targetMimeType: Text })),
});

async function readByDriveType(agent: Agent, file: NamedFile, reading: Reading): Promise<string> {
  const { page, reason } = reading;
  const params = { fileId: file.id, fields: 'mimeType,shortcutDetails' };
  const found = await agent.read(DriveFile, { method: 'drive.files.get', params, reason });
  const { targetId: id = file.id, targetMimeType: mimeType = found.mimeType } = found.shortcutDetails ?? {};
  const kind = kindOf(mimeType);
  if (kind) return readAs(kind, agent, { ...file, id }, reading);
  if (!isText(mimeType)) {
    throw invalid(
      `This file's type is ${quote(shortType(mimeType))}, and these tools carry only text. The user can open it at ${fileLink(id)} and, for a PDF or an Office file, save it as a Google document.`,
    );
  }
  const from = placeOf(page);
  const reply = await agent.call({ method: 'drive.files.get', params: { fileId: id, alt: 'media' }, reason });
  return showPage(await pageOfReply(reply, from), from);
}

/** The call that shows whether a file is of this kind, where Drive may not be asked. */
const PROBES: readonly (readonly [Kind, MethodId])[] = [
  ['spreadsheet', 'sheets.spreadsheets.values.get'],
  ['presentation', 'slides.presentations.get'],
  ['form', 'forms.forms.get'],
  ['document', 'drive.files.export'],
];

async function readByTrying(agent: Agent, file: NamedFile, reading: Reading): Promise<string> {
  const kinds = PROBES.filter(([kind, method]) => mayTry(agent, method, kind === 'document' ? 'doc.pull' : undefined));
  for (const [index, [kind]] of kinds.entries()) {
    try {
      return await readAs(kind, agent, file, reading);
    } catch (error) {
      if (!isRefusal(error, 'google_error') || index === kinds.length - 1) throw error;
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
      'Reads a Google document as Markdown, a sheet as CSV, and slides, a form, a script or a text file as text. Lists a folder. It cannot read PDFs, images or Office files.',
    effect: 'reads',
    methods: [...PROBES.map(([, method]) => method), 'drive.files.get', 'script.projects.getContent'],
    takes: {
      file: text("The file's link, as the user pasted it, or its id."),
      range: v.optional(
        text(
          "For a spreadsheet: 'Sheet name', 'Sheet name'!A1:D50 or A1:D50. By default, the link's sheet or the first.",
        ),
      ),
      page: PAGE,
      reason: REASON,
    },
  },
  (agent, { file: given, ...reading }) => {
    const file = parseFile(given);
    const kind = file.kind ?? (reading.range ? 'spreadsheet' : undefined);
    if (kind) return readAs(kind, agent, file, reading);
    return (mayTry(agent, 'drive.files.get') ? readByDriveType : readByTrying)(agent, file, reading);
  },
);
