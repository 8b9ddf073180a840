// The user's side of Google's questions. They appear at the link of the call's approval, once that is out of the way.
import { Refusal } from '../../protocol/errors.ts';
import { after } from '../../protocol/values/time.ts';
import { googleQuestions, type StoredQuestion } from '../../store/held-calls.ts';
import type { Write } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';
import { APPROVAL_LIFETIME } from './approval-gate.ts';
import { type Asked, isDenial, sealQuestion } from './google-question.ts';

/** `choice` must be one of those that Google gave. */
export function answerToGoogle(
  broker: RequestBroker,
  stored: StoredQuestion,
  asked: Asked,
  choice: string,
): { isRefusal: boolean; write: Write } {
  const offered = asked.question.choices.map(({ value }) => value);
  if (!offered.includes(choice)) {
    throw new Refusal('invalid_request', `answer must be one of ${offered.join(', ')}. Nothing has changed.`);
  }
  // A refusal lasts as long as the session could repeat the call, so none of its content is kept.
  const fields = isDenial(choice)
    ? ({ status: 'refused', sealed: '', expires_at: stored.session_expires_at } as const)
    : ({
        status: 'approved',
        sealed: sealQuestion(broker, stored.id, { ...asked, preview: undefined, choice }),
        expires_at: after(broker.now(), APPROVAL_LIFETIME),
      } as const);
  return { isRefusal: isDenial(choice), write: googleQuestions.change(stored, fields) };
}
