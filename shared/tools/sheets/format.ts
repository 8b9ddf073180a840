// The `format` argument of write_cells, as Google's requests.
import * as v from 'valibot';
import { isObject } from '../../broker/calls/request/body.ts';
import { text } from '../tool.ts';
import { type Area, gridRange } from '../../editors/ranges.ts';

const COUNT = 'must be a whole number, 0 or more';

const ENTRIES = {
  bold: v.optional(v.boolean('must be true or false')),
  number_format: v.optional(text('Such as $#,##0.00, 0% or yyyy-mm-dd.', 200)),
  frozen_rows: v.optional(
    v.pipe(
      v.number(COUNT),
      v.check((rows) => Number.isInteger(rows) && rows >= 0, COUNT),
    ),
  ),
  range: v.optional(text('By default, the cells written, or those of range.')),
};

export const Format = v.pipe(
  v.unknown(),
  v.check(
    (given) => isObject(given) && Object.keys(given).every((name) => Object.hasOwn(ENTRIES, name)),
    'is an object that takes bold, number_format, frozen_rows and range',
  ),
  // Some models send null for each field that they leave out.
  v.transform((given) => Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== null))),
  v.strictObject(ENTRIES),
  v.check(
    (format) => (format.bold ?? format.number_format ?? format.frozen_rows) !== undefined,
    'needs bold, number_format or frozen_rows',
  ),
);
export type Format = v.InferOutput<typeof Format>;

export const formatsCells = ({ bold, number_format }: Format): boolean => (bold ?? number_format) !== undefined;

/** A model may give a type's name, which as a pattern would garble every cell. The locale then decides the pattern. */
const TYPES = ['TEXT', 'NUMBER', 'PERCENT', 'CURRENCY', 'DATE', 'TIME', 'DATE_TIME', 'SCIENTIFIC'];

function numberFormat(given: string): { type: string; pattern?: string } | undefined {
  if (/^(?:general|automatic|)$/i.test(given)) return undefined;
  const named = given === '@' ? 'TEXT' : TYPES.find((type) => type === given.toUpperCase());
  if (named) return { type: named };
  const marks = given.replace(/"[^"]*"|\\.|\[[^\]]{3,}\]/g, '');
  const [hasTime, hasDate] = [/[hs]/i.test(marks), /[yd]|mmm/i.test(marks)];
  const dated = hasDate && hasTime ? 'DATE_TIME' : hasDate ? 'DATE' : 'TIME';
  const type = (hasDate || hasTime) && !/#|^[^s]*0/i.test(marks) ? dated : marks.includes('%') ? 'PERCENT' : 'NUMBER';
  return { type, pattern: given };
}

export const isTextFormat = (format?: Format): boolean => numberFormat(format?.number_format ?? '')?.type === 'TEXT';

export function formatRequests(format: Format, sheetId: number, area: Area): object[] {
  const { bold, number_format: pattern, frozen_rows: frozenRowCount } = format;
  const repeat = (field: string, userEnteredFormat: object): object => ({
    repeatCell: { range: gridRange(sheetId, area), cell: { userEnteredFormat }, fields: `userEnteredFormat.${field}` },
  });
  const freeze = {
    updateSheetProperties: {
      properties: { sheetId, gridProperties: { frozenRowCount } },
      fields: 'gridProperties.frozenRowCount',
    },
  };
  const asked = pattern === undefined ? undefined : numberFormat(pattern);
  return [
    ...(bold === undefined ? [] : [repeat('textFormat.bold', { textFormat: { bold } })]),
    ...(pattern === undefined ? [] : [repeat('numberFormat', asked ? { numberFormat: asked } : {})]),
    ...(frozenRowCount === undefined ? [] : [freeze]),
  ];
}
