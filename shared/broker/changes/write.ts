// A write, with what REST methods and Google's tools name differently brought to one form.
import { type CallId, twinsOf } from '../../protocol/methods/offered-tools.ts';
import type { SurveyedDraft } from './change.ts';
import { type Json, jsonIn, listIn } from './outline.ts';

export interface Write {
  readonly id: CallId;
  readonly params: Json;
  /** For a tool of Google's, its arguments. */
  readonly body: Json;
  /** The person's address. */
  readonly email: string;
  /** What the body holds as MIME. */
  readonly draft?: SurveyedDraft;
  readonly upload?: { readonly contentType: string; readonly bytes: Buffer };
}

/** The REST method that a call is, or does the job of. */
export const restFormOf = ({ id }: Write): CallId => twinsOf(id)[0] ?? id;

export function requestsOf({ id, body }: Write): readonly unknown[] {
  if (id !== 'sheets.insert_dimension') return listIn(body.requests);
  const { sheetId, dimension, startIndex, endIndex } = body;
  return [{ insertDimension: { range: { sheetId, dimension, startIndex, endIndex } } }];
}

/** Each range that a write of values or a clearing names. Those that are cleared have no `values`. */
export function rangesOf(write: Write): Json[] {
  const { params, body } = write;
  const form = restFormOf(write);
  if (/clear$/i.test(form)) return (body.ranges ? listIn(body.ranges) : [params.range]).map((range) => ({ range }));
  const data = form.endsWith('.batchUpdate') ? listIn(body.data).map(jsonIn) : [{ ...body, range: params.range }];
  return data.map(({ range, majorDimension, values }) => ({
    range,
    ...(!!majorDimension && { majorDimension }),
    values: values ?? [],
  }));
}
