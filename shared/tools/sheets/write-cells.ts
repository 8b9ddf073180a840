import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import type { Agent } from '../agent.ts';
import { parseFile } from '../files/file-link.ts';
import { flag } from '../files/flag.ts';
import { unlessOffice } from '../files/office.ts';
import { asData, lines } from '../pages.ts';
import { bestEffect } from '../reach.ts';
import { defineTool, invalid, REASON, text, type ToolResult } from '../tool.ts';
import { Keeper, mayBeMade } from '../undo/keep.ts';
import { Format, formatRequests, formatsCells, isTextFormat } from './format.ts';
import { checkCount, GivenCells } from './given-cells.ts';
import { explainingRange } from './locate.ts';
import { Plan, planWrite, type Wish } from './plan-write.ts';
import { type Area, filledBy, parseRange } from '../../editors/ranges.ts';
import { anyMayBeMisread, readBack, unreadWarning } from './read-back.ts';
import { type Sheets, sheetsOf, type Writing } from './sheets.ts';
import { CellRecorder } from './undo/recorder.ts';

/** Resolves with the range that was filled, or '' if Google does not say. */
async function sendValues(agent: Agent, sheets: Sheets, { room }: Plan, writing: Writing): Promise<string> {
  if (room) {
    const startIndex = room.row - 1;
    const range = {
      sheetId: room.sheetId,
      dimension: 'ROWS',
      startIndex,
      endIndex: startIndex + writing.values.length,
    };
    await agent.step('make room', v.null(), async () => {
      await sheets.change([{ insertDimension: { range, inheritFromBefore: startIndex > 0 } }]);
      return null;
    });
  }
  const write = (): Promise<string | undefined> => explainingRange(sheets, writing.range, () => sheets.write(writing));
  return agent.step('write', v.string(), async () => (await write()) ?? '');
}

/** Once values are written, an error would make the model write them again. A held call is repeated safely. */
async function sendFormat(
  sheets: Sheets,
  format: Format,
  plan: Plan,
  cells: Area | undefined,
  hasWritten: boolean,
): Promise<string> {
  const { sheetId = 0 } = plan.formatted ?? {};
  try {
    if (!cells) throw invalid('Google did not say where the rows went. Find them, then give format with their range.');
    await sheets.change(formatRequests(format, sheetId, cells));
    return `Set the format: ${JSON.stringify(format)}.`;
  } catch (error) {
    if (!hasWritten || !(error instanceof Refusal) || error.fault === 'approval_required') throw error;
    return `Do not write the values again. The format may not be set: ${error.message}`;
  }
}

/** The cells that were written or, with no values, formatted. Undefined if Google did not say where rows went. */
function changedArea({ values, append }: Wish, plan: Plan, written = ''): Area | undefined {
  if (!values) return parseRange(plan.formatted?.range ?? '');
  const top = parseRange(written || (append ? '' : plan.range));
  return top && filledBy(top, values);
}

/** Resolves with the range that was filled, the cells that changed, and what to say of the format. */
async function send(
  agent: Agent,
  sheets: Sheets,
  wish: Wish,
  plan: Plan,
  recorder?: CellRecorder,
): Promise<{ written?: string; area?: Area; formatted?: string }> {
  const { values, append, asText, format } = wish;
  let written: string | undefined;
  const write = async (rows: Writing['values']): Promise<void> => {
    written = await sendValues(agent, sheets, plan, { range: plan.range, values: rows, append, asText });
  };
  try {
    if (values) await recorder?.lookAgainFor(() => write(values));
    if (values && written === undefined) await write(values);
  } catch (error) {
    if (mayBeMade(error)) recorder?.wrote(changedArea(wish, plan));
    throw error;
  }
  const area = changedArea(wish, plan, written);
  if (values) recorder?.wrote(area);
  const cells = values && plan.formatted?.range ? parseRange(plan.formatted.range) : area;
  await recorder?.willFormat(cells);
  const formatted = format && (await sendFormat(sheets, format, plan, cells, values !== undefined));
  return { written, area, formatted };
}

async function change(agent: Agent, id: string, wish: Wish, reason: string): Promise<ToolResult | string> {
  const { values, append, asText, format } = wish;
  const [sheets, spreadsheet] = [sheetsOf(agent, id, reason), { agent, id, reason }];
  const mayRead = bestEffect(agent, sheets.methods.values) === 'allow';
  // Over REST, a plain write stays one request.
  const looks = mayRead && agent.upstream === 'mcp';
  const keeper = await Keeper.of(agent, 'write_cells');
  const keeps = !!keeper && looks && bestEffect(agent, 'sheets.get_spreadsheet') === 'allow';
  let wasHeld = true;
  const plan = await agent.step('plan', Plan, () => {
    wasHeld = false;
    return planWrite(sheetsOf(agent, id, reason, true), wish, looks, keeps ? spreadsheet : undefined);
  });

  const recorder = keeper && new CellRecorder(spreadsheet, wish, plan, { mayRead: keeps, wasHeld });
  const { written, area, formatted } = await send(agent, sheets, wish, plan, recorder).catch(async (error: unknown) => {
    const hasChanged = error instanceof Refusal && (mayBeMade(error) || recorder?.hasWritten);
    throw keeper && hasChanged ? await keeper.stopped(error, await recorder?.made()) : error;
  });

  const typed = asText ? [] : (values ?? []);
  const readsBack = looks ? (values ?? format?.number_format) : mayRead && anyMayBeMisread(typed);
  const rows = values && `${values.length} ${values.length === 1 ? 'row' : 'rows'}`;
  const reader = {
    ...sheets,
    values: (area && recorder?.readsBack(area)) ?? ((range: string) => sheets.values(range)),
  };
  const said = lines(
    rows && `${append ? 'Added' : 'Wrote'} ${rows}${written ? ` at ${quote(written)}` : ''}.`,
    formatted,
    readsBack && area ? await readBack(reader, area, typed) : unreadWarning(typed),
    plan.lostFormulas &&
      `Values replaced these formulas. If that was not meant, write them back.\n${asData(plan.lostFormulas)}`,
  );
  return keeper ? keeper.done(said, await recorder?.made()) : said;
}

export const writeCells = defineTool(
  {
    name: 'write_cells',
    title: 'Write cells',
    description:
      'Overwrites cells in a spreadsheet, adds rows below its table, or formats cells. Values are read as if typed: = starts a formula, and 007 becomes 7.',
    effect: 'changes',
    methods: [
      'sheets.spreadsheets.values.update',
      'sheets.spreadsheets.values.append',
      'sheets.update_values',
      'sheets.append_values',
    ],
    takes: {
      file: text("The spreadsheet's link or id."),
      range: v.optional(
        text(
          "The top left cell, such as 'Sheet name'!B2. With no sheet's name, the link's sheet or the first. To append, 'Sheet name' is enough.",
        ),
      ),
      values: v.optional(
        v.pipe(
          GivenCells,
          v.minLength(1, 'has no rows'),
          v.description('Rows of cells. "" clears a cell, and null leaves it as it is.'),
        ),
      ),
      append: flag('Add new rows, and overwrite nothing.'),
      as_text: flag('Keep text exactly as given.'),
      format: v.optional(Format),
      reason: REASON,
    },
  },
  (agent, { file: given, range: givenRange = '', values, append = false, as_text, format, reason }) => {
    const { id, kind, gid } = parseFile(given);
    const range = givenRange.trim();
    if (kind && kind !== 'spreadsheet') throw invalid(`That link is to a ${kind}, and write_cells edits spreadsheets.`);
    if (!values && (append || !format)) throw invalid('values is required, unless you only give format.');
    if (values && !append && !range)
      throw invalid('range is required, so that nothing is overwritten by accident. To add rows, set append.');
    if (!values && format && formatsCells(format) && !range && !format.range)
      throw invalid('range is required, and names the cells to format, such as A1:D1.');

    if (values && agent.upstream === 'mcp') checkCount(values);

    const asText = as_text ?? isTextFormat(format);
    return unlessOffice(id, () => change(agent, id, { gid, range, values, append, asText, format }, reason));
  },
);
