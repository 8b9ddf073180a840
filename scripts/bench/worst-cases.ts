// The inputs that cost the broker most for their size, each within the stated limits.
import { BATCH_UPDATE, DRAFT, type LargeCall, MIB, TINY_OBJECTS } from './large-calls.ts';

export const filled = (bytes: number, unit: string): string => unit.repeat(Math.floor(bytes / Buffer.byteLength(unit)));

const inBatch = (title: string, mib: number, request: (bytes: number) => object): LargeCall => ({
  title,
  mib,
  method: BATCH_UPDATE.method,
  parts: (bytes, spreadsheetId) => ({ params: { spreadsheetId }, body: { requests: [request(bytes)] } }),
});

const asDraft = (title: string, mib: number, mime: (bytes: number) => string): LargeCall => ({
  title,
  mib,
  method: DRAFT.method,
  parts: (bytes) => ({ body: { message: { raw: Buffer.from(mime(bytes)).toString('base64url') } } }),
});

const asCells = (title: string, mib: number, values: (bytes: number) => string[][]): LargeCall => ({
  title,
  mib,
  method: 'sheets.spreadsheets.values.update',
  parts: (bytes, spreadsheetId) => ({
    params: { spreadsheetId, range: 'A1', valueInputOption: 'USER_ENTERED' },
    body: { values: values(bytes) },
  }),
});

/** It makes a call wait for approval, which costs a digest and a preview as well. */
const FETCHES = '=IMAGE("https://example.org/x")';

export const WORST_CALLS: readonly LargeCall[] = [
  inBatch('comment of signs', 11, (bytes) => ({ insertComment: { content: filled(bytes, '!+') } })),
  DRAFT,
  asDraft('draft of addresses', 1.9, (bytes) => `To: ${filled(bytes, ';1@')}\r\n\r\nHi`),
  asDraft('draft of headers', DRAFT.mib, (bytes) => `${filled(bytes, 'X-A: b\r\n')}\r\nHi`),
  inBatch('pasted table', 11, (bytes) => ({ pasteData: { html: true, data: filled(bytes, '<td>é+</td>') } })),
  asCells('cell of right-to-left marks', 11, (bytes) => [[FETCHES, filled(bytes, `א${'a\u200f'.repeat(19)}`)]]),
  asCells('held write of tiny cells', 6, (bytes) => [
    [FETCHES],
    ...Array.from({ length: Math.floor(bytes / 600) }, () => Array.from({ length: 100 }, () => '=é')),
  ]),
  BATCH_UPDATE,
  TINY_OBJECTS,
];

export const MAIL_MIB = 1.3;

/** Each of its lines stands within 190 quotes. */
export const strangersMail = (fraction: number): string =>
  `From: eve@example.org\r\nSubject: Hello\r\nContent-Type: text/html\r\n\r\n${'<blockquote>'.repeat(190)}<pre>${filled(MAIL_MIB * MIB * fraction, 'a\n')}`;
