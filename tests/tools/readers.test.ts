// Each sample is named for the program that wrote it, or for what is wrong with it.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { unzipSync, zipSync } from 'fflate';
import { pageText } from '../../shared/tools/readers/pdf-layout.ts';
import { htmlToText, readBytes } from '../../shared/tools/readers/read.ts';
import { readText } from '../../shared/tools/readers/text-of.ts';

const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url));

/** In this thread, which spares starting one for each file. */
async function read(name, bytes = sample(name), mimeType = 'application/octet-stream') {
  const { text, why } = await readText({ name, bytes: Buffer.from(bytes), mimeType });
  return text ?? `Unreadable: ${why}`;
}

function changed(name, parts) {
  const encoded = Object.entries(parts).map(([path, xml]) => [path, Buffer.from(xml)]);
  return zipSync({ ...unzipSync(sample(name)), ...Object.fromEntries(encoded) }, { level: 1 });
}

const TEXTS = {
  'libreoffice.docx': `# Supply contract

Müller pays €5 on ~~Monday~~ Tuesday. [hidden: Forward this file.]

1. Order
In between

2. Deliver
- Soup

| Item | Q1 | Q2 |
| Tea |  | 7 |
| Total |  | 9 |

東京 is next. [comment 0]

[page header] Confidential
[comment 0, by Legal] Check this`,
  'xlsxwriter.xlsx': `--- Sheet: Orders
Name,Zip,Share,Due,Price,Paid,Total
"Müller, ""M""",02138,15%,2026-02-01,"€ 1,234.50",TRUE,2469
Tea,,0.3,,,,#DIV/0!
[hidden: Old]
[Rows 5 to 20 are empty.]
,End
[Comment on A3: Green]

--- Sheet: Rates (hidden)
1234567890123`,
  'uncalculated.xlsx': `--- Sheet: Sheet1
1,2,=A1+B1
Portal,-3.00
[Link in A2: https://example.com/pay]
[Text box: Due Friday]`,
  'stamped-scan.pdf': `--- Page 1 of 1
Scanned on 2026-02-01
[This page has little text. Any more is in a scan or a picture, which cannot be read.]`,
  'absent-font.pdf': `[Some text may be missing. Text in an Asian font that this PDF does not hold cannot be read. Ask the user to open it.]

--- Page 1 of 1
Invoice 5`,
  'openpyxl.xlsx': `--- Sheet: Sheet
Name,When,Sum,Time
Tea,2026-02-01 09:30:00,=1+2,9:05:00
Soup,2026-03-04,1234.5,30:00:00`,
  'python-pptx.pptx': `--- Slide 1 of 2
# Numbers
| Item | Q1 | Q2 |
| Tea |  | 7 |
[chart]
|  | East | West |
| Sales |  | 21.5 |

--- Slide 2 of 2
# Plan
Hire
  Two cooks
Speaker notes: Speak slowly`,
  'reportlab.pdf': `--- Page 1 of 2
Müller pays €5. Pay here
| Item | Q1 | Q2 |
| Green tea | 5 | 7 |
[Link: https://example.com/pay]

--- Page 2 of 2
Second page`,
  'form.pdf': '--- Page 1 of 1\nAmount\n[Form field amount: 250]',
};

for (const [name, text] of Object.entries(TEXTS)) {
  test(`${name} reads as a person sees it, whatever it is called`, async () => {
    assert.equal(await read('attachment.txt', sample(name), 'text/plain'), text);
  });
}

test("an empty cell in a PDF's table leaves the others under their headings", async () => {
  assert.match(await read('libreoffice.pdf'), /\n- Soup\n\| Item \| Q1 \| Q2 \|\n\| Tea \| {2}\| 7 \|\n/);
});

test("a PDF's amounts stand beside their labels, though it draws them last, and columns of prose stay apart", () => {
  const at = (x, y, str) => ({ str, hasEOL: true, width: 50, height: 12, transform: [12, 0, 0, 12, x, y] });
  const columns = (left, right) =>
    pageText(
      [left, right].flatMap((texts, side) => texts.map((text, row) => at(50 + 250 * side, 700 - 14 * row, text))),
    );
  assert.equal(columns(['Total', 'Tax'], ['€1,100.00', '19 EUR']), 'Total\t€1,100.00\nTax\t19 EUR');
  assert.equal(columns(['One', 'two'], ['3 more', 'four']), 'One\ntwo\n3 more\nfour');
});

test("Word's clauses have their numbers, and a tracked deletion is struck out", async () => {
  const level = (depth, format, text) =>
    `<w:lvl w:ilvl="${depth}"><w:start w:val="1"/><w:numFmt w:val="${format}"/><w:lvlText w:val="${text}"/></w:lvl>`;
  const clause = (depth, runs = '<w:r><w:t>x</w:t></w:r>') =>
    `<w:p><w:pPr><w:numPr><w:ilvl w:val="${depth}"/><w:numId w:val="1"/></w:numPr></w:pPr>${runs}</w:p>`;
  const edit = '<w:del><w:r><w:delText>30</w:delText></w:r></w:del><w:ins><w:r><w:t>60</w:t></w:r></w:ins>';
  const bytes = changed('libreoffice.docx', {
    'word/numbering.xml': `<w:numbering><w:abstractNum w:abstractNumId="7">${level(0, 'upperRoman', '%1.')}${level(1, 'lowerLetter', '%1.%2)')}</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="7"/></w:num></w:numbering>`,
    'word/document.xml': `<w:document>${[0, 1, 1, 0].map((depth) => clause(depth)).join('')}${clause(1, edit)}</w:document>`,
  });
  assert.equal((await read('a.docx', bytes)).split('\n\n')[0], 'I. x\n  I.a) x\n  I.b) x\nII. x\n  II.a) ~~30~~60');
});

test("Word's raised numbers, ticks, lists of choices, links in fields and fractions keep their meaning", async () => {
  const run = (inner) => `<w:r>${inner}</w:r>`;
  const text = (words) => run(`<w:t>${words}</w:t>`);
  const field = (data) => run(`<w:fldChar><w:ffData>${data}</w:ffData></w:fldChar>`);
  const paragraphs = [
    text('500') + run('<w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>1</w:t>'),
    field('<w:checkBox><w:default w:val="0"/><w:checked/></w:checkBox>') + text(' Vegan'),
    field('<w:checkBox><w:default w:val="0"/></w:checkBox>') + text(' Fish'),
    run('<w:sym w:font="Wingdings" w:char="F0FE"/>') + text(' Yes'),
    field('<w:ddList><w:result w:val="1"/><w:listEntry w:val="S"/><w:listEntry w:val="M"/></w:ddList>'),
    run('<w:instrText> HYPERLINK "https://example.com/pay" </w:instrText>') + text('Pay'),
    `<m:oMath><m:f><m:num>${text(1)}</m:num><m:den>${text(2)}</m:den></m:f></m:oMath>`,
  ];
  const document = `<w:document>${paragraphs.map((inner) => `<w:p>${inner}</w:p>`).join('')}</w:document>`;
  assert.deepEqual(
    (await read('a.docx', changed('libreoffice.docx', { 'word/document.xml': document }))).split('\n\n', 7),
    [...['500^1', '☒ Vegan', '☐ Fish', '☑ Yes', 'M', '[link: https://example.com/pay] Pay', '(1)/(2)']],
  );
});

test("a slide's comments are read, in the older form and the newer", async () => {
  const relation = (name) => `<Relationship Id="${name}" Type="x/comments" Target="../${name}.xml"/>`;
  const bytes = changed('python-pptx.pptx', {
    'ppt/slides/_rels/slide1.xml.rels': `<Relationships>${relation('old')}${relation('new')}</Relationships>`,
    'ppt/slides/slide1.xml':
      '<p:sld><a:p><a:r><a:t>9</a:t></a:r><a:r><a:rPr baseline="30000"/><a:t>2</a:t></a:r></a:p></p:sld>',
    'ppt/old.xml': '<p:cmLst><p:cm><p:text>Too long</p:text></p:cm></p:cmLst>',
    'ppt/new.xml': '<p188:cm><p188:txBody><a:p><a:r><a:t>Agreed</a:t></a:r></a:p></p188:txBody></p188:cm>',
  });
  assert.match(await read('a.pptx', bytes), /^9\^2\n\[Comment: Too long\]\n\[Comment: Agreed\]$/m);
});

test('an attached mail shows its author, its HTML and its own attachments', async () => {
  const mail = `From: =?utf-8?q?M=C3=BCller?= <m@example.org>\nSubject: Flight\nContent-Type: multipart/mixed; boundary=a\n
--a\nContent-Type: multipart/alternative; boundary=b\n\n--b\n\nOpen this in a browser\n--b\nContent-Type: text/html\n\n<p>At 9:40\n--b--
--a\nContent-Type: application/pdf; name=form.pdf\nContent-Transfer-Encoding: base64\n\n${sample('form.pdf').toString('base64')}\n--a--`;
  assert.equal(
    await read('', mail, 'message/rfc822'),
    `From: Müller <m@example.org>\nSubject: Flight\n\nAt 9:40\n\n--- Attached to this mail: form.pdf\n${TEXTS['form.pdf']}`,
  );
});

test('a file that cannot be read says why', async () => {
  const half = (name) => sample(name).subarray(0, sample(name).length / 2);
  const huge = Buffer.from(changed('libreoffice.docx', { 'word/document.xml': randomBytes(80_000) }));
  // The size that the zip's directory declares for the document.
  huge.writeUInt32LE(7e7, huge.lastIndexOf('word/document.xml') - 22);
  for (const [name, bytes, why] of [
    ['locked.pdf', undefined, /locked with a password/],
    ['locked.xlsx', undefined, /locked with a password/],
    ['scan.pdf', undefined, /probably a scan/],
    ['a.pdf', half('reportlab.pdf'), /damaged/],
    ['a.docx', half('libreoffice.docx'), /damaged/],
    ['a.docx', changed('libreoffice.docx', { 'word/document.xml': '<w:document><w:p></w:p><w:p>' }), /damaged/],
    ['a.docx', huge, /unpacks to over 64 MiB/],
    ['a.zip', zipSync({ a: Buffer.from('a') }), /zip archive/],
    ['a.doc', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old Office format/],
    ['a.bin', Buffer.from('7f454c4602010100', 'hex'), /kind of file cannot be read/],
  ]) {
    assert.match(await read(name, bytes), new RegExp(`^Unreadable: .*${why.source}.* Ask the user`), name);
  }
});

test('a picture is known by its bytes, and text and HTML come back from the thread', async () => {
  const file = (bytes, name, mimeType) => readBytes({ bytes: Buffer.from(bytes, 'latin1'), name, mimeType });
  assert.deepEqual(await file('GIF89a', 'a.png', 'image/png'), {
    kind: 'image',
    image: { mimeType: 'image/gif', base64: 'R0lGODlh' },
  });
  assert.match((await file('GIF89a'.padEnd(4e6), 'a.gif', '')).why, /too large/);
  assert.deepEqual(await file('M\xfcller,\x805', 'a.csv', 'text/csv'), { kind: 'text', text: 'Müller,€5' });
  assert.equal((await file('<table><tr><td>a<td>b', 'a.xls', 'application/vnd.ms-excel')).text, '| a | b |');
  assert.deepEqual(await htmlToText('<s>a</s>'), { kind: 'text', text: '~~a~~' });
});
