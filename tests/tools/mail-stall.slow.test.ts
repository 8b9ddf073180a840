import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Worker } from 'node:worker_threads';
import { multipart, part, settingsFor, UPSTREAMS, usingPerson } from '../support/personal.ts';
import { useBroker } from '../support/stack.ts';

const heavy = (lines) => `${'<blockquote>'.repeat(190)}<pre>${'a\n'.repeat(lines)}`;

for (const upstream of UPSTREAMS) {
  describe(`a stranger's heavy mail, with UPSTREAM=${upstream}`, () => {
    // In this process, so that the test sees what goes to another thread.
    const broker = useBroker({ settings: settingsFor(upstream), memory: true });
    const person = usingPerson(broker);

    /** The first page of a thread whose second message is `content`, with the page that its third is on. */
    async function around(thread, content) {
      person.deliver(
        thread,
        {},
        { from: 'eve@example.org', content },
        { content: part('text/plain', 'The last word') },
      );
      let text = '';
      for (let page, turns = 0; turns < 3 && !text.includes('The last word'); turns++) {
        const result = await person.use('read_thread', { thread, page });
        page = /page="([^"]+)"/.exec(result)?.[1];
        text += result;
      }
      return text;
    }

    it('is read in another thread, and hides no other message', async ({ mock }) => {
      const posted = mock.method(Worker.prototype, 'postMessage');
      const text = await around('heavy', part('text/html', heavy(60_000)));
      assert.ok(posted.mock.calls.some((call) => JSON.stringify(call.arguments[0]).includes('<blockquote><pre>')));
      assert.ok(/Hello[^]*Message 2 of 3[^]*The last word/.test(text));
    });

    it('is shown by its start where it is too large to hold', async () => {
      const vast = multipart(
        'alternative',
        part('text/plain', 'Vast'),
        part('text/html', `<!--${'x'.repeat(2_200_000)}-->`),
      );
      assert.match(await around('vast', vast), /Hello[^]*too large to show\. It starts:\] Vast[^]*The last word/);
    });
  });
}
