// What the tools that write work out from Google's description of a document. It is loaded only when one of them runs.
import * as v from 'valibot';
import { tabsOf } from '../../editors/documents/content.ts';
import { defineWork } from '../long-work/work.ts';
import { head, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import { finderOf } from './edits/match.ts';
import { planEdits } from './edits/plan.ts';
import { Batch, documentIn } from './google-docs.ts';
import { isContent } from './model/inline.ts';
import { indexAt, type Markdown, placedPieces, type Span, toMarkdown } from './model/markdown.ts';
import { tabsNamed } from './sections.ts';
import { Digests, digestsOf } from './suggestions.ts';
import { DocumentUndo, documentUndo } from './undo/record.ts';

const MAX_SHOWN = 6000;
/** The checked call passes a batch on in one go. */
const MAX_REQUESTS = 20_000;

const Name = v.optional(v.string());
const DOCUMENT = { reply: v.unknown(), tab: Name };

const SUGGESTED = { because: 'it was sent as a suggestion, which the user can reject in the document' };

export const PLANNING_EDITS = defineWork({
  name: 'edits',
  input: v.object({
    ...DOCUMENT,
    id: v.string(),
    edits: v.array(v.object({ old: v.string(), new: v.string(), section: Name })),
    suggest: v.boolean(),
    withUndo: v.boolean(),
  }),
  output: v.object({
    ...Batch.entries,
    passage: v.string(),
    lostNumber: v.optional(v.number()),
    before: v.optional(Digests),
    undo: v.optional(DocumentUndo),
  }),
  run({ reply, tab, id, edits, suggest, withUndo }) {
    const document = documentIn(reply);
    const { requests, passages, lostNumber } = planEdits(tabsNamed(tabsOf(document), tab), edits, suggest);
    if (requests.length > MAX_REQUESTS)
      throw invalid('edits change too many cells or styles. Send them in several calls.');
    const all = passages.join('\n[…]\n');
    return {
      requests,
      revisionId: document.revisionId,
      passage: all.length > MAX_SHOWN ? `${head(all, MAX_SHOWN)}…` : all,
      lostNumber,
      before: suggest ? digestsOf(document) : undefined,
      undo: !withUndo ? undefined : suggest ? SUGGESTED : documentUndo(id, { reply, document }, requests),
    };
  },
});

export const DIGESTING = defineWork({
  name: 'digests',
  input: v.object(DOCUMENT),
  output: Digests,
  run: ({ reply }) => digestsOf(documentIn(reply)),
});

function rangeOf({ flows }: Markdown, { from, to }: Span): object {
  const flow = flows[indexAt(flows, from + 1)];
  const indexes = (flow?.lines ?? [])
    .filter((line) => line.from < to && line.to > from)
    .flatMap((line) => [...placedPieces(line)])
    .flatMap(([piece, at]) => {
      if (!isContent(piece) || at >= to || at + piece.text.length <= from) return [];
      if (piece.role !== 'text') return [piece.start, piece.end];
      return [piece.start + Math.max(from - at, 0), Math.min(piece.start + to - at, piece.end)];
    });
  const [startIndex = 0, endIndex = 0] = [indexes[0], indexes.at(-1)];
  if (!flow || startIndex === endIndex) throw invalid("quote must hold some of the document's own text.");
  const { tabId, segmentId } = flow.segment;
  return { startIndex, endIndex, ...(tabId && { tabId }), ...(segmentId && { segmentId }) };
}

export const PLANNING_COMMENT = defineWork({
  name: 'comment',
  input: v.object({ ...DOCUMENT, text: v.string(), quote: Name }),
  output: v.object({ ...Batch.entries, passage: v.string() }),
  run({ reply, tab, text, quote }) {
    const document = documentIn(reply);
    const markdown = toMarkdown(tabsNamed(tabsOf(document), tab));
    // Google documents no comment without a range, so one about the whole document goes on its first line.
    const span = quote
      ? finderOf(markdown).find(quote, 'quote')
      : markdown.flows.find((flow) => flow.lines.length > 0)?.lines[0];
    if (!span) throw invalid('The document is empty, so there is no text to comment on.');
    return {
      requests: [{ insertComment: { content: text, range: rangeOf(markdown, span) } }],
      revisionId: document.revisionId,
      passage: oneLine(markdown.text.slice(span.from, span.to), 200),
    };
  },
});
