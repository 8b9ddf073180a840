import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { strToU8, zipSync } from 'fflate';
import { TYPE } from '../support/calls.ts';
import { link, UPSTREAMS, useFileTools } from '../support/files.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { dataOf, usingMcp } from '../support/mcp.ts';

const OFFICE = 'application/vnd.openxmlformats-officedocument';
const PNG = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==';

const relation = (type, target) =>
  `<Relationships><Relationship Id="r1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/${type}" Target="${target}"/></Relationships>`;

function officeFile(id, type, parts) {
  const all = {
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels': relation('officeDocument', Object.keys(parts)[0]),
    ...parts,
  };
  const zipped = zipSync(Object.fromEntries(Object.entries(all).map(([name, xml]) => [name, strToU8(xml)])));
  return { id, mimeType: `${OFFICE}.${type}`, base64: Buffer.from(zipped).toString('base64') };
}

const WORD = officeFile('word', 'wordprocessingml.document', {
  'word/document.xml': '<w:document><w:body><w:p><w:r><w:t>Notice is 30 days.</w:t></w:r></w:p></w:body></w:document>',
});
const EXCEL = officeFile('excel', 'spreadsheetml.sheet', {
  'xl/workbook.xml': '<workbook><sheets><sheet name="Prices" sheetId="1" r:id="r1"/></sheets></workbook>',
  'xl/_rels/workbook.xml.rels': relation('worksheet', 'worksheets/sheet1.xml'),
  'xl/worksheets/sheet1.xml':
    '<worksheet><sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>Tea</t></is></c><c r="B1"><v>3</v></c></row></sheetData></worksheet>',
});

const csv = (id, bytes) => ({ id, mimeType: 'text/csv', base64: bytes.toString('base64') });

for (const UPSTREAM of UPSTREAMS) {
  describe(`finding and reading files, with UPSTREAM=${UPSTREAM}`, () => {
    const tools = useFileTools({ UPSTREAM });
    const { broker, add, use, fails, read, counted } = tools;
    const names = async (query) =>
      dataOf(await use('search_drive', { query }))
        .match(/^[^|\n]+(?= \|)/gm)
        .slice(1);

    it('reads a CSV in Windows-1252 or UTF-16, and names the encoding that it cannot read', async () => {
      add(
        csv('ansi', Buffer.from('M\xfcller,\x805\r\n', 'latin1')),
        csv('wide', Buffer.from('\ufeffMüller,€5\r\n', 'utf16le')),
        csv('marked', Buffer.from('\ufeffMüller,€5\n')),
        csv('other', Buffer.from([0xff, 0xfe, 0x00, 0xd8, 0x41])),
      );
      for (const id of ['ansi', 'wide', 'marked']) assert.equal(await read(id), 'Müller,€5');
      assert.match(await fails('read_file', { file: 'other' }), /UTF-16 or Windows-1252.*saved as UTF-8/);
    });

    it('reads an Excel or a Word file from any of its links', async () => {
      add(EXCEL, WORD);
      for (const rest of ['?rtpof=true', '?usp=sharing&rtpof=true&sd=true#gid=1', '']) {
        assert.match(await read(link('spreadsheets', 'excel', rest)), /Tea,3/);
        assert.match(await read(link('document', 'word', rest)), /Notice is 30 days\./);
      }
      assert.match(await use('read_file', { file: 'excel', range: 'A1:B2' }), /takes no range[^]*Tea,3/);
      assert.match(await read('word'), /Notice is 30 days\./);
    });

    it('reads an Excel file that was uploaded as CSV', async () => {
      add({ ...EXCEL, id: 'mislabelled', mimeType: 'text/csv' });
      assert.match(await read('mislabelled'), /Tea,3/);
    });

    it('says how to make an Office file editable', async () => {
      add(EXCEL);
      for (const input of [{ range: 'A1' }, { append: true }]) {
        const file = link('spreadsheets', 'excel', '?rtpof=true');
        assert.match(await fails('write_cells', { file, values: [['x']], ...input }), /File > Save as Google/);
      }
    });

    it('reads a PDF, and says what to do about a file that it cannot read', async () => {
      assert.match(await read('handbook'), /Expenses need a receipt\./);
      add(
        { id: 'broken', mimeType: 'application/pdf', base64: btoa('%PDF-1.7 and no more') },
        { id: 'song', mimeType: 'audio/mpeg', size: 10 },
      );
      for (const id of ['broken', 'song']) {
        assert.match(await fails('read_file', { file: id }), RegExp(`Ask the user.*open\\?id=${id}$`));
      }
    });

    it('gives a picture as an image', async () => {
      add({ id: 'photo', mimeType: 'image/png', base64: PNG });
      const call = { name: 'read_file', arguments: { file: 'photo', reason: 'A test' } };
      const { content } = (await tools.rpc('tools/call', call)).json.result;
      assert.deepEqual(content[1], { type: 'image', mimeType: 'image/png', data: PNG });
    });

    it('finds lines in a stored file, and pages a long one', async () => {
      const text = Array.from({ length: 9000 }, (_, line) => `line ${line}`).join('\n');
      add({ id: 'long', mimeType: 'text/plain', text });
      assert.equal(await read('long', { find: 'LINE 8999' }), '1: line 0\n9000: line 8999');
      add(csv('titled', Buffer.from('Report,,\n\nItem,Sum,Note\nTea,3,\nSoup,4,\n')));
      assert.equal(await read('titled', { find: 'soup' }), '3: Item,Sum,Note\n5: Soup,4,');
      const found = await tools.pages({ file: 'long' });
      assert.ok(found.length > 1);
      assert.equal(found.join('').replaceAll('\n', ''), text.replaceAll('\n', ''));
    });

    it('follows a shortcut, and lists a folder', async () => {
      add(
        { id: 'to-budget', shortcutTo: 'budget' },
        { id: 'to-team', shortcutTo: 'team' },
        { id: 'to-pdf', shortcutTo: 'handbook' },
      );
      assert.match(await read('to-budget'), /^Team,Budget/);
      assert.equal(await read('to-budget', { range: 'A2:B2' }), 'Design,1200');
      assert.match(await read('to-pdf'), /Expenses need a receipt/);
      assert.match(await read('to-team'), /Quarterly budget \| spreadsheet/);
      assert.match(await read('https://drive.google.com/drive/folders/team'), /Meeting notes \| document/);
    });

    it('reads each type by its link or its id, with only that box ticked', async () => {
      for (const [box, kind, id, expected] of [
        ['sheet.read', 'spreadsheets', 'budget', /\nTeam,Budget\n/],
        ['doc.read', 'document', 'notes', /\n# Meeting notes\n/],
        ['slide.read', 'presentation', 'roadmap', /\n## Slide 2 \(id slide2\)\nLaunch in the spring/],
      ]) {
        const { access_token: token } = await signingIn(broker).connect({ boxes: [box] });
        for (const file of [link(kind, id), id])
          assert.match(await usingMcp(broker).use(token, 'read_file', { file }), expected);
      }
    });

    it('puts matches in the name first, and takes a link', async () => {
      add(
        { id: 'z1', name: 'Minutes', text: 'The zebra plan' },
        { id: 'z2', name: 'Zebra plan, old', text: 'x' },
        { id: 'z3', name: 'Zebra plan', text: 'x' },
        { id: 'z4', name: "Bob's a\\b", text: 'The zebra plan' },
      );
      assert.deepEqual((await names('zebra plan')).slice(0, 2), ['Zebra plan', 'Zebra plan, old']);
      assert.deepEqual(await names("Bob's a\\b"), ["Bob's a\\b"]);
      for (const query of [link('document', 'z1'), 'https://drive.google.com/open?id=z1']) {
        assert.deepEqual(await names(query), ['Minutes']);
      }
      assert.match(await fails('search_drive', { query: "title contains 'x'" }), /plain words/);
    });

    if (UPSTREAM === 'rest') {
      it("says that it cannot keep to a link's tab", async () => {
        assert.match(await use('read_file', { file: link('document', 'notes', '?tab=t.second') }), /whole document/);
      });
      return;
    }

    it('gives the owner, the date and the size', async () => {
      add({ id: 'scan', name: 'Scan', mimeType: 'application/pdf', size: 2500, owner: 'bob@example.com' });
      assert.match(
        dataOf(await use('search_drive', { query: 'Scan' })),
        /^name \| type \| owner \| changed \| size \| link\nScan \| application\/pdf \| bob@example.com \| \d{4}-\d\d-\d\d \| 3 KB \| https:\S+scan\S*$/,
      );
    });

    it('finds the file of that name among more than a page of other matches, and goes on after an empty page', async () => {
      const other = (index) => ({ id: `okapi${index}`, name: `Note ${index}`, text: 'okapi okapi' });
      const others = Array.from({ length: 120 }, (_, index) => other(index));
      add(...others.slice(0, 60), { id: 'named', name: 'Okapi', mimeType: TYPE('spreadsheet') }, ...others.slice(60));
      assert.equal((await names('okapi'))[0], 'Okapi');
      broker.google.control({ emptyFirstPages: true });
      assert.match(await use('search_drive', { query: 'Minutes' }), /page="/);
      broker.google.control({ emptyFirstPages: false });
    });

    it("reads one section of a document, and says when an argument does not fit the file's type", async () => {
      const file = link('document', 'notes');
      assert.match(await read(file, { section: 'Next steps' }), /^## Next steps/);
      assert.match(await use('read_file', { file, find: 'Bob' }), /^This type of file takes no find/);
    });

    it('reads a document from its link in one request, and at most 1.3 times its text plus 500', async () => {
      const paragraphs = Array.from({ length: 40 }, (_, at) => [
        `Part ${at}`,
        'We agreed on the budget for the next quarter.',
      ]);
      add({ id: 'report', text: paragraphs.map(([title, text]) => `## ${title}\n${text}`).join('\n') });
      const { result, requests } = await counted(() => use('read_file', { file: link('document', 'report') }));
      assert.deepEqual(requests, ['docs.read_doc']);
      assert.ok(result.length <= 1.3 * paragraphs.flat().join('\n').length + 500);
    });

    it('reads each shape in which Google is reported to answer', async () => {
      add(csv('shaped', Buffer.from('a,b')));
      broker.google.control({ replies: { download: 'resource', sheets: 'bare' } });
      assert.equal(await read('shaped'), 'a,b');
      assert.match(await read(link('spreadsheets', 'budget'), { find: 'Sales' }), /\n4,Sales,2100/);
      broker.google.control({ replies: {} });
    });
  });
}
