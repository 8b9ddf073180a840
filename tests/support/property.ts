import * as fc from 'fast-check';

/** Seeded, so that a failure repeats. */
export const holds = (...property) => fc.assert(fc.property(...property), { seed: 20261221, numRuns: 300 });

export const anyText = fc.oneof(fc.string({ unit: 'binary' }), fc.string());
