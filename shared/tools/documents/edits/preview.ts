// A passage as it reads after its edits.
import type { Block, Paragraph } from '../../../editors/documents/content.ts';
import { type Line, writeBlocks } from '../model/markdown.ts';
import { keyOfMarks } from '../../../editors/documents/marks.ts';
import type { Run } from '../../../editors/documents/runs.ts';
import { align } from './align.ts';
import type { NewBlock, NewParagraph } from './atoms.ts';

const MARGIN = 120;
const LONGEST = 1500;

function asParagraph({ heading, item, atoms }: NewParagraph): Paragraph {
  const runs: (Run & { text: string; end: number })[] = [];
  for (const { text, marks, source, picture } of atoms) {
    const last = runs.at(-1);
    const object = picture ? 'inline' : source?.run.object;
    const start = last?.end ?? 0;
    if (last && !object && !last.object && keyOfMarks(last.marks) === keyOfMarks(marks)) {
      last.text += text;
      last.end += text.length;
    } else {
      const shown = picture ? '![picture]' : text;
      runs.push({ start, end: start + shown.length, text: shown, marks, style: {}, object });
    }
  }
  return { kind: 'paragraph', heading, item, runs, start: 0, end: 0, namedStyle: '', isPinned: false };
}

function asBlock(block: NewBlock): Block {
  if (block.kind === 'paragraph') return asParagraph(block);
  const rows = block.rows.map((row) => ({
    start: 0,
    end: 0,
    cells: row.map((cell) => ({ start: 0, paragraphs: cell.map(asParagraph) })),
  }));
  return { kind: 'table', start: 0, end: 0, rows };
}

/** What differs, with a little around it. */
function excerpt(old: string, now: string): string {
  let [head, tail] = [0, 0];
  const most = Math.min(old.length, now.length);
  while (head < most && old[head] === now[head]) head++;
  while (head + tail < most && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const [from, to] = [Math.max(head - MARGIN, 0), Math.min(now.length - tail + MARGIN, now.length)];
  const middle =
    to - from > LONGEST
      ? `${now.slice(from, from + LONGEST / 2)} […] ${now.slice(to - LONGEST / 2, to)}`
      : now.slice(from, to);
  return `${from > 0 ? '…' : ''}${middle}${to < now.length ? '…' : ''}`.replace(/\p{Cs}/gu, '');
}

/** Each changed place. Where lines were only removed, it shows those that are now neighbours. */
export function previewOf(text: string, lines: readonly Line[], wanted: readonly NewBlock[]): string[] {
  const linesOf = (markdown: string): { key: string; text: string }[] =>
    (markdown.match(/[^\n]+\n*/g) ?? []).map((line) => ({ key: line.trimEnd(), text: line }));
  const before = linesOf(text.slice(lines[0]?.from ?? 0, lines.at(-1)?.to ?? 0));
  const hunks = align(before, linesOf(writeBlocks(wanted.map(asBlock)).text));
  const whole = (all: readonly { text: string }[] = []): string => all.map((line) => line.text).join('');
  return hunks.flatMap(({ old, wanted: now, isSame }, index) => {
    if (isSame) return [];
    if (now.length > 0) return [excerpt(whole(old).trimEnd(), whole(now).trimEnd())];
    const [above, below] = [whole(hunks[index - 1]?.wanted.slice(-1)), whole(hunks[index + 1]?.wanted.slice(0, 1))];
    return [excerpt(`${above}\0${below}`, `${above}${below}`).trimEnd()];
  });
}
