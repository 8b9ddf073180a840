// Each way in which today's requests to Google differ from a release's, with unchanged settings. Each mends a wrong
// result, and has a line in docs/upgrading.md. Any other difference fails agents.slow.test.ts, and so does a
// correction that no longer applies.

/**
 * By release. `steps` matches the names of steps in agent-tour.ts. `undo` takes one step's requests, and gives them as
 * the release would have sent them.
 */
export const CORRECTIONS = {
  '0.2.0': [
    {
      why: 'An append is anchored below the last row, so that Google does not start it at a later column',
      steps: /^write_cells as new rows$/,
      undo: (requests) =>
        requests
          .filter(({ method }) => !/^sheets\.spreadsheets\.(?:values\.)?get$/.test(method))
          .map((request) => ({ ...request, path: request.path.replace(/'(.*)'!A2:append$/, '$1:append') })),
    },
  ],
};
