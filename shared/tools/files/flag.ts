import * as v from 'valibot';

export const flag = (description: string): v.GenericSchema<boolean | undefined> =>
  v.optional(v.pipe(v.boolean('must be true or false'), v.description(description)));
