import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { calling, draft, member, OUTSIDER, TYPE, upload } from '../support/calls.ts';
import { useBroker } from '../support/stack.ts';
import { TWINS } from '../upstream/twins.ts';

const IMAGE = '<img src="https://example.org/x">';
const base64 = (text, encoding = 'utf8') => Buffer.from(text, encoding).toString('base64');
const html = (markup, more = '') => `To: bob@example.com\nContent-Type: text/html${more}\n\n${markup}`;
const HIDDEN_PART = `Content-Type: text/html\nContent-Transfer-Encoding: base64\n\n${base64(IMAGE)}`;
const mixed = (body, parameters = 'boundary=b') => `Content-Type: multipart/mixed; ${parameters}\n\n${body}`;
const encoded = (encoding, body) => html(body, `\nContent-Transfer-Encoding: ${encoding}`);

// prettier-ignore
const DOUBTFUL_MIME = {
  'two types': `Content-Type: text/plain\n${HIDDEN_PART}`,
  'two types in a part': mixed(`--b\nContent-Type: image/png\n${HIDDEN_PART}\n--b--`),
  'two types in a forwarded mail': `Content-Type: message/rfc822\n\nContent-Type: image/png\n${HIDDEN_PART}`,
  'two encodings': `Content-Transfer-Encoding: 8bit\n${HIDDEN_PART}`,
  'a space before the colon': HIDDEN_PART.replace('Encoding:', 'Encoding :'),
  'a line that is no header': `Subject: a\nno header\n${HIDDEN_PART}`,
  'a recipient after such a line': `To: bob@example.com\nno header\nBcc: ${OUTSIDER}\n\nHi`,
  'a lone carriage return': `Subject: a\r${HIDDEN_PART}`,
  'a type with more words': HIDDEN_PART.replace('text/html', 'text/plain text/html'),
  'ASCII labelled as UTF-16': html(`${IMAGE} `, '; charset=utf-16le'),
  'another label of UTF-16': html(`${IMAGE} `, '; charset="ucs-2"'),
  'UTF-16 labelled as UTF-8': encoded('base64', base64(`\ufeff${IMAGE}`, 'utf16le')),
  'an unknown charset': html('Hi', '; charset=cp500'),
  'two charsets': html('Hi', '; charset=utf-8; charset=utf-16'),
  'a charset in pieces': html(`${IMAGE} `, '; charset*0=utf-; charset*1=16le'),
  'a charset that the markup names': encoded('base64', base64('<meta charset="utf-7">+ADw-img')),
  'a charset that shifts': html(`<p>\x1b$B${IMAGE} \x1b(B`, '; charset=iso-2022-jp'),
  'markup labelled as base64': encoded('base64', IMAGE),
  'base64 that goes on after its padding': encoded('base64', `QQ==${base64(IMAGE)}`),
  'a soft break with a space': encoded('quoted-printable', '<img s= \nrc=3Dx>'),
  'an odd space before its encoding': encoded('\vbase64', base64(IMAGE)),
  'a folded boundary': mixed(`--a b\n${HIDDEN_PART}\n--a b--`, 'boundary="a\tb"'),
  'an unknown encoding': encoded('x-gzip64', 'H4sI'),
  'an encoded multipart': `Content-Transfer-Encoding: base64\n${mixed(base64(`--b\n${HIDDEN_PART}\n--b--`))}`,
  'two boundaries': mixed(`--a\n\nHi\n--b\n${HIDDEN_PART}\n--b--\n--a--`, 'boundary=a; boundary=b'),
  'no boundary': mixed(`--b\n${HIDDEN_PART}\n--b--`, 'charset=utf-8'),
  'a boundary with a tail': mixed(`--b\n\nHi\n--b x\n${HIDDEN_PART}\n--b--`),
  'a part after the end': mixed(`--b\n\nHi\n--b--\n--b\n${HIDDEN_PART}`),
  'markup before the first part': mixed(`${IMAGE}\n--b\n\nHi\n--b--`),
};

// prettier-ignore
const ORDINARY_MIME = {
  'headers quoted in the text': 'To: bob@example.com\n\nSend this:\nContent-Type: text/html\nContent-Type: text/plain',
  'no header': '\nHi',
  'Japanese': 'Content-Type: text/plain; charset=ISO-2022-JP\n\n\x1b$B$3$s\x1b(B',
  'quoted-printable HTML': encoded('Quoted-Printable', '<p class=3D"a">Caf=C3=A9 =\nau lait</p>'),
  'folded headers, nested parts and attachments': mixed(
    [
      'This is a multi-part message in MIME format.',
      '------=_Part_1\nContent-Type: multipart/alternative;\n\tboundary="==inner (1)=="\n',
      '--==inner (1)==\nContent-Type: text/plain; charset="UTF-8"; format=flowed;\n\nHi\n-- \nAnn',
      `--==inner (1)== \nContent-Type: text/html; charset=windows-1252\nContent-Transfer-Encoding: base64\n\n${base64('<b>Hi</b>!')}\n`,
      '--==inner (1)==--',
      `------=_Part_1\nContent-Type: text/csv; charset=utf-16; name*=utf-8''%C3%A9.csv\nContent-Disposition: attachment\nContent-Transfer-Encoding: base64\n\n${base64('a,b', 'utf16le')}`,
      '------=_Part_1\nContent-Type: application/pdf; name=my report.pdf\n\n%PDF',
      '------=_Part_1\nContent-Type: message/rfc822\n\nReceived: a\nReceived: b\nSubject: Earlier\n\nHello',
      '------=_Part_1--\n',
    ].join('\n'),
    'boundary=----=_Part_1',
  ),
};

describe('what the broker cannot read', () => {
  const broker = useBroker({ memory: true });
  const { call, held, made, rows } = calling(broker);
  let session;
  before(async () => (session = await broker.signIn()));

  async function heldOnceOnly(request) {
    const page = await held(session, request);
    assert.ok((await rows(session)).at(-1).outside.includes('unchecked'));
    assert.doesNotMatch(page.words, /Approve for 15 minutes/);
    assert.equal((await page.answer('window')).status, 400);
    return page;
  }

  test('a draft that is padded with escapes is approved once, and covers no other', async () => {
    const padded = (markup) => draft(html(markup + '&'.repeat(200_001)));
    await (await heldOnceOnly(padded(IMAGE))).answer('once');
    await made(session, padded(IMAGE));
    await held(session, padded('<img src="https://example.org/secret">'));
  });

  for (const [name, markup] of Object.entries({
    'a script': '<script>a()</script>',
    'an event handler': '<body onload="a()">',
    'an entity of its own': '<!DOCTYPE a [<!ENTITY b SYSTEM "https://example.org/x">]>',
    'an address behind escapes': '<p style="background:\\75rl(https://example.org/x)">',
  })) {
    test(`markup with ${name} is unchecked`, () => heldOnceOnly(draft(html(markup))));
  }

  for (const [name, mime] of Object.entries(DOUBTFUL_MIME)) {
    test(`a draft with ${name} is unchecked`, () => heldOnceOnly(draft(mime)));
  }

  for (const [name, mime] of Object.entries(ORDINARY_MIME)) {
    test(`a draft with ${name} is not held`, () => made(session, draft(mime)));
  }

  test('invisible text is warned of though it lies beyond the excerpt, or in an encoding', async () => {
    const long = `${'Thanks! '.repeat(1000)}\u{e0041}`;
    broker.google.control({ files: [{ id: 'theirs', mimeType: TYPE('folder'), permissions: [member(OUTSIDER)] }] });
    for (const request of [
      upload({ parents: ['theirs'] }, 'text/plain', long),
      upload({ parents: ['theirs'] }, 'application/json', JSON.stringify(long)),
      draft(encoded('base64', base64(IMAGE + long))),
      draft(html(IMAGE + long.replace('\u{e0041}', '&#xE0041;'))),
      draft(html(`${IMAGE}a&ZeroWidthSpace;b`)),
      draft(html(IMAGE).replace('bob@example.com', `=?utf-8?b?${base64('Bob\u{e0041}')}?= <bob@example.com>`)),
      upload({ parents: ['theirs'], mimeType: TYPE('document') }, 'text/markdown', 'Thanks!&#917569;'),
      TWINS.rest.event({ description: 'Thanks!&#xE0041;', attendees: [{ email: OUTSIDER }] }),
    ]) {
      assert.match((await held(session, request)).words, /This request has invisible characters/);
    }
  });

  test('a large draft is checked as a small one is', async () => {
    const words = '<p>As we expected.</p>\n'.repeat(20_000);
    await made(session, draft(html(words)));
    assert.match((await held(session, draft(html(words + IMAGE)))).words, /https:\/\/example.org\/x/);
    assert.equal((await call(session, draft(`Content-Type: text/plain\n${html(words)}`))).status, 403);
  });
});
