// Whether Google's MCP servers take an agent account. Google's documents do not say.
import { statusOf } from '../../shared/broker/calls/tool-failure.ts';
import { readToolReply } from '../../shared/broker/calls/tool-reply.ts';
import { mcpRequest } from '../../shared/google/mcp-request.ts';
import { messageOf } from '../../shared/protocol/errors.ts';
import { serviceOf, toolSpec } from '../../shared/protocol/methods/tool-spec.ts';
import type { Finding, SignedIn } from './findings.ts';
import { requestToken } from './google.ts';
import { postToServer } from './tool-lists.ts';

const found = (outcome: Finding['outcome'], fact: string, more = ''): Finding => ({
  outcome,
  text: `Agent accounts at Google's MCP servers: ${fact}. ${more}`.trim(),
  fact: ['Agent accounts', fact],
});

const unknown = (advice: string): Finding => found('skipped', 'not known', advice);

export const AGENT_ACCOUNTS = {
  accepted: found('ok', 'accepted'),
  refused: found('failed', 'refused', 'Set FILE_ACCESS=granted, which needs none.'),
  unclear: unknown('No call as one got through. Put right what is above, and run this again.'),
  unused: found('ok', 'not needed, since files are granted'),
  untried: unknown(
    'This broker makes no call there, and gives this session no token. To find out, deploy a spare project with UPSTREAM=mcp and run this there. FILE_ACCESS=granted needs no agent account.',
  ),
};

/** Before the switch the broker calls no tool. So this takes an audited token, and makes one search with it. */
export async function probeAgentAccount(
  broker: SignedIn,
  account: string,
  standIn: string | undefined,
): Promise<Finding> {
  const issued = await requestToken(broker, 'drive.search');
  if ('refusal' in issued) return unknown(issued.refusal.description);
  const args = { query: "title = 'extrasuite-verify'", pageSize: 1, excludeContentSnippets: true };
  const { headers, body } = mcpRequest({ tool: toolSpec('drive.search_files'), args });
  const request = { headers: { ...headers, authorization: `Bearer ${issued.token}` }, body };
  const answer = await postToServer('drive', standIn, request).catch(messageOf);
  if (typeof answer === 'string') return unknown(answer);
  const reply = readToolReply(answer.text);
  if (reply && reply.kind !== 'failure') return AGENT_ACCOUNTS.accepted;
  const status = reply ? statusOf(answer.status, reply) : answer.status;
  const said = `${reply?.text} ${reply?.reasons.join()}`;
  if (reply?.listsTools || /SERVICE_DISABLED|has not been used/.test(said)) {
    const project = /@([^.]+)\./.exec(account)?.[1] ?? 'AGENT_PROJECT';
    return unknown(
      `To find out, run this again after: gcloud services enable ${serviceOf('drive')} --project=${project}`,
    );
  }
  return status === 401 || (status === 403 && /service account/i.test(said))
    ? found('warning', 'refused', 'With UPSTREAM=mcp, also set FILE_ACCESS=granted, which needs none.')
    : unknown(`Drive's server answered ${status}.`);
}
