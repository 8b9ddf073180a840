// What is denied cannot be had through another method that does the same.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { batch, calling, TYPE, writeCells } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';
import { tool, TWINS } from '../upstream/twins.ts';

const { rest, mcp } = TWINS;
const both = (make) => [make(rest), make(mcp)];
const withParams = (request, params) => ({ ...request, params: { ...request.params, ...params } });
const APIS = ['sheets', 'docs', 'slides'];
const accepts = { email: 'answer@example.com', responseStatus: 'accepted' };

/** By person: what is denied to them, the calls that would do it all the same, and calls that they may still make. */
// prettier-ignore
const CASES = {
  deletion: [{ commands: 'calendar.delete' }, [
    rest.patch('standup', { status: 'cancelled' }),
    rest.patch('standup', { recurrence: ['RRULE:FREQ=WEEKLY;COUNT=1'] }),
    rest.event({ recurringEventId: 'standup', status: 'cancelled' }),
  ], both((a) => a.patch('standup', { summary: 'x' }))],
  change: [{ commands: 'calendar.update' }, [rest.event({ recurringEventId: 'standup' })], both((a) => a.event())],
  answer: [{ commands: 'calendar.rsvp' }, [
    rest.patch('review', { summary: 'x', attendees: [accepts] }), mcp.patch('review', { addedAttendees: [accepts] }),
  ], both((a) => a.patch('standup', { summary: 'x' }))],
  file: [{ files: 'payroll', access: 'read' }, [
    { ...tool('sheets.spreadsheets.sheets.copyTo', { spreadsheetId: 'payroll', sheetId: 0 }), body: { destinationSpreadsheetId: 'budget' } },
    ...both((a) => a.copy('payroll')),
    ...both((a) => a.batch('slides', { createSheetsChart: { spreadsheetId: 'payroll', chartId: 1 } })),
    ...both((a) => a.batch('slides', { refreshSheetsChart: { objectId: 'chart' } })),
    ...both((a) => a.writeCells([['=IMPORTRANGE("payroll","A1")']])),
    withParams(writeCells([[null]], 'payroll'), { includeValuesInResponse: true }),
    { ...withParams(batch('sheets'), { spreadsheetId: 'payroll' }), body: { includeSpreadsheetInResponse: true } },
  ], both((a) => a.writeCells([[1]], 'payroll'))],
  type: [{ commands: 'doc.pull' }, both((a) => a.copy('notes')), both((a) => a.copy('own'))],
  mail: [{ commands: 'gmail.read' }, [
    tool('gmail.create_draft', { replyToMessageId: 'message-1' }), tool('gmail.list_drafts', { view: 'DRAFT_VIEW_FULL' }),
  ], [tool('gmail.list_drafts'), mcp.draft('bob@example.com')]],
  comments: [{ methods: 'drive.comments.*' }, [
    ...APIS.flatMap((api) => ['insertComment', 'updateCommentPost', 'deleteComment'].flatMap((kind) => both((a) => a.batch(api, { [kind]: {} })))),
    withParams(rest.readDoc(), { commentsViewMode: 'COMMENTS_VIEW_MODE_INCLUDED' }),
    withParams(mcp.readDoc(), { commentsIncluded: true }),
    withParams(mcp.exportText('notes'), { includeComments: 'True' }),
  ], both((a) => a.readDoc())],
  replies: [{ methods: 'drive.replies.*' },
    ['addCommentReply', 'deleteCommentReply'].flatMap((kind) => both((a) => a.batch('docs', { [kind]: {} }))), []],
  members: [{ methods: 'drive.permissions.list' }, [
    tool('drive.files.get', { fileId: 'notes', fields: '*' }), tool('drive.files.list', { fields: 'files(permissions)' }),
  ], [tool('drive.files.get', { fileId: 'notes' })]],
};

describe('a denial', () => {
  const rules = Object.entries(CASES).map(([name, [rule]]) => ({
    users: `${name}@example.com`,
    ...rule,
    effect: 'deny',
  }));
  const broker = useBroker({
    settings: { UPSTREAM: 'mcp', REST_METHODS: '*' },
    policy: { default: 'allow', rules },
    memory: true,
  });
  const { call, made, received } = calling(broker);
  before(() => broker.google.control({ files: [{ id: 'own', mimeType: TYPE('spreadsheet'), madeByBroker: true }] }));

  for (const [name, [rule, neighbours, allowed]] of Object.entries(CASES)) {
    test(`of ${Object.values(rule).join(' ')} stops each call that does the same, and no other`, async () => {
      const session = await broker.signIn(`${name}@example.com`);
      for (const request of neighbours) {
        const sent = received(request.method).length;
        const { json } = await call(session, request);
        assert.match(`${json.error} ${json.error_description}`, /^access_denied Rule/, JSON.stringify(request));
        assert.equal(received(request.method).length, sent);
      }
      for (const request of allowed) await made(session, request);
    });
  }

  test('by what was lent holds in the same way', async () => {
    const lent = await broker.lent(await broker.signIn(), ['calendar.update'], 600);
    refused(await call(lent, rest.patch('standup', { status: 'cancelled' })), 403, 'access_denied', /also counts as/);
  });
});
