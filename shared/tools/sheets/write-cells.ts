import * as v from 'valibot';
import { quote } from '../../text/plain-text.ts';
import { type Agent, Text } from '../agent.ts';
import { type NamedFile, parseFile } from '../files/file-link.ts';
import { mayNameSheet, parseRange, quoteSheet } from './ranges.ts';
import { outlineOf, sheetNamed, sheetWithId } from './spreadsheet.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';

const ROWS = 'must be a list of rows, each a list of cells';
const Cell = v.union([v.string(), v.number(), v.boolean(), v.null()], 'must be text, a number, true, false or null');

const Updated = v.object({ updatedRange: Text });
const Written = v.union([
  v.pipe(
    v.object({ updates: Updated }),
    v.transform(({ updates }) => updates),
  ),
  Updated,
]);

/** Cells with no sheet's name are on the link's sheet. Google would take the first. */
async function fullRange(
  agent: Agent,
  { id, gid }: NamedFile,
  range: string,
  append: boolean,
  reason: string,
): Promise<string> {
  const area = parseRange(range);
  const lacksSheet = !range || (area && area.sheet === undefined);
  const isUnclear = mayNameSheet(range);
  if (!lacksSheet || (gid === undefined && !isUnclear)) return range || 'A1';
  const outline = await outlineOf(agent, id, reason);
  const named = isUnclear && sheetNamed(outline, range);
  if (named && append) return quoteSheet(named);
  if (named) {
    const cell = range.toUpperCase();
    throw invalid(
      `${cell} is a sheet's name here, and also a cell. Name both, as in '${cell}'!A1 or 'Sheet name'!${cell}.`,
    );
  }
  const sheet = quoteSheet(sheetWithId(outline, gid));
  return range ? `${sheet}!${range}` : sheet;
}

export const writeCells = defineTool(
  {
    name: 'write_cells',
    title: 'Write cells',
    description:
      "Overwrites cells in a spreadsheet, or adds rows below its table. Values are read as if typed: = starts a formula, and a leading ' keeps text such as 007 as it is.",
    effect: 'changes',
    methods: ['sheets.spreadsheets.values.update', 'sheets.spreadsheets.values.append'],
    takes: {
      file: text("The spreadsheet's link, as the user pasted it, or its id."),
      range: v.optional(
        text(
          "The top left cell, such as 'Sheet name'!B2. With no sheet's name, the link's sheet or the first. To append, 'Sheet name' is enough.",
        ),
      ),
      values: v.pipe(
        v.array(v.array(Cell, ROWS), ROWS),
        v.minLength(1, 'has no rows'),
        v.description('Rows of cells. "" clears a cell, and null leaves it as it is.'),
      ),
      append: v.optional(
        v.pipe(v.boolean('must be true or false'), v.description('Add new rows, and overwrite nothing.')),
      ),
      reason: REASON,
    },
  },
  async (agent, { file: given, range = '', values, append = false, reason }) => {
    const file = parseFile(given);
    if (file.kind && file.kind !== 'spreadsheet')
      throw invalid(`That link is to a ${file.kind}. Edit it with google_write.`);
    if (!append && !range.trim())
      throw invalid('range is required, so that nothing is overwritten by accident. To add rows, set append.');
    const params = {
      spreadsheetId: file.id,
      range: await fullRange(agent, file, range.trim(), append, reason),
      valueInputOption: 'USER_ENTERED',
      ...(append && { insertDataOption: 'INSERT_ROWS' }),
    };
    const method = append ? 'sheets.spreadsheets.values.append' : 'sheets.spreadsheets.values.update';
    const written = await agent.write(Written, { method, params, body: { values }, reason });
    const rows = `${values.length} ${values.length === 1 ? 'row' : 'rows'}`;
    return `${append ? 'Added' : 'Wrote'} ${rows}${written?.updatedRange ? ` at ${quote(written.updatedRange)}` : ''}.`;
  },
);
