// A question that Google asks about a call, as it is kept while the person answers.
import * as v from 'valibot';
import { googleQuestions, type StoredQuestion } from '../../store/held-calls.ts';
import type { RequestBroker } from '../broker.ts';
import { seal, unseal } from '../seal.ts';
import { FullPreview } from './sealed-preview.ts';

const GoogleQuestion = v.object({
  /** The names under which Google wants the answer. */
  request: v.string(),
  field: v.string(),
  title: v.string(),
  /** Markdown, which may quote what outsiders wrote. */
  message: v.string(),
  choices: v.array(v.object({ value: v.string(), label: v.string() })),
});

export type GoogleQuestion = v.InferOutput<typeof GoogleQuestion>;

const Asked = v.object({
  question: GoogleQuestion,
  /** Google's `requestState`. */
  state: v.optional(v.string()),
  /** A hash of the request that it is about: the call itself, or one of its look-ups. */
  about: v.string(),
  /** Set where it is about a look-up: what the broker is asking for. */
  lookUp: v.optional(v.string()),
  /** That look-up is of a file that is not granted, so the agent must not learn that Google asked. */
  isForFiles: v.optional(v.boolean()),
  round: v.number(),
  /** The call, for the page. It goes when the question is answered. */
  preview: v.optional(FullPreview),
  /** The person's. It is sealed too, so that only a function with the key can give an answer. */
  choice: v.optional(v.string()),
  /** The results of look-ups that the person allowed, by `about`, so that Google need not ask about them again. */
  known: v.record(v.string(), v.unknown()),
});

export type Asked = v.InferOutput<typeof Asked>;

export const sealQuestion = ({ settings }: RequestBroker, id: string, asked: Asked): string =>
  seal(settings, googleQuestions.ref(id), asked);

export const openQuestion = ({ settings }: RequestBroker, { id, sealed }: StoredQuestion): Asked | undefined =>
  unseal(settings, googleQuestions.ref(id), sealed, Asked);

/** `DENY_ONCE`, and whatever like it Google adds. */
export const isDenial = (choice: string): boolean => /^DENY/i.test(choice);
