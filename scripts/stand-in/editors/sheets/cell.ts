// A cell: what typing makes of text, and how a value is shown. The locale is en_US.
import { format, parseValue } from 'numfmt';
import { type Json, objectOf, unlessBare } from '../update-mask.ts';

export type Value = string | number | boolean;

export interface FullCell {
  readonly value: Value;
  readonly formula?: string;
  /** The rest of Google's CellData, such as `userEnteredFormat` and `note`. */
  readonly more?: Json;
}

/** Most cells hold only a value, and are just that value. An empty cell is the empty string. */
export type Cell = Value | FullCell;

export const full = (cell: Cell = ''): FullCell => (typeof cell === 'object' ? cell : { value: cell });

export function compact({ value, formula, more = {} }: FullCell): Cell {
  return formula || unlessBare(more) ? { value, formula, more } : value;
}

export const isEmpty = (cell: Cell = ''): boolean =>
  typeof cell === 'object' ? cell.value === '' && !cell.formula : cell === '';

export const formatOf = (cell: Cell | undefined): Json => objectOf(full(cell).more?.userEnteredFormat);

export const numberFormatOf = (cell: Cell | undefined): Json => objectOf(formatOf(cell).numberFormat);

export const withFormat = (cell: Cell | undefined, added: Json): Cell => ({
  ...full(cell),
  more: { ...full(cell).more, userEnteredFormat: { ...formatOf(cell), ...added } },
});

/** Another value in the same cell, which keeps its format and its note. */
export const holding = (cell: Cell | undefined, value: Value, formula?: string): Cell =>
  typeof cell === 'object' || formula ? compact({ value, formula, more: full(cell).more }) : value;

const DEFAULT_PATTERNS: Readonly<Record<string, string>> = {
  NUMBER: '#,##0.00',
  PERCENT: '0.00%',
  CURRENCY: '"$"#,##0.00',
  DATE: 'M/d/yyyy',
  TIME: 'h:mm:ss am/pm',
  DATE_TIME: 'M/d/yyyy H:mm:ss',
  SCIENTIFIC: '0.00E+00',
};

/** Sheets gives a cell the format that its text was typed in. `id` is the format's number in ECMA-376. */
function typedFormat(text: string, id: number | undefined): Json | undefined {
  const decimals = /\.\d/.test(text) ? '.00' : '';
  const [currency] = /[$€£¥]/.exec(text) ?? [];
  if (currency) return { type: 'CURRENCY', pattern: `"${currency}"#,##0${decimals}` };
  if (text.includes('%')) return { type: 'PERCENT', pattern: `0${decimals}%` };
  if (id === 3 || id === 4) return { type: 'NUMBER', pattern: `#,##0${decimals}` };
  if (id === 11) return { type: 'SCIENTIFIC', pattern: DEFAULT_PATTERNS.SCIENTIFIC };
  if (id === undefined || id < 14) return undefined;
  const time = `h:mm${/:\d+:/.test(text) ? ':ss' : ''}${/[ap]m$/i.test(text) ? ' am/pm' : ''}`;
  const numeric = id === 16 ? 'm/d' : 'm/d/yyyy';
  const spelled = id === 16 ? 'mmm d' : 'mmm d, yyyy';
  const date = /^\d{4}-/.test(text) ? 'yyyy-mm-dd' : /[a-z]{3}/i.test(text) ? spelled : numeric;
  if (id <= 17) return { type: 'DATE', pattern: date };
  return id === 22 ? { type: 'DATE_TIME', pattern: `${date} ${time}` } : { type: 'TIME', pattern: time };
}

/** As if a person typed it into a cell. */
export function entered(text: Value, cell?: Cell): Cell {
  if (typeof text !== 'string') return holding(cell, text);
  if (text.startsWith("'")) return holding(cell, text.slice(1));
  if (/^=./s.test(text)) return holding(cell, '', text);
  const { type } = typeof cell === 'object' ? numberFormatOf(cell) : {};
  if (type === 'TEXT') return holding(cell, text);
  if (/^-?\d{1,15}(\.\d+)?$/.test(text)) return holding(cell, Number(text));
  const parsed = text.length < 40 && /\d|^(true|false)$/i.test(text) ? parseValue(text) : undefined;
  if (!parsed) return /^\+./.test(text) ? holding(cell, '', `=${text}`) : holding(cell, text);
  const numberFormat = typedFormat(text.trim(), 'formatId' in parsed ? parsed.formatId : undefined);
  const filled = holding(cell, parsed.value);
  return numberFormat && numberFormat.type !== type ? withFormat(filled, { numberFormat }) : filled;
}

function plainNumber(value: number): string {
  if (Math.abs(value) >= 1e15) return format('0.#####E+00', value).replace('.E', 'E');
  return String(Math.abs(value) >= 1e10 ? Math.round(value) : Number(value.toPrecision(10)));
}

export function formatted(value: Value, { type, pattern }: Json = {}): string {
  if (typeof value !== 'number') return typeof value === 'boolean' ? String(value).toUpperCase() : value;
  const chosen = type !== 'TEXT' && (pattern || DEFAULT_PATTERNS[String(type)]);
  return typeof chosen === 'string' ? format(chosen, value, { throws: false }) : plainNumber(value);
}
