// Works out the requests for a list of edits. Each edit names its place in the document as it was read.
import type { Tab } from '../../../editors/documents/content.ts';
import { type Flow, indexAt, type Markdown, type Span, toMarkdown } from '../model/markdown.ts';
import { refused } from './atoms.ts';
import { changeBlocks } from './blocks.ts';
import { carryOver, type Replacement } from './forgiving.ts';
import { type Finder, finderOf } from './match.ts';
import { passageOf } from './passage.ts';
import { previewOf } from './preview.ts';
import { requestOf } from './steps.ts';

export interface Edit {
  readonly old: string;
  readonly new: string;
  readonly section?: string;
}

export interface Plan {
  readonly requests: Record<string, unknown>[];
  /** The changed places as they will read, in order. */
  readonly passages: string[];
  /** The number of an item that starts a new list, where that is not 1. */
  readonly lostNumber?: number;
}

interface Located extends Span {
  readonly name: string;
  readonly flow: Flow;
  readonly replacements: readonly Replacement[];
}

const normal = (text: string): string => text.toWellFormed().replace(/\r\n?/g, '\n');

/** Without what lies outside the segment, such as a footnote's label. */
function clipped(text: string, { from, to, text: given }: Replacement, flow: Flow, name: string): Replacement {
  const [head, tail] = [text.slice(from, Math.max(flow.from, from)), text.slice(Math.min(flow.to, to), to)];
  const keeps = (edge: string, isKept: boolean): boolean => isKept || !edge.trim();
  if (!keeps(head, given.startsWith(head)) || !keeps(tail, given.endsWith(tail))) {
    throw refused(`${name} reaches past the text of one tab, footnote, header or footer. Make an edit for each.`);
  }
  const inner = given.slice(
    given.startsWith(head) ? head.length : 0,
    given.endsWith(tail) ? given.length - tail.length : undefined,
  );
  return { from: from + head.length, to: Math.max(to - tail.length, from + head.length), text: inner };
}

/** Removing a line's end does not join it to the next. */
function replacementOf(text: string, { from, to }: Span, given: string): Replacement {
  const isLineStart = from === 0 || text[from - 1] === '\n';
  const newlines = /\n*$/.exec(text.slice(Math.max(to - 2, from), to))?.[0].length ?? 0;
  if (given || isLineStart) return { from, to, text: given };
  return { from, to: Math.max(to - newlines, from), text: given };
}

function locate({ text, flows }: Markdown, finder: Finder, edit: Edit, name: string): Located {
  const [old, given] = [normal(edit.old), normal(edit.new)];
  const section = edit.section?.trim() ? finder.section(edit.section) : undefined;
  if (!old) {
    const flow = section?.flow ?? flows.findLast(({ segment }) => !segment.label);
    if (!flow || !given.trim()) throw refused(`${name} has neither old nor new text.`);
    const to = section?.to ?? flow.to;
    return { name, flow, from: to, to, replacements: [{ from: to, to, text: `\n\n${given}\n\n` }] };
  }
  const match = finder.find(old, `${name}.old`, section);
  const flow = flows[Math.min(indexAt(flows, match.from + 1), flows.length - 1)];
  const found = match.isExact ? [replacementOf(text, match, given)] : carryOver(text, match, old, given);
  if (!flow || !found) throw refused(`${name}.old lacks too many of the text's marks. Give it as read_file did.`);
  const replacements = found.map((one) => clipped(text, one, flow, `${name}.old`));
  const [from, to] = [replacements[0]?.from ?? match.to, replacements.at(-1)?.to ?? match.to];
  return { name, flow, from, to, replacements };
}

/** The lines that some edits change, and one more on each side. */
interface Window {
  readonly flow: Flow;
  readonly first: number;
  last: number;
  readonly replacements: Replacement[];
}

function windowsOf(edits: readonly Located[]): Window[] {
  const windows: Window[] = [];
  const ordered = edits.toSorted((one, other) => one.from - other.from || one.to - other.to);
  for (const [index, { name, flow, from, to, replacements }] of ordered.entries()) {
    const earlier = ordered[index - 1];
    if (earlier && earlier.to > from) throw refused(`${earlier.name} and ${name} overlap. Make them one edit.`);
    const [first, last] = [Math.max(indexAt(flow.lines, from + 1) - 2, 0), indexAt(flow.lines, to) + 1];
    const open = windows.at(-1);
    if (open?.flow !== flow || first > open.last) windows.push({ flow, first, last, replacements: [...replacements] });
    else {
      open.last = last;
      open.replacements.push(...replacements);
    }
  }
  return windows;
}

export function planEdits(tabs: readonly Tab[], edits: readonly Edit[], suggests = false): Plan {
  const markdown = toMarkdown(tabs);
  const finder = finderOf(markdown);
  const located = edits.map((edit, index) => locate(markdown, finder, edit, `edits.${index}`));
  const plans = windowsOf(located).map(({ flow, first, last, replacements }): Plan => {
    const lines = flow.lines.slice(first, last + 1);
    const { atoms, wanted } = passageOf(markdown.text, lines, replacements);
    const blocks = lines.map(({ block }) => block);
    const steps = changeBlocks(blocks, flow.segment.blocks, wanted, { atoms, suggests });
    const places = [tabs.length > 1 && `tab ${flow.tab.title}`, flow.segment.label].filter(Boolean).join(', ');
    const passages = steps.length > 0 ? previewOf(markdown.text, lines, wanted) : [];
    return {
      requests: steps.map((step) => requestOf(step, flow.segment)),
      passages: passages.map((passage) => (places ? `[${places}]\n${passage}` : passage)),
      lostNumber: steps.find(({ firstNumber = 1 }) => firstNumber !== 1)?.firstNumber,
    };
  });
  return {
    requests: plans.toReversed().flatMap(({ requests }) => requests),
    passages: plans.flatMap(({ passages }) => passages),
    lostNumber: plans.find(({ lostNumber }) => lostNumber !== undefined)?.lostNumber,
  };
}
