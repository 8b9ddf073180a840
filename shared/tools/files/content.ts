import * as v from 'valibot';
import { isObject } from '../../broker/calls/request/body.ts';

/** Google's tools for Sheets and Slides give REST's reply under `content`, or at the top level. */
export const inContent = <T>(schema: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T> =>
  v.pipe(
    v.unknown(),
    v.transform((reply) => (isObject(reply) && isObject(reply.content) ? reply.content : reply)),
    schema,
  );
