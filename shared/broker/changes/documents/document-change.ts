// Applies a Docs batch to a copy of the document's text, request by request, to see what it changes.
import { tabsOf } from '../../../editors/documents/content.ts';
import type { DocumentJson } from '../../../editors/documents/docs-json.ts';
import { cut } from '../../../text/plain-text.ts';
import type { Part } from '../change.ts';
import { requestOn } from '../comments.ts';
import {
  asRequests,
  counted,
  formatting,
  inOneLine,
  type Json,
  jsonIn,
  kindsOf,
  listInWords,
  settingsInWords,
  textIn,
  without,
} from '../outline.ts';
import { withLandmarks } from './landmarks.ts';
import { holdsObject, MarkedText } from './marked-text.ts';
import { passagesOf } from './passages.ts';
import { rangeIn, STILL_REQUESTS, STYLE_REQUESTS, TEXT_REQUESTS, type Texts } from './requests.ts';

export interface DocumentChange {
  readonly parts: Part[];
  readonly removedCharacters: number;
  readonly removesObject: boolean;
  /** The requests whose effect on the text was not worked out. */
  readonly unmodelled: readonly unknown[];
  /** Equal for two batches that make the same change, whatever was typed elsewhere between them. */
  readonly essence: unknown;
}

/** They bound the time that a batch can take. A request costs about one pass over the text. */
const MAX_REQUESTS = 2000;
const MAX_STRETCHES = 3000;
const MAX_EFFORT = 60_000_000;

const PLACES = new Map(Object.entries({ header: 'Header', footer: 'Footer' }));

function textsOf(document: DocumentJson, suggests: boolean): Texts {
  const tabs = tabsOf(document);
  const all = tabs.flatMap(({ title, segments }) =>
    segments.map((segment) => {
      const inner = segment.label && (PLACES.get(segment.label) ?? `Footnote ${segment.label.slice(1)}`);
      return new MarkedText(
        segment,
        [tabs.length > 1 && `Tab “${title}”`, inner].filter(Boolean).join(' › '),
        suggests,
      );
    }),
  );
  function of(location: unknown): MarkedText | undefined {
    const { tabId, segmentId } = jsonIn(location);
    return all.find(
      ({ segment }) => segment.tabId === (tabId || tabs[0]?.id) && segment.segmentId === (segmentId || undefined),
    );
  }
  return { all, of };
}

function quoted(fields: Json, texts: Texts): string | undefined {
  const range = rangeIn(fields, texts);
  const words = range && inOneLine(range.text.readable(range.text.current.slice(range.start, range.end)));
  return words === undefined
    ? undefined
    : `“${words.length > 80 ? `${cut(words, 50)} … ${words.slice(-25).toWellFormed()}` : words}”`;
}

function styleLine(kind: string, fields: Json, about: string): string {
  if (kind === 'deleteParagraphBullets') return `${about}: no longer a list`;
  if (kind === 'createParagraphBullets') return `${about}: ${listInWords(fields)}`;
  const { namedStyleType, ...style } = jsonIn(fields.textStyle ?? fields.paragraphStyle);
  const words = [textIn(namedStyleType).toLowerCase().replace('_', ' '), settingsInWords(style)];
  return `${about}: ${words.filter(Boolean).join(', ') || 'plain'}`;
}

function deletedTab(fields: Json, document: DocumentJson, { all }: Texts): Part | undefined {
  const tabs = tabsOf(document);
  const tab = tabs.find(({ id }) => id && id === fields.tabId);
  if (!tab) return undefined;
  const going = tabs.filter((other) => other === tab || other.title.startsWith(`${tab.title} > `));
  const sample = all
    .flatMap((text) => (going.some(({ id }) => id === text.segment.tabId) ? text.readable(text.original) : []))
    .join('');
  const inner = going.length > 1 ? `, with ${counted(going.length - 1, 'tab')} inside it` : '';
  return {
    kind: 'deleted',
    what: 'the tab',
    name: tab.title,
    holds: counted(sample.length, 'character') + inner,
    sample: sample.trim(),
  };
}

export function documentChange(document: DocumentJson, requests: readonly unknown[], suggests = false): DocumentChange {
  const texts = textsOf(document, suggests);
  const size = texts.all.reduce((sum, { original }) => sum + original.length, 0);
  const [others, styles, essence]: [Part[], string[], unknown[]] = [[], [], []];
  const removed = (text: MarkedText): MarkedText['stretches'] =>
    text.stretches.filter(({ mark }) => mark === 'removed');
  const takes = (text: MarkedText, start: number, end: number): boolean =>
    removed(text).some(({ origin, text: { length } }) => origin < end && origin + length > start);
  const unseenTabs: unknown[] = [];
  let [done, effort] = [0, 0];

  for (const request of requests.slice(0, MAX_REQUESTS)) {
    const [[kind, fields] = ['', {}], second] = kindsOf(request);
    effort +=
      size +
      texts.all.reduce(
        (sum, { stretches }) =>
          sum + stretches.reduce((all, { mark, text }) => all + (mark === 'added' ? text.length : 0), 0),
        0,
      );
    if (suggests) effort += texts.all.reduce((sum, text) => sum + text.suggested.length * text.stretches.length, 0);
    if (second || effort > MAX_EFFORT || texts.all.some(({ stretches }) => stretches.length > MAX_STRETCHES)) break;
    // A suggestion of one's own goes at once, which moves the later indexes. Google does not say whose one is.
    if (suggests && texts.all.some((text) => text.suggested.some(([start, end]) => takes(text, start, end)))) break;
    const [placed, about, apply] = [withLandmarks(request, texts), quoted(fields, texts), TEXT_REQUESTS.get(kind)];
    const tab = kind === 'deleteTab' ? deletedTab(fields, document, texts) : undefined;
    if (STYLE_REQUESTS.includes(kind) && about) {
      if (apply && !apply(fields, texts)) break;
      styles.push(styleLine(kind, fields, about));
    } else if (STILL_REQUESTS.includes(kind)) {
      others.push(...requestOn(kind, about, without(fields, about ? ['range'] : [])));
    } else if (tab) others.push(tab);
    else if (!apply?.(fields, texts)) break;
    // A reply without tabs has only the first.
    if (kind === 'replaceAllText' && document.tabs.length === 0) unseenTabs.push(request);
    essence.push(placed, tab);
    done++;
    // Another tab may be the first now.
    if (tab) break;
  }

  const rest = requests.slice(done);
  const gone = texts.all.flatMap((text) => removed(text).map((stretch) => text.readable(stretch.text)));
  const pictures = texts.all.flatMap((text) => text.floating.filter((index) => takes(text, index, index + 1))).length;
  const passages = texts.all.flatMap((text) => passagesOf(text, suggests));
  const parts: Part[] = [
    ...passages,
    ...(pictures > 0
      ? [{ kind: 'deleted', what: counted(pictures, 'floating picture'), name: '', holds: '', sample: '' } as const]
      : []),
    ...others,
    ...asRequests(unseenTabs).map((part) => ({ ...part, what: `${part.what}, in any other tab too` })),
    ...asRequests(rest),
    ...formatting(styles),
  ];
  const added = passages.flatMap(({ spans }) => spans.filter(({ mark }) => mark === 'added'));
  return {
    parts,
    removedCharacters: gone.join('').length,
    removesObject: pictures > 0 || texts.all.some((text) => removed(text).some((stretch) => holdsObject(stretch.text))),
    unmodelled: [...unseenTabs, ...rest],
    // What was not worked out depends on every index.
    essence: [essence, gone, added, pictures, rest, rest.length > 0 && texts.all.map(({ original }) => original)],
  };
}
