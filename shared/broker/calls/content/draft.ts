import * as v from 'valibot';
import { type Found, found, together } from '../survey.ts';
import { check } from './check.ts';

const Draft = v.object({
  message: v.nullish(v.object({ raw: v.nullish(v.string()), payload: v.nullish(v.unknown()) })),
});

/** About how often reading it copies a draft: as bytes, as text, and in the parser. */
const COPIES = 4;

/** A draft of Gmail's REST API, which comes as MIME. */
export async function surveyDraft(body: unknown, reserve: (bytes: number) => void): Promise<Found> {
  const { raw, payload } = v.parse(Draft, body).message ?? {};
  if (raw) reserve(raw.length * COPIES);
  return together([
    !!payload && found('unchecked', 'A draft given as parts, and not as raw MIME'),
    !!raw && (await check({ kind: 'mime', base64: raw })),
  ]);
}
