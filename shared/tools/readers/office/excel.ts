// Each sheet as CSV, with cells as Excel shows them: a stored 0.15 may read 15%, and 2138 may read 02138.
import type { Element } from 'domhandler';
import { DomUtils } from 'htmlparser2';
import { format, getFormatDateInfo, isDateFormat } from 'numfmt';
import { MAX_TEXT } from '../reading.ts';
import { type Archive, childAt, childrenOf, isOn, targetsOf } from './archive.ts';

/** The formats that a file names only by number (ECMA-376, 18.8.30). The reader's country chooses how dates look. */
const BUILT_IN: Readonly<Record<string, string>> = {
  ...{ 1: '0', 2: '0.00', 3: '#,##0', 4: '#,##0.00', 9: '0%', 10: '0.00%', 11: '0.00E+00', 12: '# ?/?' },
  ...{ 13: '# ??/??', 18: 'h:mm AM/PM', 19: 'h:mm:ss AM/PM', 20: 'h:mm', 21: 'h:mm:ss', 22: 'yyyy-mm-dd hh:mm' },
  ...{ 32: 'h:mm', 33: 'h:mm:ss', 37: '#,##0', 38: '#,##0', 39: '#,##0.00', 40: '#,##0.00', 45: 'mm:ss' },
  ...{ 46: '[h]:mm:ss', 47: 'mm:ss.0', 48: '##0.0E+0' },
  ...Object.fromEntries([14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58].map((id) => [id, 'yyyy-mm-dd'])),
};

/** From the first day of 1900 to that of 1904, where old Macs count from. */
const DAYS_TO_1904 = 1462;

interface Book {
  readonly strings: readonly string[];
  /** By a cell's style. */
  readonly patterns: readonly string[];
  readonly firstDay: number;
  /** Its writer left the formulas for Excel to work out. */
  readonly isUncalculated: boolean;
}

export function excelText(archive: Archive, main: string): string {
  const relations = archive.relations(main);
  const inPart = (type: string, name: string): Iterable<Element> => {
    const [path] = targetsOf(relations, type);
    return path ? archive.elements(path, name) : [];
  };
  const [workbook] = [...archive.elements(main, 'workbook')];
  const book = {
    strings: Array.from(inPart('sharedStrings', 'si'), stringOf),
    patterns: [...inPart('styles', 'styleSheet')].flatMap(patternsOf),
    firstDay: isOn(childAt(workbook, 'workbookPr')?.attribs.date1904) ? DAYS_TO_1904 : 0,
    isUncalculated: isOn(childAt(workbook, 'calcPr')?.attribs.fullCalcOnLoad),
  };
  let text = '';
  for (const { attribs } of childrenOf(childAt(workbook, 'sheets'), 'sheet')) {
    if (text.length > MAX_TEXT) break;
    const path = relations.get(attribs['r:id'] ?? '')?.target ?? '';
    const content = [
      sheetText(archive, path, book) || '[It has no cells.]',
      ...commentsOn(archive, path),
      ...textBoxesOn(archive, path),
    ];
    text += `--- Sheet: ${attribs.name}${/hidden/i.test(attribs.state ?? '') ? ' (hidden)' : ''}\n${content.join('\n')}\n\n`;
  }
  return text.trimEnd();
}

/** Without the pronunciations that Japanese files hold beside the text. */
function stringOf(item: Element | undefined): string {
  const parts = childrenOf(item).filter(({ name }) => name === 't' || name === 'r');
  return unescaped(DomUtils.textContent(parts.flatMap((part) => (part.name === 't' ? part : childrenOf(part, 't')))));
}

const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))).replace(/\r\n?/g, '\n');

function patternsOf(styles: Element): string[] {
  const own = new Map(
    childrenOf(childAt(styles, 'numFmts')).map(({ attribs }) => [attribs.numFmtId, attribs.formatCode]),
  );
  return childrenOf(childAt(styles, 'cellXfs')).map(({ attribs: { numFmtId = '0' } }) => {
    const pattern = own.get(numFmtId) ?? BUILT_IN[numFmtId] ?? 'General';
    // A currency names its country, whose decimal comma numfmt would use. Excel does not.
    if (!isDateFormat(pattern)) return pattern.replace(/(\[\$[^\]-]*)-[^\]]*\]/g, '$1]').replaceAll('[$]', '');
    // 01/02/24 means another day in another country.
    const { day, month, year, hours, seconds } = getFormatDateInfo(pattern);
    return month && (day || year) ? `yyyy-mm-dd${hours ? ' hh:mm' : ''}${seconds ? ':ss' : ''}` : pattern;
  });
}

function cellText(cell: Element, { strings, patterns, firstDay, isUncalculated }: Book): string {
  const { t: type = 'n', s: style = '0' } = cell.attribs;
  if (type === 'inlineStr') return stringOf(childAt(cell, 'is'));
  const value = DomUtils.textContent(childAt(cell, 'v') ?? []);
  const formula = childAt(cell, 'f');
  // A program that writes a formula need not work it out.
  if (value === '') return formula && type !== 'str' ? `=${DomUtils.textContent(formula)}` : '';
  // XlsxWriter stores 0 for every result that it was not given.
  if (formula && isUncalculated && value === '0') return `=${DomUtils.textContent(formula)}`;
  if (type === 's') return strings[Number(value)] ?? '';
  if (type === 'b') return isOn(value) ? 'TRUE' : 'FALSE';
  if (type !== 'n' || Number.isNaN(Number(value))) return unescaped(value);
  const pattern = patterns[Number(style)] ?? 'General';
  // Excel keeps 15 digits, and shows fewer only for want of room.
  const plain = String(Number.isInteger(Number(value)) ? Number(value) : Number(Number(value).toPrecision(15)));
  if (/^(?:general|@)$/i.test(pattern)) return plain;
  const number = Number(value) + (pattern.startsWith('yyyy') ? firstDay : 0);
  const shown = format(pattern, number, { throws: false, invalid: plain, overflow: plain, nbsp: false }).trim();
  // Accounts may show a loss by its colour alone.
  if (number < 0 && /[1-9]/.test(shown) && !/[-−(▲△]/.test(shown)) return `-${shown}`;
  return shown || (Number(value) === 0 ? '' : `[hidden: ${plain}]`);
}

const columnOf = (name: string): number =>
  [...name.replace(/\d+$/, '').slice(0, 3)].reduce((sum, letter) => sum * 26 + parseInt(letter, 36) - 9, 0) - 1;

const nameOf = (column: number): string =>
  column > 0 ? nameOf(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26)) : '';

const quoted = (cell: string): string => (/[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

function sheetText(archive: Archive, path: string, book: Book): string {
  let [text, number, last] = ['', 0, 0];
  const relations = archive.relations(path);
  for (const element of archive.elements(path, 'col', 'row', 'hyperlink')) {
    const { hidden, r, min, max, ref } = element.attribs;
    if (element.name === 'hyperlink') {
      const link = relations.get(element.attribs['r:id'] ?? '')?.target;
      if (link) text += `[Link in ${ref}: ${link}]\n`;
      continue;
    }
    if (element.name === 'col') {
      const columns = [...new Set([nameOf(Number(min)), nameOf(Number(max))])].join(' to ');
      if (isOn(hidden)) text += `[Hidden columns: ${columns}]\n`;
      continue;
    }
    number = Number(r) || number + 1;
    const cells: string[] = [];
    let column = -1;
    for (const cell of childrenOf(element, 'c')) {
      column = cell.attribs.r ? columnOf(cell.attribs.r) : column + 1;
      const shown = cellText(cell, book);
      if (shown) cells[column] = quoted(shown);
    }
    if (cells.length === 0) continue;
    const empty = Math.max(0, number - last - 1);
    text += empty > 3 ? `[Rows ${last + 1} to ${number - 1} are empty.]\n` : '\n'.repeat(empty);
    text += isOn(hidden) ? `[hidden: ${cells.join(',').replaceAll(']', ')')}]\n` : `${cells.join(',')}\n`;
    last = number;
    if (text.length > MAX_TEXT) break;
  }
  return text.trimEnd();
}

function textBoxesOn(archive: Archive, sheet: string): string[] {
  return targetsOf(archive.relations(sheet), 'drawing')
    .flatMap((path) => [...archive.elements(path, 'txBody')])
    .map((box) => childrenOf(box, 'p').map(stringOf).join('\n').trim())
    .flatMap((text) => (text ? `[Text box: ${text}]` : []));
}

const commentsOn = (archive: Archive, sheet: string): string[] =>
  targetsOf(archive.relations(sheet), 'comments')
    .flatMap((path) => [...archive.elements(path, 'comment')])
    .map((comment) => `[Comment on ${comment.attribs.ref}: ${stringOf(childAt(comment, 'text')).trim()}]`);
