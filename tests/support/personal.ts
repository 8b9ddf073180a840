import assert from 'node:assert/strict';
import { before } from 'node:test';
import PostalMime from 'postal-mime';
import { usingMcp } from './mcp.ts';

export const UPSTREAMS = ['rest', 'mcp'];

export const part = (type, content, headers = '') => `Content-Type: ${type}\n${headers && `${headers}\n`}\n${content}`;

export const multipart = (kind, ...parts) => {
  const boundary = `${kind}${parts.join('').length}x`;
  const inner = parts.map((one) => `--${boundary}\n${one}\n`).join('');
  return part(`multipart/${kind}; boundary=${boundary}`, `${inner}--${boundary}--`);
};

export const attached = (name, type, bytes) =>
  part(
    type,
    Buffer.from(bytes).toString('base64').replace(/.{76}/g, '$&\n'),
    `Content-Disposition: attachment; filename="${name}"\nContent-Transfer-Encoding: base64`,
  );

/** One signed-in person at a broker from `useBroker`, with their mail and calendar. */
export function usingPerson(broker) {
  const { use, fails, pages, rpc } = usingMcp(broker);
  const person = {
    use: (name, input) => use(person.session, name, input),
    fails: (name, input) => fails(person.session, name, input),
    pages: (name, input) => pages(person.session, name, input),

    /** Each message is `{from, subject, headers, labelIds, content}`, where `content` is a MIME part. */
    deliver(threadId, ...messages) {
      const raws = messages.map(({ from = 'bob@example.com', subject = threadId, headers, labelIds, content }, n) => {
        const date = new Date(Date.UTC(2020, 0, 6, 9, n)).toUTCString();
        const lines = [`From: ${from}`, `Subject: ${subject}`, `Date: ${date}`, headers ?? `To: ${person.email}`];
        lines.push(`Message-ID: <${threadId}-${n}@example.com>`, content ?? part('text/plain', 'Hello'));
        return { threadId, labelIds, raw: lines.join('\n').replaceAll('\n', '\r\n') };
      });
      broker.google.control({ messages: { [person.email]: raws } });
    },

    plan: (calendar, ...events) => broker.google.control({ events: { [calendar]: events } }),

    /** The text of a tool's success, and the Workspace requests that it took. */
    async cost(name, input) {
      const earlier = broker.google.calls.length;
      const text = await person.use(name, input);
      const methods = broker.google.calls.slice(earlier).map(({ method }) => method);
      return { text, requests: methods.filter((method) => /^(gmail|calendar|people|drive)\./.test(method)) };
    },

    /** Repeats a tool, and allows once whatever it waits for. Gives its text, and the error of each wait. */
    async approving(name, input, session = person.session) {
      for (const waits = []; waits.length < 8;) {
        const call = { name, arguments: { reason: 'A test', ...input } };
        const { content, isError, _meta } = (await rpc(session, 'tools/call', call)).json.result;
        if (!isError) return { text: content[0].text, waits };
        const url = _meta['extrasuite/error'].approval_url;
        assert.ok(url, content[0].text);
        const page = await session.browser.open(url);
        await session.browser.submit(page, { answer: page.text.includes('ALLOW_ONCE') ? 'ALLOW_ONCE' : 'once' });
        waits.push(content[0].text);
      }
      assert.fail(`${name} goes round in circles`);
    },

    /** What Google holds, by a REST call. */
    async stored(method, params) {
      const body = { method, params, reason: 'A test' };
      return (await broker.call('POST', '/api/call', { session: person.session, body })).json;
    },

    async newestDraft() {
      const [{ id }] = (await person.stored('gmail.users.drafts.list')).drafts;
      const { message } = await person.stored('gmail.users.drafts.get', { id, format: 'raw' });
      const mail = await PostalMime.parse(Buffer.from(message.raw, 'base64url'));
      const [to, cc] = [mail.to, mail.cc].map((list = []) => list.map(({ address }) => address));
      return { ...mail, id, threadId: message.threadId, to, cc };
    },
  };
  before(async () => {
    person.session = await broker.signIn();
    person.email = person.session.email;
  });
  return person;
}

/** REST stays open for `stored`. The tests that count requests show that the tools do not use it. */
export const settingsFor = (UPSTREAM) => ({ UPSTREAM, ...(UPSTREAM === 'mcp' && { REST_METHODS: '*' }) });
