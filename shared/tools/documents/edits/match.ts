// Finds the one place that a model's quotation means, or says why there is none.
import { asData, oneLine } from '../../pages.ts';
import { invalid } from '../../tool.ts';
import type { Markdown, Span } from '../model/markdown.ts';
import { listed, pathOf, type Section, sectionNamed, sectionsOf } from '../sections.ts';
import { CHARACTER, fold, type Folded } from './tokens.ts';

export interface Match extends Span {
  /** Otherwise the quotation has other quotes or spaces, or lacks marks. */
  readonly isExact: boolean;
}

const MOST_PLACES = 8;
const MOST_COUNTED = 1000;

/** Whole characters only: half of a flag, or a thumb without its skin tone, is no match. */
function isBoundary(text: string, offset: number): boolean {
  if (/^[\0-\x7f]?$/.test(text.charAt(offset))) return true;
  let start = offset;
  while (start > 0 && offset - start < 200 && text.charCodeAt(start) > 0x7f) start--;
  return [...text.slice(start, offset + 2).matchAll(CHARACTER)].some(({ index }) => index === offset - start);
}

function placesOf(wanted: string, text: string, { from, to }: Span): number[] {
  const [found, part]: [number[], string] = [[], text.slice(from, to)];
  let at = wanted ? part.indexOf(wanted) : -1;
  for (let tries = 0; at >= 0 && tries < MOST_COUNTED; tries++, at = part.indexOf(wanted, at + 1)) {
    if (isBoundary(part, at) && isBoundary(part, at + wanted.length)) found.push(from + at);
  }
  return found;
}

/** The text around a span, on one line. */
function excerpt(text: string, { from, to }: Span, margin: number): string {
  const start = Math.max(from - margin, text.lastIndexOf('\n', from) + 1);
  const end = Math.min(to + margin, from + 600);
  return text.slice(Math.min(start, from), end).toWellFormed().trim();
}

/** The line that shares the most with the quotation, by runs of four characters. */
function nearest(wanted: string, text: string, scope: Span): string {
  const runsIn = (line: string): string[] => Array.from({ length: line.length - 3 }, (_, at) => line.slice(at, at + 4));
  const sought = new Set(runsIn(` ${wanted.slice(0, 300).toLowerCase()} `));
  let best = { score: 0, from: 0, to: 0 };
  for (const { 0: line, index } of text.slice(scope.from, scope.to).matchAll(/.{1,300}(?=\s|$)|.{1,300}/g)) {
    const shared = new Set(runsIn(` ${line.toLowerCase()} `).filter((run) => sought.has(run))).size;
    const score = shared - line.length / 1000;
    if (score > best.score) best = { score, from: scope.from + index, to: scope.from + index + line.length };
  }
  return best.score > 0 ? excerpt(text, best, Math.min(wanted.length, 200)) : '';
}

export interface Finder {
  section(name: string): Section;
  /** `what` names the argument, for the error. */
  find(wanted: string, what: string, section?: Section): Match;
}

/** What it works out about the document is kept for the next search. */
export function finderOf(markdown: Markdown): Finder {
  const { text } = markdown;
  const whole = { from: 0, to: text.length };
  const sections = sectionsOf(markdown);
  const folds = new Map<boolean, Folded>();

  function alike(wanted: string, scope: Span, keepsMarks: boolean): Match[] {
    const folded = folds.get(keepsMarks) ?? fold(text, keepsMarks);
    folds.set(keepsMarks, folded);
    const sought = fold(wanted, keepsMarks).text.trim();
    const from = folded.starts.findIndex((start) => start >= scope.from);
    const to = folded.ends.findLastIndex((end) => end <= scope.to) + 1;
    return placesOf(sought, folded.text, { from: from < 0 ? to : from, to }).map((at) => ({
      from: folded.starts[at] ?? 0,
      to: folded.ends[at + sought.length - 1] ?? 0,
      isExact: false,
    }));
  }

  function matches(wanted: string, scope: Span): Match[] {
    const exact = placesOf(wanted, text, scope).map((from) => ({ from, to: from + wanted.length, isExact: true }));
    if (exact.length > 0) return exact;
    const close = alike(wanted, scope, true);
    return close.length > 0 ? close : alike(wanted, scope, false);
  }

  function place(match: Span): string {
    const section = sections.findLast(({ from, to }) => from <= match.from && match.from < to);
    return `${section ? `In ${pathOf(section)}: ` : ''}${oneLine(excerpt(text, match, 50), 200)}`;
  }

  const places = (found: readonly Match[]): string =>
    listed(
      found.map((match, index) => (index < MOST_PLACES ? place(match) : '')),
      MOST_PLACES,
    );

  return {
    section: (name) => sectionNamed(sections, name),
    find(wanted, what, section) {
      const found = matches(wanted, section ?? whole);
      if (found[0] && found.length === 1) return found[0];
      if (found.length > 1) {
        const count = `${found.length}${found.length === MOST_COUNTED ? ' or more' : ''}`;
        throw invalid(
          `${what} occurs ${count} times. Give more of the text around the one you mean.\n${places(found)}`,
        );
      }
      const elsewhere = section ? matches(wanted, whole) : [];
      if (elsewhere.length > 0) throw invalid(`${what} is not in that section. It is here:\n${places(elsewhere)}`);
      const near = nearest(wanted, text, section ?? whole);
      const advice = near ? `The nearest text is below.\n${asData(near)}` : 'Read it again with read_file.';
      throw invalid(`${what} is not in the ${section ? 'section' : 'document'}. ${advice}`);
    },
  };
}
