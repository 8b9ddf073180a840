// What each request of a Docs batch does to the text. Each returns false, and changes nothing, where it cannot tell.
import * as v from 'valibot';
import { type Json, jsonIn, listIn, textIn } from '../outline.ts';
import { CELL, END, type MarkedText, ROW, TABLE } from './marked-text.ts';

export interface Texts {
  readonly all: readonly MarkedText[];
  /** The segment that a location or a range is in. */
  of(location: unknown): MarkedText | undefined;
}

type Request = (fields: Json, texts: Texts) => boolean;

const Index = v.pipe(v.number(), v.integer(), v.minValue(0));
const isIndex = (value: unknown): value is number => v.is(Index, value);

const MAX_MATCHES = 500;
const MAX_CELLS = 10_000;

/** Google drops these, which shifts every later index. */
// eslint-disable-next-line no-control-regex
const storable = (text: unknown): string => textIn(text).replace(/[\0-\x08\x0c-\x1f\ue000-\uf8ff]/g, '');

const inserts =
  (content: (fields: Json, text: MarkedText) => string | undefined): Request =>
  (fields, texts) => {
    const { location, endOfSegmentLocation } = fields;
    const text = !location !== !endOfSegmentLocation && texts.of(location ?? endOfSegmentLocation);
    if (!text) return false;
    const index = location ? (jsonIn(location).index ?? 0) : text.current.length - 1;
    const added = content(fields, text);
    if (!isIndex(index) || !text.at(index) || added === undefined) return false;
    text.insert(index, added);
    return true;
  };

export function rangeIn({ range }: Json, texts: Texts): { text: MarkedText; start: number; end: number } | undefined {
  const [text, { startIndex: start = 0, endIndex: end }] = [texts.of(range), jsonIn(range)];
  return text && isIndex(start) && isIndex(end) && start < end && text.at(end - 1) ? { text, start, end } : undefined;
}

const emptyRow = (columns: number): string => ROW + `${CELL}\n`.repeat(columns);

interface TableCell {
  readonly text: MarkedText;
  readonly row: number;
  readonly column: number;
  readonly start: number;
  /** For each row: its own index, those of its cells, and the one after it. */
  readonly rows: readonly (readonly number[])[];
}

function cellIn({ tableCellLocation }: Json, texts: Texts): TableCell | undefined {
  const { tableStartLocation, rowIndex: row = 0, columnIndex: column = 0 } = jsonIn(tableCellLocation);
  const [text, start] = [texts.of(tableStartLocation), jsonIn(tableStartLocation).index];
  const current = text?.current ?? '';
  if (
    !text ||
    !isIndex(start) ||
    text.hasMergedCells(start) ||
    !isIndex(row) ||
    !isIndex(column) ||
    current[start] !== TABLE
  )
    return undefined;
  const rows: number[][] = [];
  for (let [index, depth] = [start + 1, 1]; depth > 0 && index < current.length; index++) {
    const mark = current[index];
    if (depth === 1 && (mark === ROW || mark === CELL || mark === END)) rows.at(-1)?.push(index);
    if (depth === 1 && mark === ROW) rows.push([index]);
    depth += Number(mark === TABLE) - Number(mark === END);
  }
  const isRegular = rows.length <= MAX_MATCHES && rows.every(({ length }) => length === rows[0]?.length);
  return isRegular && column + 2 < (rows[row]?.length ?? 0) ? { text, row, column, start, rows } : undefined;
}

const inTable =
  (change: (cell: TableCell, fields: Json) => void): Request =>
  (fields, texts) => {
    const cell = cellIn(fields, texts);
    if (cell) change(cell, fields);
    return !!cell;
  };

const removeTable = ({ text, start, rows }: TableCell): void => text.remove(start, (rows.at(-1)?.at(-1) ?? 0) + 1);

const replaceAllText: Request = ({ containsText, replaceText, tabsCriteria }, { all }) => {
  const { text: sought, matchCase, searchByRegex } = jsonIn(containsText);
  const tabs = listIn(jsonIn(tabsCriteria).tabIds);
  // An agent's regular expression is never run here, and Google does not say how it matches across paragraphs.
  if (searchByRegex || typeof sought !== 'string' || !/^[^\n\ue000-\uf8ff]{1,2000}$/.test(sought)) return false;
  if (!tabs.every((tab) => all.some(({ segment }) => segment.tabId === tab))) return false;
  const pattern = new RegExp(
    sought.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'),
    String(matchCase) === 'true' ? 'gu' : 'giu',
  );
  const matches: [MarkedText, number, number][] = [];
  for (const text of all.filter(({ segment }) => tabs.length === 0 || tabs.includes(segment.tabId))) {
    for (const { 0: found, index } of text.current.matchAll(pattern)) {
      if (matches.push([text, index, index + found.length]) > MAX_MATCHES) return false;
    }
  }
  const replacement = storable(replaceText);
  if (matches.length * replacement.length > 2 ** 20) return false;
  for (const [text, start, end] of matches.reverse()) {
    text.insert(end, replacement);
    text.remove(start, end);
  }
  return true;
};

/** The tabs that begin a paragraph become its level. */
const createParagraphBullets: Request = (fields, texts) => {
  const range = rangeIn(fields, texts);
  if (!range) return false;
  const { text, start, end } = range;
  const { current } = text;
  const first = start === 0 ? 0 : current.lastIndexOf('\n', start - 1) + 1;
  const indents = [
    ...current.slice(first, current.indexOf('\n', end - 1)).matchAll(/(?<=^|\n)([\ue000-\ue004]*)(\t+)/g),
  ]
    .map(({ 1: marks = '', 2: tabs = '', index }) => [first + index + marks.length, tabs.length] as const)
    .filter(([index]) => index < end);
  if (indents.length > MAX_MATCHES) return false;
  for (const [index, length] of indents.reverse()) text.remove(index, index + length);
  return true;
};

export const TEXT_REQUESTS: ReadonlyMap<string, Request> = new Map(
  Object.entries<Request>({
    insertText: inserts(({ text }) => storable(text)),
    deleteContentRange(fields, texts) {
      const range = rangeIn(fields, texts);
      range?.text.remove(range.start, range.end);
      return !!range;
    },
    replaceAllText,
    createParagraphBullets,
    insertInlineImage: inserts(({ uri }, text) => text.object(`[picture from ${textIn(uri)}]`)),
    insertPerson: inserts(({ personProperties }, text) => text.object(`[@${textIn(jsonIn(personProperties).email)}]`)),
    insertRichLink: inserts(({ richLinkProperties }, text) =>
      text.object(`[@${textIn(jsonIn(richLinkProperties).uri)}]`),
    ),
    insertPageBreak: inserts((_, text) => `${text.object('[page break]')}\n`),
    insertSectionBreak: inserts((_, text) => `\n${text.object('[section break]')}`),
    insertTable: inserts(({ rows, columns }) =>
      isIndex(rows) && isIndex(columns) && rows * columns > 0 && rows * columns <= MAX_CELLS
        ? `\n${TABLE}${emptyRow(columns).repeat(rows)}${END}`
        : undefined,
    ),
    insertTableRow: inTable(({ text, rows, row }, { insertBelow }) => {
      const marks = rows[row] ?? [];
      text.insert(marks.at(String(insertBelow) === 'true' ? -1 : 0) ?? 0, emptyRow(marks.length - 2));
    }),
    deleteTableRow: inTable((cell) => {
      const marks = cell.rows[cell.row] ?? [];
      if (cell.rows.length === 1) removeTable(cell);
      else cell.text.remove(marks[0] ?? 0, marks.at(-1) ?? 0);
    }),
    insertTableColumn: inTable(({ text, rows, column }, { insertRight }) => {
      for (const marks of rows.toReversed())
        text.insert(marks[column + (String(insertRight) === 'true' ? 2 : 1)] ?? 0, `${CELL}\n`);
    }),
    deleteTableColumn: inTable((cell) => {
      if (cell.rows[0]?.length === 3) return removeTable(cell);
      for (const marks of cell.rows.toReversed())
        cell.text.remove(marks[cell.column + 1] ?? 0, marks[cell.column + 2] ?? 0);
    }),
  }),
);

/** They change how a range of text looks. */
export const STYLE_REQUESTS = [
  'updateTextStyle',
  'updateParagraphStyle',
  'createParagraphBullets',
  'deleteParagraphBullets',
];

/** They neither change text nor move an index. */
export const STILL_REQUESTS = `insertComment addCommentReply updateCommentPost deleteComment deleteCommentReply
  createNamedRange deleteNamedRange replaceImage deletePositionedObject pinTableHeaderRows updateDocumentStyle
  updateNamedStyle updateSectionStyle updateTableCellStyle updateTableColumnProperties updateTableRowStyle`.split(
  /\s+/,
);
