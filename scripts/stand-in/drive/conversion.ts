// Between bytes and the editors' contents: what an upload becomes, and what an export gives.
import { parse as parseCsv } from 'csv-parse/sync';
import type { Media } from '../workspace/call.ts';
import type { Contents } from '../editors/contents.ts';
import { markdownOf, plainTextOf, webPageOf } from '../editors/docs/export.ts';
import { documentFromMarkdown, documentFromText } from '../editors/docs/import.ts';
import { entered } from '../editors/sheets/cell.ts';
import { newTab, type Tab, whole, widthOf } from '../editors/sheets/grid.ts';
import { shownIn } from '../editors/sheets/values.ts';
import { slidesWith, textOfSlide } from '../editors/slides/model.ts';
import { refuse } from '../workspace/refusal.ts';
import { type DriveFile, isGoogleType, TYPES } from './drive.ts';
import { pdfOf } from './pdf.ts';

const EXPORT_LIMIT = 10 * 1024 * 1024;

export function fill(file: Contents & { mimeType: string }, { type, bytes }: Media): void {
  if (!isGoogleType(file.mimeType)) file.bytes = bytes;
  else if (file.mimeType === TYPES.document) {
    file.document = (type.includes('markdown') ? documentFromMarkdown : documentFromText)(bytes.toString());
  } else if (file.mimeType === TYPES.presentation) {
    file.slides = slidesWith(bytes.toString().split('\n\n'));
  } else if (file.mimeType === TYPES.spreadsheet) {
    const delimiter = type.includes('tab-separated') ? '\t' : ',';
    const rows = parseCsv(bytes, { delimiter, bom: true, relaxColumnCount: true, relaxQuotes: true });
    file.tabs = [
      newTab(
        0,
        'Sheet1',
        rows.map((row) => row.map((text) => entered(text))),
      ),
    ];
  }
}

function separated(tabs: Tab[] = [], index: number, separator: string): string {
  const tab = tabs[index];
  const rows = tab ? shownIn({ tabs, parts: {} }, whole(tab)) : [];
  const width = widthOf(rows);
  const quoted = (text: string): string =>
    /["\r\n]/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
  return rows
    .map((row) => Array.from({ length: width }, (_, column) => quoted(String(row[column] ?? ''))).join(separator))
    .join('\r\n');
}

/** What a search by `fullText` and a PDF see. */
export function textOf({ mimeType, document, tabs = [], slides = [], bytes }: DriveFile): string {
  if (mimeType === TYPES.document) return plainTextOf(document);
  if (mimeType === TYPES.spreadsheet)
    return tabs.map((_, index) => separated(tabs, index, ' ').replaceAll('\r', '')).join('\n');
  if (mimeType === TYPES.presentation) return slides.map(textOfSlide).join('\n\n');
  return /^text\/|pdf$|json$/.test(mimeType) ? (bytes?.toString('utf8', 0, 1 << 20) ?? '') : '';
}

const markdown = ({ document }: DriveFile): string => markdownOf(document);

const pdf = (file: DriveFile): Buffer => pdfOf(textOf(file));

const EXPORTS: Readonly<Record<string, Record<string, (file: DriveFile) => string | Buffer>>> = {
  [TYPES.document]: {
    'application/pdf': pdf,
    // As Google's does, this has a byte order mark and CRLF.
    'text/plain': (file) => `\ufeff${textOf(file).replace(/\n$/, '').replaceAll('\n', '\r\n')}`,
    'text/markdown': markdown,
    'text/x-markdown': markdown,
    'text/html': ({ document }) => webPageOf(document),
  },
  [TYPES.spreadsheet]: {
    'application/pdf': pdf,
    'text/csv': ({ tabs }) => separated(tabs, 0, ','),
    'text/tab-separated-values': ({ tabs }) => separated(tabs, 0, '\t'),
  },
  [TYPES.presentation]: { 'application/pdf': pdf, 'text/plain': textOf },
  [TYPES.script]: {
    'application/vnd.google-apps.script+json': ({ script }) => JSON.stringify({ files: script?.files }),
  },
};

export function exported(file: DriveFile, type: string): Media {
  const formats =
    EXPORTS[file.mimeType] ?? refuse(403, 'fileNotExportable', 'Export only supports Docs Editors files.');
  const make = Object.hasOwn(formats, type) ? formats[type] : undefined;
  const bytes = Buffer.from(make?.(file) ?? refuse(400, 'badRequest', 'The requested conversion is not supported.'));
  if (bytes.length > EXPORT_LIMIT) refuse(403, 'exportSizeLimitExceeded', 'This file is too large to be exported.');
  return { type, bytes };
}
