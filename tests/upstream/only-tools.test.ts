import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { isMethodId, METHOD_IDS } from '../../shared/protocol/methods/offered.ts';
import { EXAMPLES } from '../stand-in/examples.ts';
import { calling } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';
import { tool, TWINS, watching } from './twins.ts';

describe('with UPSTREAM=mcp and no REST_METHODS', () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' } });
  const { call, made } = calling(broker);
  const { ran, requests } = watching(broker);
  const restRequests = () => broker.google.calls.filter(({ method }) => isMethodId(method));
  let session;
  before(async () => void (session = await broker.signIn()));

  test('an MCP client searches, reads, writes cells, drafts a reply and creates an event, with no REST request', async () => {
    const { access_token: token } = await signingIn(broker).connect();
    const use = (name, input) => usingMcp(broker).use(token, name, input);
    assert.match(await use('search_drive', { query: 'budget' }), /Quarterly budget/);
    assert.match(await use('read_file', { file: 'notes' }), /Next steps/);
    await use('write_cells', { file: 'budget', range: 'F1', values: [['Travel', 300]] });
    assert.match(await use('read_file', { file: 'budget', range: 'F1:G1' }), /Travel,300/);
    assert.match(await use('search_mail', { query: 'budget' }), /thread-budget/);
    await use('draft_mail', { thread: 'thread-budget', body: 'Agreed' });
    await use('create_event', { title: 'Review', start: '2030-01-07T10:00', end: '2030-01-07T11:00' });

    assert.ok(JSON.parse(requests('gmail.create_draft')[0].body).params.arguments.replyToMessageId);
    assert.deepEqual(
      [ran('gmail.create_draft'), ran('calendar.create_event'), ran('drive.get_file_permissions')],
      [1, 1, 1],
    );
    assert.deepEqual(restRequests(), []);
  });

  test('every REST method is refused, with the tool or the setting that would do', async () => {
    for (const method of METHOD_IDS) {
      const [params, body] = EXAMPLES[method];
      const answer = await call(session, { method, params: { ...params, userId: undefined }, body });
      refused(answer, 403, 'access_denied', /(?:Use \w+\.\w+.*|Nothing else does this.*) REST_METHODS/);
      if (/^drive\.(?:comments|replies)/.test(method)) assert.match(answer.text, /Use (?:docs|drive)\./);
    }
    assert.deepEqual(restRequests(), []);
  });

  test("no argument brings a file's content into its details, and the look-ups ask for none", async () => {
    const asked = { excludeContentSnippets: false, snippetVerbosity: 'MAX_ALLOWED' };
    for (const request of [
      tool('drive.get_file_metadata', { fileId: 'notes', ...asked }),
      tool('drive.search_files', { query: "title contains 'notes'", ...asked }),
      tool('drive.list_recent_files', asked),
    ]) {
      assert.doesNotMatch((await made(session, request)).text, /contentSnippet/);
    }
    await made(session, TWINS.mcp.exportText('notes'));
    for (const { body } of requests('drive.get_file_metadata')) assert.match(body, /"excludeContentSnippets":true/);
  });

  test('an unknown argument, a missing one, broken base64 and a label that deletes mail are refused unsent', async () => {
    const before = requests().length;
    for (const [request, why] of [
      [tool('gmail.get_thread', { threadId: 'a', format: 'full' }), /format/],
      [tool('gmail.get_thread'), /threadId/],
      ...['base64Content', 'content'].map((name) => [
        tool('drive.create_file', {
          title: 'n',
          contentMimeType: 'text/csv',
          [name]: btoa('a') + btoa('\n=IMAGE(A1)'),
        }),
        /must be base64/,
      ]),
      [tool('gmail.label_thread', { threadId: 'a', labelIds: ['trash'] }), /deletes no mail/],
      [tool('gmail.update_message_labels', { messageId: 'a', addLabelIds: ['SPAM'] }), /deletes no mail/],
    ]) {
      refused(await call(session, request), 422, 'invalid_request', why);
    }
    assert.equal(requests().length, before);
  });

  test('no token route gives the scopes of labels or of the directory', async () => {
    for (const type of ['gmail.label', 'contacts.directory'])
      assert.ok((await broker.token(session, type)).status >= 400);
    await made(session, tool('people.search_directory_people', { query: 'car' }));
  });
});
