// What waits while a person answers. Release 0.2 reads none of these collections.
import * as v from 'valibot';
import { ApprovalFields } from './approvals.ts';
import { collection, type Stored } from './collection.ts';

const QuestionFields = v.object({ ...ApprovalFields.entries, sealed: v.string() });

export type QuestionFields = v.InferOutput<typeof QuestionFields>;
export type StoredQuestion = Stored<QuestionFields>;

/** Google's questions, under the id that the call's approval has or would have. All content is in `sealed`. */
export const googleQuestions = collection('google_questions', QuestionFields);

/** The finished steps of a tool that was held, by the hash of its session and its arguments. */
export const heldTools = collection('held_tools', v.object({ sealed: v.string(), expires_at: v.date() }));

/** By the hash of a person and a file or an event that their agents changed lately. */
export const lastWrites = collection(
  'last_writes',
  v.object({
    /** Random, and new with each write. */
    mark: v.optional(v.string(), ''),
    /** An approved call is passing its content on, so writes wait. */
    frozen_until: v.nullish(v.date()),
    expires_at: v.date(),
  }),
);
