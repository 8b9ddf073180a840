import assert from 'node:assert/strict';
import { calling, TYPE } from '../support/calls.ts';
import { refused } from '../support/stack.ts';

export const GRANTED = { UPSTREAM: 'mcp', FILE_ACCESS: 'granted', AGENT_ACCESS: 'calls,mcp' };

export const doc = (id, more = {}) => ({
  id,
  name: `Name of ${id}`,
  mimeType: TYPE('document'),
  text: 'Plum',
  ...more,
});
export const folder = (id, more = {}) => ({ id, name: `Name of ${id}`, mimeType: TYPE('folder'), ...more });
/** As good as absent: the stand-in would make up a file for an id that it does not know. */
export const hidden = (id) => doc(id, { owner: 'nobody@example.com', membersOnly: true, permissions: [] });

export const readDoc = (documentId) => ({ method: 'docs.read_doc', params: { documentId } });
export const editDoc = (documentId) => ({
  method: 'docs.update_doc',
  params: { documentId, requests: [{ insertText: { location: { index: 1 }, text: 'x' } }] },
});
export const search = (query, more = {}) => ({ method: 'drive.search_files', params: { query, ...more } });

/** A person's grants, at a broker from `useBroker`. */
export function granting(broker) {
  const calls = calling(broker);
  async function post({ browser }, fields) {
    const page = await browser.open(`${broker.url}/account/files`);
    const [, csrf_token] = /name="csrf_token" value="([^"]*)"/.exec(page.text);
    return browser.open(`${broker.url}/account/files`, undefined, { csrf_token, ...fields });
  }
  return {
    ...calls,
    post,
    async grant(session, link, access = 'read') {
      const page = await post(session, { link, access });
      assert.equal(page.status, 200, page.text.replace(/<style>.*<\/style>/s, ''));
    },
    remove: async (session, id) => assert.equal((await post(session, { remove: id })).status, 200),
    async asksForFiles(session, request) {
      const answer = await calls.call(session, request);
      refused(answer, 403, 'approval_required', /^This needs access to files that \S+ has not granted/);
      return answer.json;
    },
    found: async (session, ...query) =>
      ((await calls.made(session, search(...query))).json.files ?? []).map(({ id }) => id),
    /** The tools that Google was sent while `work` ran. */
    async sentDuring(work) {
      const before = broker.google.calls.length;
      await work();
      return broker.google.calls
        .slice(before)
        .filter((entry) => 'ran' in entry)
        .map(({ method }) => method);
    },
  };
}
