// What a page can have `call` or `mcp` do for the person who is looking at it. A page has no power to reach Google.
import * as v from 'valibot';

export const Errand = v.variant('kind', [
  v.object({ kind: v.literal('grant'), file: v.string(), access: v.picklist(['read', 'edit']) }),
  /** It starts at `from`, and begins nothing more after so many `milliseconds`. */
  v.object({ kind: v.literal('undo'), changes: v.array(v.string()), from: v.number(), milliseconds: v.number() }),
]);

export type Errand = v.InferOutput<typeof Errand>;

/** Either function serves it, since a deployment may have only one. */
export const ERRAND_PATHS = { calls: '/api/errand', mcp: '/mcp/errand' } as const;
