import * as v from 'valibot';
import { answerApproval, viewApproval } from '../shared/broker/approvals/approvals.ts';
import { heedsDestruction } from '../shared/broker/policy/judge.ts';
import { formToken, readForm } from '../shared/web/browser/cookie.ts';
import { lastSegment, redirect } from '../shared/http/messages.ts';
import { approvalPage } from '../shared/web/pages/approval.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { identifyVisitor } from '../shared/web/browser/visitor.ts';
import { zoneForm } from '../shared/web/console/frame.ts';
import { viewerOf } from '../shared/web/console/viewer.ts';
import { Refusal } from '../shared/protocol/errors.ts';

export default endpoint(() => async (request, broker) => {
  const id = lastSegment(request);
  if (!/^[0-9a-f]{64}$/.test(id))
    throw new Refusal('not_found', 'This link is incomplete. Copy all of it, or open your account page.');
  const visitor = await identifyVisitor(broker, request);
  if (request.method === 'POST') {
    const { user, fields, content: nonce } = await readForm(broker, request, visitor, 'approval', v.string());
    await answerApproval(broker, user, id, nonce, fields.get('answer') ?? '', fields.getAll('file'));
    return redirect(request.path, 303);
  }

  const { browser, user } = visitor;
  if (!user) return redirect(`/api/token/auth?next=${request.path}`);
  const approval = await viewApproval(broker, user, id);
  const token = await formToken(broker, browser, user, 'approval', approval.nonce);
  const showsTimes = approval.preview?.change?.parts.some(({ kind }) => kind === 'event');
  const viewer = showsTimes ? await viewerOf(broker, request, browser, user) : undefined;
  return approvalPage(
    approval,
    token,
    { zone: viewer?.time.zone ?? 'UTC', now: broker.now() },
    heedsDestruction(broker.policy, broker.settings.DESTRUCTIVE_CALLS),
    viewer && zoneForm(viewer),
  );
});
