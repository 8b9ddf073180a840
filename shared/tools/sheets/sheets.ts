// What the tools ask of one spreadsheet.
import * as v from 'valibot';
import type { CallId } from '../../protocol/methods/offered-tools.ts';
import type { Agent, ToolCall } from '../agent.ts';
import { type Cells, Grids, Outline, Values, Written } from './replies.ts';

/** null leaves a cell as it is. */
export type Rows = readonly (readonly (string | number | boolean | null)[])[];

export interface Writing {
  readonly range: string;
  readonly values: Rows;
  /** Below the table that `range` touches. */
  readonly append?: boolean;
  /** Otherwise values are read as if typed. */
  readonly asText?: boolean;
}

export interface Sheets {
  readonly methods: { readonly values: CallId };
  /** Whether an append makes room for its rows. If not, it overwrites what is below the table. */
  readonly appendInserts: boolean;
  /** The sheets and the named ranges. */
  outline(): Promise<Outline>;
  /** Cells as they read. Undefined if the reply is too large. */
  values(range: string): Promise<Cells | undefined>;
  /** The same for one range on each of several sheets, with formulas in place of their results if asked. */
  grids(ranges: readonly string[], formulas: boolean): Promise<Cells[] | undefined>;
  /** Resolves with the range that was filled, if Google says. */
  write(writing: Writing): Promise<string | undefined>;
  /** Sends `requests` as one batch. */
  change(requests: readonly object[]): Promise<void>;
}

const PROPERTIES = ['sheetId', 'title', 'hidden', 'gridProperties.rowCount'].map((name) => `sheets.properties.${name}`);

const gridFields = (formulas: boolean): string[] => [
  ...PROPERTIES,
  'sheets.data.rowData.values.formattedValue',
  ...(formulas ? ['sheets.data.rowData.values.userEnteredValue.formulaValue'] : []),
];

type Calling = (method: CallId, params: object) => ToolCall;

const restSheets = (agent: Agent, call: Calling): Sheets => ({
  methods: { values: 'sheets.spreadsheets.values.get' },
  appendInserts: true,
  outline() {
    const fields = 'sheets/properties(sheetId,title,hidden,gridProperties/rowCount),namedRanges(name,range)';
    return agent.read(Outline, call('sheets.spreadsheets.get', { fields }));
  },
  values: (range) => agent.readIfSmall(Values, call('sheets.spreadsheets.values.get', { range })),
  grids(ranges, formulas) {
    const fields = gridFields(formulas).join().replaceAll('.', '/');
    return agent.readIfSmall(Grids, call('sheets.spreadsheets.get', { ranges, fields }));
  },
  write({ range, values, append, asText }) {
    const params = { range, valueInputOption: asText ? 'RAW' : 'USER_ENTERED' };
    const sent = append
      ? call('sheets.spreadsheets.values.append', { ...params, insertDataOption: 'INSERT_ROWS' })
      : call('sheets.spreadsheets.values.update', params);
    return agent.write(Written, { ...sent, body: { values } });
  },
  async change(requests) {
    await agent.write(v.unknown(), { ...call('sheets.spreadsheets.batchUpdate', {}), body: { requests } });
  },
});

/** Google's tools read every value as if typed, and a typed apostrophe keeps what follows it as text. */
const quoted = (values: Rows): Rows =>
  values.map((row) => row.map((cell) => (typeof cell === 'string' && cell ? `'${cell}` : cell)));

const mcpSheets = (agent: Agent, call: Calling): Sheets => ({
  methods: { values: 'sheets.get_values' },
  appendInserts: false,
  outline: () => agent.read(Outline, call('sheets.get_spreadsheet', { fields: [...PROPERTIES, 'namedRanges'] })),
  values: (range) => agent.readIfSmall(Values, call('sheets.get_values', { range })),
  grids(ranges, formulas) {
    const params = { ranges, includeGridData: true, fields: gridFields(formulas) };
    return agent.readIfSmall(Grids, call('sheets.get_spreadsheet', params));
  },
  write({ range, values, append, asText }) {
    const params = { range, values: asText ? quoted(values) : values };
    return agent.write(Written, call(append ? 'sheets.append_values' : 'sheets.update_values', params));
  },
  async change(requests) {
    await agent.write(v.unknown(), call('sheets.update_spreadsheet', { requests }));
  },
});

/** With `beforeWrite`, each read is one that a write will follow. */
export function sheetsOf(agent: Agent, spreadsheetId: string, reason: string, beforeWrite?: true): Sheets {
  const call: Calling = (method, params) => ({ method, params: { spreadsheetId, ...params }, reason, beforeWrite });
  return (agent.upstream === 'mcp' ? mcpSheets : restSheets)(agent, call);
}
