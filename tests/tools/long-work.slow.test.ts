import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { Threads } from '../../shared/broker/threads.ts';
import { dataOf, usingMcp } from '../support/mcp.ts';
import { useBroker } from '../support/stack.ts';

const link = (id) => `https://docs.google.com/document/d/${id}/edit`;
const prose = (lines) => Array.from({ length: lines }, (_, line) => `Line ${line} has **bold** text.`).join('\n');

describe('work that would keep other callers waiting', () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp', UNDO_HOURS: '1' } });
  const { use, fails } = usingMcp(broker);
  let session;
  before(async () => {
    session = await broker.signIn();
    broker.google.control({
      files: [
        { id: 'short', text: `# Top\nPlum\n# Rest\n${prose(5)}` },
        { id: 'long', text: `# Top\nPlum\n# Rest\n${prose(800)}` },
      ],
    });
  });

  /** Only a broker in this process can be watched. */
  function watchThreads(context) {
    const { mock } = context.mock.method(Threads.prototype, 'run');
    return (names) => {
      const sent = mock.calls.flatMap(({ arguments: [job] }) => job.name ?? []);
      if (!broker.emulatorHost) assert.deepEqual(sent, names);
    };
  }

  for (const [id, inThread] of [
    ['short', []],
    ['long', ['edits', 'edits', 'markdown', 'look', 'markdown', 'comment']],
  ]) {
    test(`a ${id} document is edited, read, restored and commented on ${inThread.length ? 'in a' : 'with no'} thread`, async (context) => {
      const [file, expectInThread] = [link(id), watchThreads(context)];
      const top = async () => dataOf(await use(session, 'read_file', { file, section: 'Top' })).trim();
      const miss = await fails(session, 'edit_document', { file, edits: [{ old: 'Plumb', new: 'Pear' }] });
      assert.match(miss, /^invalid_request: edits\.0\.old is not in the document[^]*Plum/);
      const edited = await use(session, 'edit_document', { file, edits: [{ old: 'Plum', new: 'Pear' }] });
      assert.equal(await top(), '# Top\n\nPear');
      await use(session, 'undo', { change: /Change (\w+) can be undone/.exec(edited)[1] });
      assert.equal(await top(), '# Top\n\nPlum');
      assert.equal(dataOf(await use(session, 'comment', { file, quote: 'Plum', text: 'Ripe?' })), 'Plum');
      expectInThread(inThread);
    });
  }

  test('a long table is read in a thread, with its notes', async (context) => {
    const expectInThread = watchThreads(context);
    const content = `Town;Code\n${'Somerville upon the Mystic;02143\n'.repeat(700)}`;
    assert.match(await use(session, 'create_file', { title: 'Towns', kind: 'spreadsheet', content }), /"02143"/);
    const sent = broker.google.calls.findLast(({ method }) => method === 'drive.create_file');
    assert.equal(JSON.parse(sent.body).params.arguments.textContent, content.replaceAll(';', ','));
    expectInThread(['table']);
  });

  test('write_cells names the place of a wrong cell, and refuses too many before Google hears of them', async () => {
    const write = (values) => fails(session, 'write_cells', { file: 'budget', range: 'A1', values });
    const sent = broker.google.calls.length;
    assert.match(await write([[1], ['a', {}]]), /values\.1\.1 must be text, a number, true, false or null/);
    assert.match(await write([[1], 'a']), /values\.1 must be a list of rows/);
    assert.match(await write([Array(200_001).fill(1)]), /over 200000 cells\. Write them in several calls/);
    assert.equal(broker.google.calls.length, sent);
  });

  test('an edit that needs too many requests changes nothing, and says to send less', async () => {
    const row = (cell) => `${`|${cell}`.repeat(20)}|\n`;
    const edits = [{ old: '', new: row('a') + row('-') + row('a').repeat(600) }];
    assert.match(
      await fails(session, 'edit_document', { file: link('short'), edits }),
      /too many cells.*several calls/,
    );
  });
});
