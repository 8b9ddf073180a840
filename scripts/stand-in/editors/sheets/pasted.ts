// The cells that pasted text holds.
import { parse as parseCsv } from 'csv-parse/sync';
import { DomUtils, parseDocument } from 'htmlparser2';
import { cannot } from '../../workspace/refusal.ts';

export function rowsInText(text: string, delimiter: string): string[][] {
  try {
    return parseCsv(text, { delimiter, relaxColumnCount: true, relaxQuotes: true });
  } catch {
    return cannot('paste text whose quotes are not closed');
  }
}

/** Only the text of each cell. HTML with no table fills one cell. */
export function rowsInHtml(markup: string): string[][] {
  const page = parseDocument(markup);
  const rows = DomUtils.getElementsByTagName('tr', page);
  return (rows.length > 0 ? rows : [page]).map((row) => {
    const cells = DomUtils.getElementsByTagName((name) => name === 'td' || name === 'th', row);
    return (cells.length > 0 ? cells : [row]).map((cell) => DomUtils.textContent(cell).trim());
  });
}
