// Comments on a document's text, or answers a comment.
import type { Agent } from '../agent.ts';
import { commentOutcome, type Remark, replyRequest } from '../files/threads.ts';
import { perform } from '../long-work/perform.ts';
import { asData, lines } from '../pages.ts';
import { changeDocument, type DocumentCall, fetchDocument } from './google-docs.ts';

type Commenting = DocumentCall & Remark & { readonly tab?: string };

export async function commentOnDocument(agent: Agent, commenting: Commenting): Promise<string> {
  const { tab, text, quote, replyTo } = commenting;
  const { PLANNING_COMMENT } = await import('./work.ts');
  const { plan, reply } = await changeDocument(agent, commenting, PLANNING_COMMENT.output, async () => {
    if (replyTo) return { requests: [{ ...replyRequest(commenting) }], passage: '' };
    const found = await fetchDocument(agent, commenting, { beforeWrite: true });
    return perform(PLANNING_COMMENT, { reply: found.reply, tab, text, quote }, found.load);
  });
  return lines(commentOutcome(reply, commenting, 'the text below'), plan.passage && asData(plan.passage));
}
