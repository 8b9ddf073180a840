// The CSV that a new spreadsheet is made from. Google guesses an upload's separator, so it gets plain commas.
import * as v from 'valibot';
import { quote } from '../../text/plain-text.ts';
import { defineWork } from '../long-work/work.ts';
import { invalid } from '../tool.ts';
import { cellName, widthOf } from '../../editors/ranges.ts';

export interface GivenTable {
  readonly rows: readonly (readonly string[])[];
  /** What the model should know about how it was read. */
  readonly notes: readonly string[];
}

const SEPARATORS = ['\t', ';', ',', '|'];

/** How many rows have the commonest width that is over one. */
function commonestWidth(rows: GivenTable['rows']): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { length } of rows) if (length > 1) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width = 1, count = 0] = [...counts].toSorted((a, b) => b[1] - a[1])[0] ?? [];
  return { width, count };
}

/** The one that splits the most lines into the same number of cells. */
function separatorOf(text: string): string {
  const unquoted = text.slice(0, 50_000).replace(/(?<=^|[\t;,|] ?)"[^"]*(?:""[^"]*)*"/gm, 'x');
  const sample = unquoted.split('\n').filter((line) => line.trim());
  const fits = SEPARATORS.map((separator) => ({
    separator,
    ...commonestWidth(sample.map((line) => line.split(separator))),
  }));
  // One semicolon in a column of sentences separates nothing.
  const likely = fits.filter(({ count }) => count * 2 > sample.length || (count > 1 && count * 3 >= sample.length));
  const comma = fits.filter(({ separator }) => separator === ',');
  return [...likely, ...comma].toSorted((a, b) => b.count - a.count || b.width - a.width)[0]?.separator ?? ',';
}

async function rowsIn(text: string, delimiter = separatorOf(text)): Promise<string[][]> {
  const { parse, CsvError } = await import('csv-parse/sync');
  // "a", "b" is a common way to type a row.
  const ltrim = delimiter !== '\t' && text.includes(`${delimiter} `);
  try {
    return parse(text, { delimiter, ltrim, record_delimiter: '\n', relax_column_count: true, relax_quotes: true });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const row = Number(error.records) + 1;
    throw invalid(`content is not CSV: a quote in row ${row} is never closed. Inside quotes, write a quote as "".`);
  }
}

function isMarkdownTable(text: string): boolean {
  const [header = '', rule = ''] = text.trimStart().split('\n', 2);
  return header.includes('|') && rule.includes('|') && rule.includes('-') && /^[-|: ]+$/.test(rule);
}

const markdownRows = (text: string): string[][] =>
  text
    .trim()
    .split('\n')
    .toSpliced(1, 1)
    .map((line) =>
      line
        .trim()
        .replace(/^\||(?<!\\)\|$/g, '')
        .split(/(?<!\\)\|/),
    )
    .map((cells) => cells.map((cell) => cell.trim().replaceAll('\\|', '|')));

function firstCell(rows: GivenTable['rows'], pattern: RegExp): string | undefined {
  const row = rows.findIndex((cells) => cells.some((cell) => pattern.test(cell)));
  const column = rows[row]?.findIndex((cell) => pattern.test(cell)) ?? 0;
  return row < 0 ? undefined : `${quote(rows[row]?.[column] ?? '')} in ${cellName(undefined, column, row + 1)}`;
}

function notesOn(rows: GivenTable['rows']): string[] {
  const filled = rows.map((cells) => cells.slice(0, cells.findLastIndex(Boolean) + 1));
  const header = widthOf(filled.slice(0, filled.findIndex(({ length }) => length > 1) + 1));
  const usual = Math.max(header, commonestWidth(rows).width);
  const wide = filled.findIndex(({ length }) => length > usual);
  const local = firstCell(rows, /^\D{0,2}(?:\d[\d. \u00a0\u202f']*,\d+|\d{1,2}[./-]\d{1,2}[./-]\d{2,4})\D{0,2}$/);
  const odd = firstCell(rows, /^(?:−[\d.,]+|[\d.,]+-|[０-９][０-９．.]*)$/);
  return [
    odd && `Sheets keeps a number such as ${odd} as text, which a sum leaves out. Write it as -1234.5.`,
    wide >= 0 && `Row ${wide + 1} has more cells than the header. If a cell of it holds a comma, it needed quotes.`,
    local && `Sheets reads a value such as ${local} by the user's locale. Check it, or use 1234.5 and 2030-01-31.`,
  ].filter((note) => typeof note === 'string');
}

export async function parseTable(content: string): Promise<GivenTable> {
  if (content.includes('\0')) throw invalid('content must be CSV as text, and this holds binary data or UTF-16.');
  const plain = content.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const unfenced = /^\s*```\w*\n([^]*)\n```\s*$/.exec(plain)?.[1] ?? plain;
  // Excel takes a first line such as sep=; for the separator.
  const [line = '', named] = /^"?sep=(.)"?\n/i.exec(unfenced) ?? [];
  const text = unfenced.slice(line.length);
  const rows = isMarkdownTable(text) ? markdownRows(text) : await rowsIn(text, named);
  return { rows, notes: notesOn(rows) };
}

export const asCsv = (rows: GivenTable['rows']): string =>
  rows
    .map(
      (cells) =>
        `${cells.map((cell) => (/[",;|\t\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join()}\n`,
    )
    .join('');

/** Codes that Google's import would turn into other numbers or dates: 02138, +4915112345, 17 digits, 12E3, 1-2. */
export const isCode = (cell: string): boolean =>
  /^(?:0\d+|\+\d[\d ()-]{6,}|\d{16,}|\d+E\d+|\d{1,2}[-/]\d{1,2})$/.test(cell);

export const READING_TABLE = defineWork({
  name: 'table',
  input: v.string(),
  output: v.object({
    csv: v.string(),
    notes: v.array(v.string()),
    /** `values` has each code in its place, and null for every other cell. */
    codes: v.optional(v.object({ example: v.string(), values: v.array(v.array(v.nullable(v.string()))) })),
  }),
  async run(content) {
    const { rows, notes } = await parseTable(content);
    const [csv, example] = [asCsv(rows), rows.flat().find(isCode)];
    if (example === undefined) return { csv, notes: [...notes] };
    const values = rows.map((cells) => cells.map((cell) => (isCode(cell) ? cell : null)));
    return { csv, notes: [...notes], codes: { example, values } };
  },
});
