// Comments on a document's text, or answers a comment.
import * as v from 'valibot';
import { type Agent, Text } from '../agent.ts';
import { commentOutcome, type Remark, replyRequest } from '../files/threads.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import { finderOf } from './edits/match.ts';
import { Batch, changeDocument, type DocumentCall, fetchDocument } from './google-docs.ts';
import { tabsOf } from '../../editors/documents/content.ts';
import { isContent } from './model/inline.ts';
import { indexAt, type Markdown, placedPieces, type Span, toMarkdown } from './model/markdown.ts';
import { tabsNamed } from './sections.ts';

type Commenting = DocumentCall & Remark & { readonly tab?: string };

const Plan = v.object({ ...Batch.entries, passage: Text });
type Plan = v.InferOutput<typeof Plan>;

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

async function planComment(agent: Agent, commenting: Commenting): Promise<Plan> {
  const document = await fetchDocument(agent, commenting, { beforeWrite: true });
  const markdown = toMarkdown(tabsNamed(tabsOf(document), commenting.tab));
  // Google documents no comment without a range, so one about the whole document goes on its first line.
  const span = commenting.quote
    ? finderOf(markdown).find(commenting.quote, 'quote')
    : markdown.flows.find((flow) => flow.lines.length > 0)?.lines[0];
  if (!span) throw invalid('The document is empty, so there is no text to comment on.');
  return {
    requests: [{ insertComment: { content: commenting.text, range: rangeOf(markdown, span) } }],
    revisionId: document.revisionId,
    passage: oneLine(markdown.text.slice(span.from, span.to), 200),
  };
}

export async function commentOnDocument(agent: Agent, commenting: Commenting): Promise<string> {
  const { plan, reply } = await changeDocument(agent, commenting, Plan, async () =>
    commenting.replyTo ? { requests: [{ ...replyRequest(commenting) }], passage: '' } : planComment(agent, commenting),
  );
  return lines(commentOutcome(reply, commenting, 'the text below'), plan.passage && asData(plan.passage));
}
