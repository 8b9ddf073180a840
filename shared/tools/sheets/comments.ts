// A spreadsheet's comments, and the cell that a new one belongs on.
import * as v from 'valibot';
import { quote } from '../../text/plain-text.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { inContent } from '../files/content.ts';
import type { NamedFile } from '../files/file-link.ts';
import { folded } from '../files/matching.ts';
import { type Anchor, Thread, threadText } from '../files/threads.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import { runsOf, searchedAreas } from './find-rows.ts';
import { locate, sheetNamed } from './locate.ts';
import { cellName, leftOf, parseRange } from '../../editors/ranges.ts';
import { GridRange, type Outline } from './replies.ts';
import type { Sheets } from './sheets.ts';

const Commented = inContent(
  v.object({
    comments: listOf(Thread),
    sheets: listOf(
      v.object({
        properties: v.object({ title: Text }),
        commentAnchors: listOf(v.object({ anchorId: Text, range: v.optional(GridRange) })),
      }),
    ),
  }),
);

/** One text for each thread. */
export async function sheetComments(agent: Agent, spreadsheetId: string, reason: string): Promise<string[]> {
  const fields = ['comments', 'sheets.properties.title', 'sheets.commentAnchors'];
  const params = { spreadsheetId, commentsIncluded: true, fields };
  const { comments, sheets } = await agent.read(Commented, { method: 'sheets.get_spreadsheet', params, reason });
  const cells = new Map(
    sheets.flatMap(({ properties, commentAnchors }) =>
      commentAnchors.map(({ anchorId, range }) => [
        anchorId,
        range && oneLine(cellName(properties.title, range.startColumnIndex, range.startRowIndex + 1)),
      ]),
    ),
  );
  return comments.map((thread) => `${threadText(thread, cells.get(thread.anchorId))}\n`);
}

function anchorAt(outline: Outline, gid: number | undefined, cell: string): Anchor {
  const { area, sheet } = locate(outline, gid, cell);
  const coordinate = { sheetId: sheet.sheetId, rowIndex: area.firstRow - 1, columnIndex: leftOf(area) };
  return { place: quote(cellName(sheet.title, coordinate.columnIndex, area.firstRow)), fields: { coordinate } };
}

/** `quoted` is a cell's text, or its address. Text such as Q3 is an address only if no cell says it. */
export async function cellAnchor(sheets: Sheets, { gid }: NamedFile, quoted = ''): Promise<Anchor> {
  const outline = await sheets.outline();
  const address = parseRange(quoted);
  if (!quoted || (address?.columns && address.sheet && sheetNamed(outline, address.sheet))) {
    return anchorAt(outline, gid, quoted);
  }
  const wanted = folded(quoted);
  const [whole, partial]: [string[], string[]] = [[], []];
  for await (const run of runsOf(sheets, searchedAreas(outline, gid, ''), { item: 1, offset: 0 })) {
    if ('next' in run)
      throw invalid("The spreadsheet is too large to search. Give a cell in quote, such as 'Sheet1'!B2.");
    for (const [row, cells] of run.rows.entries()) {
      for (const [column, cell] of cells.map(folded).entries()) {
        const found = cell === wanted ? whole : partial;
        if (cell.includes(wanted) && found.length < 20) found.push(cellName(run.area.sheet, column, run.first + row));
      }
    }
  }
  const isAddress = address?.columns && address.sheet === undefined;
  const [cell, ...others] = whole.length > 0 ? whole : isAddress ? [quoted] : partial;
  if (!cell) throw invalid(`No cell holds ${quote(quoted)}. Give a cell's text in quote, or its address.`);
  if (others.length === 0) return anchorAt(outline, gid, cell);
  throw invalid(
    `Several cells hold ${quote(quoted)}. Give one address in quote.\n${asData(lines(...[cell, ...others].map((one) => oneLine(one))))}`,
  );
}
