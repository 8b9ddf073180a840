// Each way in which today's requests to Google differ from a release's, with unchanged settings. Each mends a wrong
// result, and has a line in docs/upgrading.md. Any other difference fails agents.slow.test.ts, and so does a
// correction that no longer applies.

/** Takes what was added out of one parameter. */
const inQuery = (name, added) => (requests) =>
  requests.map((one) =>
    one.query[name] ? { ...one, query: { ...one.query, [name]: one.query[name].replace(added, '') } } : one,
  );

/**
 * By release. `steps` matches the names of steps in agent-tour.ts. `undo` takes one step's requests, and gives them as
 * the release would have sent them.
 */
export const CORRECTIONS = {
  '0.2.0': [
    {
      why: "Calendar's quota is charged to each person, and not to the whole company",
      steps: /^(?:calendar\.|list_events|create_event|google_read)/,
      undo: (requests) =>
        requests.map((request) => {
          if (request.query.quotaUser === request.caller) delete request.query.quotaUser;
          return request;
        }),
    },
    {
      why: "A file's look-up says when it last changed, so that an approval lapses if what it would copy changes",
      steps: /./,
      undo: inQuery('fields', /(?<=^name,mimeType,parents),modifiedTime$/),
    },
    {
      why: "An approval's page shows the cells that a write would replace",
      steps: /where an outsider can see$/,
      undo: (requests) => requests.filter(({ method }) => method !== 'sheets.spreadsheets.get'),
    },
    {
      why: 'An append is anchored below the last row, so that Google does not start it at a later column',
      steps: /^write_cells as new rows$/,
      undo: (requests) =>
        requests
          .filter(({ method }) => !/^sheets\.spreadsheets\.(?:values\.)?get$/.test(method))
          .map((request) => ({ ...request, path: request.path.replace(/'(.*)'!A2:append$/, '$1:append') })),
    },
    {
      why: 'A draft has an HTML part, so that Gmail does not cut its lines',
      steps: /^draft_mail/,
      undo: (requests) =>
        requests.map((request) => {
          if (request.body.message) request.body.message.raw.html = undefined;
          return request;
        }),
    },
    {
      why: 'A reply passes over an automatic one, which a header marks',
      steps: /^draft_mail as a reply$/,
      undo: inQuery('metadataHeaders', /&Auto-Submitted&Precedence&X-Autoreply&X-Autorespond$/),
    },
    {
      why: "A list gives each event's type, series, organizer, files and video link",
      steps: /^list_events$/,
      undo: inQuery('fields', /,eventType,.*(?=\)$)/),
    },
  ],
};
