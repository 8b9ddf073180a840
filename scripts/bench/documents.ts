// The CPU that it takes to work out an edit, in a document and in one ten times as long.
import * as v from 'valibot';
import { type Edit, planEdits } from '../../shared/tools/documents/edits/plan.ts';
import { tabsOf } from '../../shared/editors/documents/content.ts';
import { DocumentJson } from '../../shared/editors/documents/docs-json.ts';
import { documentFromMarkdown } from '../stand-in/editors/docs/import.ts';
import { tabsView } from '../stand-in/editors/docs/view.ts';
import { inTurns, median, ratio, type Result } from './result.ts';

const LINES = 300;
const prose = (line: number): string =>
  line % 20 ? `Line ${line}. It’s **some** text, as text goes.` : `## Part ${line}.`;
const row = (line: number): string => `| Row ${line}. | open |${line ? '' : '\n| --- | --- |'}`;

const JOBS: readonly (readonly [string, (line: number) => string, Edit])[] = [
  ['a word under a heading', prose, { old: 'Line 101.', new: 'Row 101.', section: 'Part 100.' }],
  ['text that is quoted loosely', prose, { old: "Line 101. It's some", new: "Line 101. It's no" }],
  ['a cell', row, { old: 'Row 101.|open', new: 'Row 101.|done' }],
];

function editing(count: number, line: (index: number) => string, edit: Edit): () => Promise<number> {
  const markdown = Array.from({ length: count }, (_, index) => line(index)).join('\n');
  const reply = JSON.stringify({ tabs: tabsView(documentFromMarkdown(markdown, '\n')) });
  return async () => {
    const started = process.cpuUsage();
    const { requests } = planEdits(tabsOf(v.parse(DocumentJson, JSON.parse(reply))), [edit]);
    if (requests.length === 0) throw new Error('The edit changed nothing.');
    const { user, system } = process.cpuUsage(started);
    return (user + system) / 1000;
  };
}

export async function documentGrowth(): Promise<Result[]> {
  const results: Result[] = [];
  for (const [name, line, edit] of JOBS) {
    const sides = [editing(LINES, line, edit), editing(10 * LINES, line, edit)];
    const [short = NaN, long = NaN] = (await inTurns(7, sides)).map(median);
    results.push(ratio(`CPU to edit a document at 10x: ${name}`, ['≤', 12], long, short, 'ms'));
  }
  return results;
}
