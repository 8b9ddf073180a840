import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { calling, TYPE } from '../support/calls.ts';
import { link, useFileTools } from '../support/files.ts';
import { dataOf } from '../support/mcp.ts';

const linkIn = (text) => /https:\S+/.exec(text)[0];
const withoutIds = (text) => text.replace(/ \(id \S+\)/g, '');

describe('making files and slides, and commenting', () => {
  const tools = useFileTools({ UPSTREAM: 'mcp', REST_METHODS: 'drive.permissions.create' });
  const { broker, add, use, fails, read, counted } = tools;
  const { received } = calling(broker);
  const make = async (kind, content, more) =>
    linkIn(await use('create_file', { title: 'New', kind, content, ...more }));
  async function slidesOf(file) {
    const call = { method: 'slides.read_presentation', params: { presentationId: file, fields: ['slides'] } };
    return JSON.parse(dataOf(await use('google_read', call))).content.slides;
  }

  it('makes a document with content in 2 requests and 500 characters, which the agent can then edit', async () => {
    const content = '# Plan\n\nLaunch in **May**, says [the site](https://example.org/plan).\n';
    const { result, requests } = await counted(() => use('create_file', { title: 'Plan', kind: 'document', content }));
    assert.deepEqual(requests, ['drive.create_file', 'drive.permissions.create']);
    assert.ok(result.length <= 500);
    await use('edit_document', { file: linkIn(result), edits: [{ old: 'Launch', new: 'Start' }] });
    assert.equal(await read(linkIn(result)), content.replace('Launch', 'Start').trim());
  });

  it('holds Markdown that fetches a picture, and makes one file once it is approved', async () => {
    const input = { title: 'Logo', kind: 'document', content: '![logo](https://example.org/a.png)' };
    const earlier = received('drive.create_file').length;
    const { browser } = tools.session;
    const [url] = /http\S+/.exec(await fails('create_file', input));
    await browser.submit(await browser.open(url), { answer: 'once' });
    assert.match(await use('create_file', input), /^Made the document/);
    assert.equal(received('drive.create_file').length, earlier + 1);
  });

  it('makes an empty file of each kind, also in a folder', async () => {
    const folder = await make('folder');
    for (const kind of ['document', 'spreadsheet', 'presentation']) await make(kind, undefined, { folder });
    assert.deepEqual((await read(folder)).match(/(?<=^New \| )\w+/gm).sort(), [
      'document',
      'presentation',
      'spreadsheet',
    ]);
  });

  it('makes a spreadsheet that keeps codes, from a table as people write it', async () => {
    for (const content of [
      'Name,Zip,Sum\n"Li, Bo",02138,5\n',
      '\ufeffName;Zip;Sum\r\nLi, Bo;02138;5\r\n',
      'sep=;\nName;Zip;Sum\nLi, Bo;02138;5',
      'Name\tZip\tSum\nLi, Bo\t02138\t5',
      '```csv\nName, Zip, Sum\n"Li, Bo", "02138", 5\n```',
      '| Name | Zip | Sum |\n|---|:-:|--:|\n| Li, Bo | 02138 | 5 |',
    ]) {
      assert.equal(await read(await make('spreadsheet', content)), 'Name,Zip,Sum\n"Li, Bo",02138,5', content);
    }
    assert.equal(await read(await make('spreadsheet', 'Note\nTea; milk\nSoup')), 'Note\nTea; milk\nSoup');
  });

  it('names what is doubtful in a table', async () => {
    const text = (content) => use('create_file', { title: 'New', kind: 'spreadsheet', content });
    assert.match(await text('Item,Sum\nTea,3\nDesk,1,200\nSoup,4'), /Row 3 has more cells than the header/);
    assert.match(await text('Item;Sum\nTea;1,250'), /"1,250" in B2 by the user's locale/);
    assert.match(await text('Item,Sum\nTea,−3'), /"−3" in B2 as text/);
    assert.match(await text('Day,Sum\n01/02/2030,1'), /"01\/02\/2030" in A2/);
  });

  it('makes nothing from content that it cannot use', async () => {
    const earlier = received('drive.create_file').length;
    for (const [input, expected] of [
      [{ kind: 'spreadsheet', content: 'a,b\n"c,d\ne,f' }, /a quote in row 2 is never closed/],
      [{ kind: 'presentation', content: 'Hello\n# Late' }, /must start with a heading/],
      [{ kind: 'presentation', content: '# A\n![x](https://example.org/x.png)' }, /cannot hold a picture/],
      [{ kind: 'presentation', content: `# A\n${'*a '.repeat(600)}` }, /too many marks/],
      [{ kind: 'presentation', content: `# A\n${'> '.repeat(6000)}` }, /more deeply than a slide can/],
      [{ kind: 'folder', content: 'x' }, /takes no content/],
      [{ kind: 'form' }, /must be one of document/],
      [{ kind: 'document', folder: link('document', 'notes') }, /folder is a link to a document/],
    ]) {
      assert.match(await fails('create_file', { title: 'New', ...input }), expected);
    }
    assert.equal(received('drive.create_file').length, earlier);
  });

  it('makes a presentation with a slide for each heading, and adds the same slides twice', async () => {
    const file = await make('presentation', '# Q3 review\nFor the board\n## Results\n- Up\n');
    for (const number of [3, 4])
      assert.match(await use('add_slides', { file, content: '# Questions' }), RegExp(`^Added slide ${number}:`));
    assert.equal(
      withoutIds(await read(file)),
      '# New\n\n## Slide 1\nQ3 review\nFor the board\n\n## Slide 2\nResults\nUp\n\n## Slide 3\nQuestions\n\n## Slide 4\nQuestions',
    );
    for (const section of ['results', 'Slide 2'])
      assert.equal(withoutIds(await read(file, { section })), '# New\n\n## Slide 2\nResults\nUp');
    assert.match(await fails('read_file', { file, section: 'Costs' }), /Slide 1: Q3 review/);
  });

  it('gives slides their lists, styles and tables', async () => {
    const content =
      '# 😀 Plan\n- a\ue000 **bold**\n  - [inner](https://example.org/)\n\nR&amp;D\n\n1. *one*\n\n# Sums\nIn euros\n\n|Item|Sum|\n|-|-|\n|Tea||';
    const file = await make('presentation', content);
    assert.equal(
      withoutIds(await read(file)),
      '# New\n\n## Slide 1\nNew\n\n## Slide 2\n😀 Plan\na bold\ninner\nR&D\none\n\n## Slide 3\nSums\nIn euros\nItem | Sum\nTea |',
    );
    const { textElements } = (await slidesOf(file))[1].pageElements[1].shape.text;
    const levels = textElements
      .filter((one) => one.paragraphMarker)
      .map(({ paragraphMarker: { bullet } }) => bullet && (bullet.nestingLevel ?? 0));
    assert.deepEqual(levels, [0, 1, undefined, 0]);
    const having = (name) =>
      textElements.filter(({ textRun }) => textRun?.style?.[name]).map(({ textRun }) => textRun.content.trim());
    assert.deepEqual(['bold', 'link', 'italic'].map(having), [['bold'], ['inner'], ['one']]);
  });

  it("gives a slide's tasks one box each", async () => {
    const file = await make('presentation', '# Tasks\n- [x] Book\n- [ ] Pay\n\n# Apart\n- [x] Book\n\n- [ ] Pay');
    assert.match(withoutIds(await read(file)), /Tasks\n☑ Book\n☐ Pay\n.*Apart\n☑ Book\n☐ Pay$/s);
  });

  it('comments on a cell by its text or its address, answers, and resolves', async () => {
    add({
      id: 'costs',
      sheets: {
        One: [
          ['Item', 'Q3'],
          ['Tea', 'Open'],
        ],
        Two: [['Open'], ['Green tea']],
      },
    });
    const file = link('spreadsheets', 'costs');
    for (const [quote, cell] of [
      ['tea', "'One'!A2"],
      ['Q3', "'One'!B1"],
      ['Two!A1', "'Two'!A1"],
      ['Green', "'Two'!A2"],
      ['C5', "'One'!C5"],
    ]) {
      assert.ok((await use('comment', { file, quote, text: 'Why?' })).endsWith(`on "${cell}".`), quote);
    }
    assert.match(await fails('comment', { file, quote: 'Open', text: 'x' }), /Several cells[^]*'One'!B2\n'Two'!A1/);
    assert.match(await fails('comment', { file, quote: 'Coffee', text: 'x' }), /No cell holds/);
    const [, id] = /^Comment (\S+), on 'One'!A2/m.exec(await read(file, { comments: true }));
    await use('comment', { file: 'costs', reply_to: id, text: 'Because.', resolve: true });
    assert.match(await read(file, { comments: true }), /, resolved, on 'One'!A2.*\n- .*: Why\?\n- .*: Because\./);
  });

  it("comments on a slide's text, a table's cell or a whole slide", async () => {
    const file = await make('presentation', '# 😀 Bob’s plan\n# Costs\n|Item|plan|\n|-|-|\n|Green tea|3|');
    for (const quote of ["Bob's", 'tea', 'Slide 2']) await use('comment', { file, quote, text: 'Sure?' });
    assert.match(
      await read(file, { comments: true }),
      /Slide 1[^]*on "Bob’s"[^]*Slide 2[^]*on "tea"\n- .*Sure\?\nComment/,
    );
    assert.match(await fails('comment', { file, quote: 'plan', text: 'x' }), /occurs several times/);
    assert.match(await fails('comment', { file, quote: 'Slide 9', text: 'x' }), /is not in the presentation/);
  });

  it('comments on a document, and refuses what takes no comment', async () => {
    await use('comment', { file: 'notes', quote: 'offsite', text: 'Where?' });
    assert.match(await read('notes', { comments: true }), /on "offsite"\n- .*Where\?/);
    for (const [input, expected] of [
      [{ file: 'handbook', text: 'x' }, /not a Google file of a type that this tool changes/],
      [{ file: 'team', text: 'x' }, /That is a folder/],
      [{ file: 'budget', resolve: true }, /resolve needs reply_to/],
      [{ file: 'budget', text: 'é'.repeat(1025) }, /2048 bytes/],
    ]) {
      assert.match(await fails('comment', input), expected);
    }
  });

  it('reports a comment that Google did not save', async () => {
    add({ id: 'lossy', rows: [['x']], commentsFail: true });
    assert.match(await fails('comment', { file: 'lossy', quote: 'x', text: 'Why?' }), /did not save the comment/);
  });

  it('writes once when Google asks about a read and then about the write', async () => {
    const { browser } = tools.session;
    add(
      { id: 'theirs', owner: 'bob@example.com', rows: [['Item'], ['Tea'], [], ['Total']] },
      { id: 'deck', owner: 'bob@example.com', mimeType: TYPE('presentation') },
    );
    broker.google.control({
      review: { insideRead: 'ask', insideWrite: 'ask', outsideRead: 'ask', outsideWrite: 'ask' },
    });
    for (const [name, input] of [
      [
        'write_cells',
        { file: link('spreadsheets', 'theirs'), range: 'A1', append: true, values: [['Milk']], format: { bold: true } },
      ],
      ['add_slides', { file: link('presentation', 'deck'), content: '# One\n# Two' }],
    ]) {
      let rounds = 0;
      for (; ; rounds++) {
        const call = { name, arguments: { ...input, reason: 'A test' } };
        const { content, isError } = (await tools.rpc('tools/call', call)).json.result;
        if (!isError) break;
        assert.ok(rounds < 8 && content[0].text.startsWith('approval_required'), content[0].text);
        const page = await browser.open(/http\S+/.exec(content[0].text)[0]);
        await browser.submit(page, { answer: page.text.includes('ALLOW_ONCE') ? 'ALLOW_ONCE' : 'once' });
      }
      assert.ok(rounds >= 2);
    }
    broker.google.control({ review: {} });
    assert.equal(await read('theirs'), 'Item\nTea\nMilk\n\nTotal');
    assert.deepEqual((await read('deck')).match(/^(One|Two)$/gm), ['One', 'Two']);
  });
});

describe('making a file where the broker may not share it', () => {
  const tools = useFileTools({ UPSTREAM: 'mcp' });
  const { use, counted } = tools;

  it('succeeds without REST, and gives the one step', async () => {
    const step = `ask the user to share it with ${tools.session.service_account_email ?? 'agent-'}`;
    const { result, requests } = await counted(() =>
      use('create_file', { title: 'A', kind: 'document', content: 'x' }),
    );
    assert.deepEqual(requests, ['drive.create_file']);
    assert.ok(result.includes(step) && result.length <= 500, result);
    assert.match(
      await use('create_file', { title: 'B', kind: 'presentation', content: '# x' }),
      /share it[^]*add_slides/,
    );
    assert.match(await use('create_file', { title: 'C', kind: 'spreadsheet', content: '007' }), /"007"[^]*as_text/);
  });
});

describe('making a file where files are granted', () => {
  const { use, read } = useFileTools({ UPSTREAM: 'mcp', FILE_ACCESS: 'granted' });

  it('says nothing of sharing, and fills the new file at once', async () => {
    assert.match(await use('search_drive', { query: 'budget' }), /Only granted files.*ask_for_files/);
    const text = await use('create_file', { title: 'B', kind: 'presentation', content: '# Hello' });
    assert.doesNotMatch(text, /share/);
    assert.match(await read(linkIn(text)), /\nHello$/);
  });
});
