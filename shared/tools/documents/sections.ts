// The part of a document that a link's tab or a heading names.
import { quote } from '../../text/plain-text.ts';
import { asData, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import { fold } from './edits/tokens.ts';
import type { Tab } from '../../editors/documents/content.ts';
import { isContent } from './model/inline.ts';
import type { Flow, Markdown, Span } from './model/markdown.ts';

const MOST_LISTED = 40;

export function listed(entries: readonly string[], most = MOST_LISTED): string {
  const rest = entries.length > most ? [`and ${entries.length - most} more`] : [];
  return asData([...entries.slice(0, most), ...rest].join('\n'));
}

export function tabsNamed(tabs: readonly Tab[], id?: string): readonly Tab[] {
  // Google's links say t.0 for a document that has never had another tab.
  if (!id || (id === 't.0' && tabs.length === 1)) return tabs;
  const found = tabs.filter((tab) => tab.id === id);
  if (found.length > 0) return found;
  if (!tabs[0]?.id) throw invalid(`Google gave only this document's first tab, so ${quote(id)} cannot be reached.`);
  const known = listed(tabs.map((tab) => `${oneLine(tab.title, 80)} (${tab.id})`));
  throw invalid(
    `The link names the tab ${quote(id)}, which this document lacks. Put one of these after ?tab=.\n${known}`,
  );
}

/** A heading with all that is under it, or a tab. */
export interface Section extends Span {
  readonly flow: Flow;
  /** The titles from the outermost down to its own. */
  readonly path: readonly string[];
  readonly isTab?: true;
}

function sectionsIn(flow: Flow, hasTabs: boolean): Section[] {
  const top = hasTabs ? flow.tab.title.split(' > ') : [];
  const found: Section[] = hasTabs ? [{ flow, path: top, from: flow.from, to: flow.to, isTab: true }] : [];
  let open: { level: number; section: Section & { to: number } }[] = [];
  for (const { block, pieces, from, to } of flow.lines) {
    if (block.kind === 'paragraph' && block.heading) {
      open = open.filter(({ level }) => level < block.heading);
      const title = pieces.map((piece) => (isContent(piece) ? piece.text : '')).join('');
      const section = { flow, path: [...(open.at(-1)?.section.path ?? top), title], from, to };
      open.push({ level: block.heading, section });
      found.push(section);
    }
    for (const { section } of open) section.to = to;
  }
  return found;
}

export function sectionsOf({ flows }: Markdown): Section[] {
  const bodies = flows.filter(({ segment }) => !segment.label);
  return bodies.flatMap((flow) => sectionsIn(flow, bodies.length > 1));
}

export const pathOf = ({ path }: Section): string => path.map((title) => oneLine(title, 80)).join(' > ');

const plain = (title: string): string =>
  fold(oneLine(title, 500), false)
    .text.toLowerCase()
    .replace(/^\d[\d.]* |:$/g, '')
    .trim();

/** `name` is a heading or a tab's title. Where two are alike, `Parent > Heading` tells them apart, or `Heading (2)`. */
export function sectionNamed(sections: readonly Section[], name: string): Section {
  const parts = name.split(' > ').map(plain);
  const [whole, [, stem = '', place] = []] = [plain(name), /^(.*) \((\d+)\)$/.exec(name) ?? undefined];
  const titled = (wanted: string): Section[] => sections.filter(({ path }) => plain(path.at(-1) ?? '') === wanted);
  const isUnder = ({ path }: Section): boolean =>
    path.slice(0, -1).reduce((next, title) => next + Number(plain(title) === parts[next]), 0) >= parts.length - 1;
  const tries = [
    () => sections.filter(({ path }) => path.at(-1) === name),
    () => titled(whole),
    () => titled(parts.at(-1) ?? '').filter(isUnder),
    () => (place ? titled(plain(stem)).slice(Number(place) - 1, Number(place)) : []),
  ];
  const found = tries.reduce<Section[]>((earlier, next) => (earlier.length > 0 ? earlier : next()), []);
  const [first] = found;
  // A tab often opens with its own title as a heading.
  if (first && (found.length === 1 || (first.isTab && found.every(({ flow }) => flow === first.flow)))) return first;
  if (first) {
    throw invalid(
      `${found.length} headings are called ${quote(name)}. Give one with its parent, as below, or by its place, as ${quote(`${name} (2)`)}.\n${listed(found.map(pathOf))}`,
    );
  }
  if (sections.length === 0) throw invalid('This document has no headings. Leave section out.');
  const titles = sections.map(({ path }) => oneLine(path.at(-1) ?? '', 80));
  throw invalid(`No heading is called ${quote(name)}. Give one of these, or leave section out.\n${listed(titles)}`);
}
