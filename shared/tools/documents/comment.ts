// Comments on a document's text, or answers a comment.
import type * as v from 'valibot';
import type { Agent } from '../agent.ts';
import { commentOutcome, type Remark, replyRequest } from '../files/threads.ts';
import { perform } from '../long-work/perform.ts';
import { asData, lines } from '../pages.ts';
import { changeDocument, type DocumentCall, fetchDocument } from './google-docs.ts';
import { PLANNING_COMMENT } from './work.ts';

type Commenting = DocumentCall & Remark & { readonly tab?: string };

const Plan = PLANNING_COMMENT.output;

async function planComment(agent: Agent, commenting: Commenting): Promise<v.InferOutput<typeof Plan>> {
  const { tab, text, quote } = commenting;
  const { reply, worstMs } = await fetchDocument(agent, commenting, { beforeWrite: true });
  return perform(PLANNING_COMMENT, { reply, tab, text, quote }, worstMs);
}

export async function commentOnDocument(agent: Agent, commenting: Commenting): Promise<string> {
  const { plan, reply } = await changeDocument(agent, commenting, Plan, async () =>
    commenting.replyTo ? { requests: [{ ...replyRequest(commenting) }], passage: '' } : planComment(agent, commenting),
  );
  return lines(commentOutcome(reply, commenting, 'the text below'), plan.passage && asData(plan.passage));
}
