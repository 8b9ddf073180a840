// The arguments and documents that cost the agents' tools most, each within the stated limits.
import { linkTo } from './tools.ts';
import { filled } from './worst-cases.ts';

export interface WorstTool {
  readonly title: string;
  readonly name: string;
  /** `part` is 1 for the largest. */
  readonly input: (part: number) => object;
  readonly expected: RegExp;
  /** Otherwise in the checked set-up. */
  readonly overRest?: true;
}

export const FILES = { sheet: 'worst-sheet', notes: 'worst-notes', deck: 'worst-deck', long: 'worst-long' };

/** Their JSON is just under 4 MiB, the most that goes to a thread. */
export const LONG_LINES = 8500;

const cells = (title: string, rows: number, row: readonly unknown[], more = {}): WorstTool => ({
  title: `write_cells with ${title}`,
  name: 'write_cells',
  input: (part) => ({
    file: linkTo('spreadsheets', FILES.sheet),
    range: 'Sheet1!A1',
    values: Array.from({ length: Math.ceil(part * rows) }, () => row),
    ...more,
  }),
  expected: /^Wrote/,
});

const newFile = (title: string, kind: string, unit: string): WorstTool => ({
  title: `create_file with 300,000 characters of ${title}`,
  name: 'create_file',
  input: (part) => ({ title: 'Worst', kind, content: filled(part * 300_000, unit) }),
  expected: /^Made/,
});

const slides = (title: string, unit: string): WorstTool => ({
  title: `add_slides with 30,000 characters of ${title}`,
  name: 'add_slides',
  input: (part) => ({ file: linkTo('presentation', FILES.deck), content: `# A\n${filled(part * 29_990, unit)}` }),
  expected: /^Added/,
});

const edit = (title: string, markdown: (part: number) => string): WorstTool => ({
  title: `edit_document with ${title}`,
  name: 'edit_document',
  input: (part) => ({ file: linkTo('document', FILES.notes), edits: [{ old: '', new: markdown(part) }] }),
  expected: /^Edited/,
});

export const WORST_TOOLS: readonly WorstTool[] = [
  { ...cells('11 MiB of tiny cells, over REST', 57_000, Array(100).fill(1)), overRest: true },
  cells('200,000 rows as text', 200_000, ['1-2'], { as_text: true }),
  newFile('CSV in tiny rows', 'spreadsheet', '01\n'),
  newFile('Markdown marks', 'document', '*a* [b](c) '),
  slides('list items', '- *a*\n'),
  edit('2,000 lines of marks', (part) => `- ${'*a* b '.repeat(7)}\n`.repeat(part * 2000)),
  {
    title: 'edit_document with text that is not in a document of 4 MiB',
    name: 'edit_document',
    input: (part) => ({
      file: linkTo('document', part < 1 ? `${FILES.long}-tenth` : FILES.long),
      edits: [{ old: 'Line 101x. The figs', new: 'Row' }],
    }),
    expected: /is not in the document/,
  },
];
