// "User review for external agents": which calls Google asks the user about, and what it does with the answer.
import { createHmac, randomBytes, randomUUID } from 'node:crypto';
import * as v from 'valibot';
import { JsonObject } from '../workspace/call.ts';
import { invalid, refuse } from '../workspace/refusal.ts';
import type { ToolRequest } from './envelope.ts';
import type { Reach, ToolCall } from './tool.ts';

const State = v.pipe(
  v.string(),
  v.parseJson(),
  v.strictObject({ elicitationId: v.string(), round: v.number(), requestBinding: v.string() }),
);

const Responses = v.object({
  approval_choice: v.variant('action', [
    v.object({ action: v.literal('accept'), content: v.object({ approval_choice: v.string() }) }),
    v.object({ action: v.picklist(['decline', 'cancel']) }),
  ]),
});

const BLOCKED =
  'Action could not be completed. Your administrator has blocked third-party agents from performing this action.';
const DECLINED = 'Action canceled. The user declined the confirmation request.';
const NO_FORMS =
  'Action could not be completed. This action requires user confirmation, which this client does not support.';

interface Always {
  readonly choice: string;
  readonly label: string;
  /** Google remembers these. A later call passes if all of its own are remembered. */
  readonly keys: string[];
}

function alwaysChoices(tool: string, { access, resource, destructive }: Reach, parties: string[]): Always[] {
  if (destructive) return [];
  const these = (noun: string): string => (parties.length > 1 ? `these ${noun}s` : `this ${noun}`);
  const choices: Always[] = [];
  const offer = (choice: string, label: string, keys: string[]): void => void choices.push({ choice, label, keys });
  if (resource) offer('ALLOW_RESOURCE_ALWAYS', `Always allow for this ${resource.kind}`, [`${access} ${resource.id}`]);
  if (access === 'Read' && parties.length <= 3)
    offer('ALLOW_OWNER_ALWAYS', `Always allow for ${these('owner')}`, parties);
  if (access === 'Write' && !resource && parties.length <= 100) {
    offer('ALLOW_AUDIENCE_ALWAYS', `Always allow for ${these('recipient')}`, [parties.join()]);
  }
  offer('ALLOW_TOOL_ALWAYS', 'Always allow this tool', [tool]);
  return choices;
}

const inOrder = (_: string, value: unknown): unknown =>
  !Array.isArray(value) && v.is(JsonObject, value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

export class UserReview {
  #key = randomBytes(32);
  readonly #remembered = new Set<string>();

  makeStatesStale(): void {
    this.#key = randomBytes(32);
  }

  forgetAnswers(): void {
    this.#remembered.clear();
  }

  /** Google keeps no state, so nothing here stops a client from sending one answer twice. */
  #binding({ caller }: ToolCall, { method, input }: ToolRequest, id: string, round: number): string {
    const bound = JSON.stringify([caller, method, input, id, round], inOrder);
    return createHmac('sha256', this.#key).update(bound).digest('hex');
  }

  /** The round that the request's state belongs to, or 0 if it has no good one. */
  #roundAnswered(call: ToolCall, request: ToolRequest): number {
    if (request.requestState === undefined && request.inputResponses === undefined) return 0;
    const state = v.safeParse(State, request.requestState);
    if (state.success) {
      const { elicitationId, round, requestBinding } = state.output;
      if (requestBinding === this.#binding(call, request, elicitationId, round)) return round;
    }
    if (call.knobs.questions?.whenStale !== 'error') return 0;
    return refuse(400, 'failedPrecondition', 'The request state is invalid or expired. Retry without inputResponses.');
  }

  /** Gives the question to ask, or nothing if the call may run. A block and a refusal are thrown. */
  questionFor(call: ToolCall, request: ToolRequest, reach: Reach): object | undefined {
    const { caller, knobs } = call;
    const verdictOn = (party: string): string | undefined =>
      knobs.review?.[`${call.isOutside(party) ? 'outside' : 'inside'}${reach.access}`];
    const others = [...new Set(reach.parties.map((party) => party.toLowerCase()))].filter((party) => party !== caller);
    if (others.some((party) => verdictOn(party) === 'block')) refuse(400, 'AdminPolicyBlock', BLOCKED);
    const parties = others.filter((party) => verdictOn(party) === 'ask').sort();
    if (parties.length === 0) return undefined;

    const always = alwaysChoices(request.method, reach, parties);
    const memories = ({ choice, keys }: Always): string[] => keys.map((key) => `${caller} ${choice} ${key}`);
    const { rounds = 1, message = reach.preview, choices = usualChoices(always) } = knobs.questions ?? {};
    let round = this.#roundAnswered(call, request);
    if (round > 0 && request.inputResponses === undefined) round -= 1;
    else if (round > 0) {
      const answer = answerIn(request, choices);
      for (const key of always.filter(({ choice }) => choice === answer).flatMap(memories)) this.#remembered.add(key);
    }
    if (round >= rounds || always.some((one) => memories(one).every((key) => this.#remembered.has(key))))
      return undefined;
    if (!request.takesForms) refuse(400, 'MissingRequiredClientCapability', NO_FORMS);

    round += 1;
    const elicitationId = randomUUID();
    const requestBinding = this.#binding(call, request, elicitationId, round);
    const about = reach.resource
      ? `this ${reach.resource.kind}`
      : reach.access === 'Read'
        ? 'these items'
        : 'these recipients';
    const title = `Allow ${request.clientName} to use ${request.name} for ${about}?`;
    return {
      resultType: 'input_required',
      inputRequests: {
        approval_choice: form(round > 1 ? `${message}  \nConfirmation ${round}` : message, title, choices),
      },
      requestState: JSON.stringify({ elicitationId, round, requestBinding }),
    };
  }
}

const usualChoices = (always: Always[]): Record<string, string> => ({
  ALLOW_ONCE: 'Allow once',
  ...Object.fromEntries(always.map(({ choice, label }) => [choice, label])),
  DENY_ONCE: "Don't allow",
});

function answerIn({ inputResponses }: ToolRequest, choices: Record<string, string>): string {
  if (!v.is(Responses, inputResponses)) return invalid('Invalid argument: inputResponses has no approval_choice.');
  const response = inputResponses.approval_choice;
  if (response.action !== 'accept') return refuse(400, 'UserDeniedAction', DECLINED);
  const answer = response.content.approval_choice;
  if (!Object.hasOwn(choices, answer)) invalid(`Invalid argument: the choice ${answer} was not offered.`);
  return answer.startsWith('DENY') ? refuse(400, 'UserDeniedAction', DECLINED) : answer;
}

function form(message: string, title: string, choices: Record<string, string>): object {
  const field = { type: 'string', title, enum: Object.keys(choices), enumNames: Object.values(choices) };
  const requestedSchema = { type: 'object', required: ['approval_choice'], properties: { approval_choice: field } };
  return { method: 'elicitation/create', params: { mode: 'form', message, requestedSchema } };
}
