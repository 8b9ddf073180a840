// Work that calls nothing, and whose time grows with a document or an argument. Much of it runs in a thread, so that it
// keeps no other caller waiting.
import * as v from 'valibot';

interface Definition<Input, Output> {
  readonly name: string;
  /** Both are plain JSON. */
  readonly input: v.GenericSchema<unknown, Input>;
  readonly output: v.GenericSchema<unknown, Output>;
  run(input: Input): Output | Promise<Output>;
}

/** List each in worker.ts. */
export interface Work<Input, Output> extends Definition<Input, Output> {
  /** For the thread. */
  runOn(json: unknown): Output | Promise<Output>;
}

export const defineWork = <Input, Output>(work: Definition<Input, Output>): Work<Input, Output> => ({
  ...work,
  runOn: (json) => work.run(v.parse(work.input, json)),
});

/** JSON text crosses to a thread faster than the objects that it describes. */
export const Job = v.object({ name: v.string(), json: v.string() });
