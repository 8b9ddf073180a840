import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { parseGoogleUrl } from '../../../cli/client/google/google-url.ts';
import { parseList } from '../../../cli/typed-values.ts';
import { failed } from '../../support/cli.ts';
import { SHEET, UPLOAD, withGoogle } from '../google.ts';

const FILES = 'https://www.googleapis.com/drive/v3/files';

describe('what is typed is sent, or refused', () => {
  test('a URL that would mean something else exits 2, and asks for no token', async (t) => {
    const { broker, request } = await withGoogle(t);
    failed(await request([`${SHEET}/values/Invoices#2!A1:B2`]), 2, /"#" would cut off.*%23/);
    failed(await request([`${FILES}?q=name contains 'R&D'`]), 2, /"&" would cut a value short.*--query/);
    failed(await request([`${FILES}?query=+14155550100`]), 2, /"\+" would become a space/);
    assert.deepEqual(broker.seen, []);
  });

  test('so does every other character that a URL takes for its own', () => {
    const faults = {
      [`${FILES}?q=name contains 'a&b=c'`]: /"&"/,
      [`${FILES}?q=R&D`]: /"&"/,
      [`${FILES}?q=name contains 'C++'`]: /"\+" would become a space/,
      [`${FILES}?q=from:ann+work@example.com`]: /"\+"/,
      [`${FILES}?timeMin=2030-01-31T09:00:00+01:00`]: /"\+"/,
      [`${FILES}?query=+14155550100`]: /"\+"/,
      [`${FILES}?q=issue #4`]: /"#"/,
      [`${SHEET}/values/50%off!A1`]: /"%"/,
      [`${SHEET}/values/50%fee!A1`]: /"%"/,
      [`${SHEET}/values/Paid?!A1`]: /"\?"/,
      [`${SHEET}/values/Paid?`]: /"\?"/,
      [`${SHEET}/values/a\\b`]: /would become a slash/,
      [`${SHEET}/values/../../y`]: /would change the path/,
      [`${SHEET}/values/a\tb`]: /would be dropped/,
    };
    for (const [url, fault] of Object.entries(faults)) {
      assert.throws(() => parseGoogleUrl(url, 'typed'), fault, url);
      // The one that an encoder could have written.
      if (!url.includes('query=+')) assert.throws(() => parseGoogleUrl(url), fault, url);
    }
    assert.throws(() => parseGoogleUrl(new URL(`${SHEET}/values/Invoices#2`)), /"#"/);
  });

  test('a URL that is encoded, or plainly meant, is taken', async () => {
    const queries = [
      "q=name contains 'Q3'&fields=files(id,name)",
      "q=name+contains+'Q3'",
      "q='a' in parents&x=it's",
      '$.xgafv=2&',
    ];
    for (const query of queries)
      assert.equal(parseGoogleUrl(`${FILES}?${query}`, 'typed').href, new URL(`${FILES}?${query}`).href);
    const property = fc.property(fc.string({ unit: 'grapheme' }), (value) => {
      const [built, encoded] = [
        `${FILES}?${new URLSearchParams({ q: value, fields: 'id' })}`,
        encodeURIComponent(value),
      ];
      return [
        parseGoogleUrl(new URL(built)),
        parseGoogleUrl(built),
        parseGoogleUrl(`${FILES}?q=${encoded}&again=${encoded}`),
        parseGoogleUrl(`${FILES}?q=${encoded}`, 'typed'),
      ].every((url) => url.searchParams.get('q') === value);
    });
    await fc.assert(property, { seed: 14, examples: [['budget '], [" C++'"], ["Bob's!A1"]] });
  });

  test('--query encodes its values', async (t) => {
    const { google, request } = await withGoogle(t);
    const q = "name contains 'R&D #1 + 50% é=1'";
    await request([`${FILES}?pageSize=5`, '--query', `q=${q}`, '--query', 'fields=a,b']);
    assert.deepEqual(Object.fromEntries(new URL(google.seen[0].url, FILES).searchParams), {
      pageSize: '5',
      q,
      fields: 'a,b',
    });
  });

  test('a pasted link says what to run instead', async (t) => {
    const { request } = await withGoogle(t);
    failed(
      await request(['https://docs.google.com/spreadsheets/d/1aB-c/edit#gid=0']),
      2,
      /call sheets\.spreadsheets\.get spreadsheetId=1aB-c.*request sheet\.pull https:\S+\/spreadsheets\/1aB-c/,
    );
    assert.throws(
      () => parseGoogleUrl('docs.google.com/document/u/1/d/abc/edit'),
      /docs\.documents\.get documentId=abc/,
    );
    assert.throws(() => parseGoogleUrl('https://drive.google.com/open?id=abc'), /drive\.files\.get fileId=abc/);
  });

  test('a list in --context is split as a person meant it', async (t) => {
    const { broker, cli } = await withGoogle(t);
    await cli.ok(['token', 'gmail.compose', '--context', 'to="Lee, Ann" <ann@example.com>, bob@example.com']);
    assert.deepEqual(JSON.parse(broker.seen[0].body).command.recipients, [
      '"Lee, Ann" <ann@example.com>',
      'bob@example.com',
    ]);
    const lists = {
      'Lee, Ann <a@example.com>; Roy, Bob, Jr. <b@example.com>': [
        'Lee, Ann <a@example.com>',
        'Roy, Bob, Jr. <b@example.com>',
      ],
      'a@example.com, Bob <b@example.com>,': ['a@example.com', 'Bob <b@example.com>'],
      '["a@example.com", "Room 4, north"]': ['a@example.com', 'Room 4, north'],
      '"Room 4, north", Ann, a@example.com (Lee, Ann)': ['Room 4, north', 'Ann', 'a@example.com (Lee, Ann)'],
      ' , ': [],
    };
    for (const [typed, items] of Object.entries(lists)) assert.deepEqual(parseList(typed), items);
  });

  const TEXT = '{\r\n  "name": "Café €5 // x,]",\r\n  "id": 9007199254740993\r\n}\r\n';
  const SAVED = {
    'utf-16': Buffer.from(`\ufeff${TEXT}`, 'utf16le'),
    'windows-1252': Buffer.from(TEXT.replace('€', '\x80'), 'latin1'),
    commented: `\ufeff// The file\n${TEXT.replace('993', '993, /* last */').replaceAll('  ', '\u00a0 ')}`,
  };

  test('a JSON body is read however it was saved, with or without a Content-Type', async (t) => {
    const { google, cli, request } = await withGoogle(t);
    for (const [name, content] of Object.entries(SAVED)) {
      writeFileSync(join(cli.home, name), content);
      for (const header of [[], ['-H', 'Content-Type: application/json; charset=utf-16']]) {
        const { code, stderr } = await request([SHEET, '-d', `@${name}`, ...header]);
        assert.deepEqual([code, /read as Windows-1252/.test(stderr)], [0, name === 'windows-1252'], stderr);
        const { body, headers } = google.seen.at(-1);
        assert.equal(JSON.parse(body).name, 'Café €5 // x,]');
        assert.match(body, /9007199254740993/);
        assert.match(headers['content-type'], /^application\/json(?:; charset=UTF-8)?$/);
      }
    }
    failed(await request([SHEET, '-d', '{\n“a”: 1}']), 2, /line 2, column 1: use straight double quotes/);
    writeFileSync(join(cli.home, 'fenced.json'), '```json\n{}\n```');
    failed(await request([SHEET, '-d', '@fenced.json']), 2, /Markdown fence on line 1.*Fix it/);
    failed(await request([SHEET, '-d', 'body.json']), 2, /write -d @body\.json/);
  });

  test("an upload's bytes are never changed, even where they are JSON", async (t) => {
    const { google, cli, request } = await withGoogle(t);
    writeFileSync(join(cli.home, 'a.json'), SAVED['utf-16']);
    const uploads = [
      [`${UPLOAD}?uploadType=media`],
      [`${UPLOAD}?uploadType=media`, '-H', 'Content-Type: application/json'],
      [`${UPLOAD}?uploadType=resumable&upload_id=1`, '-X', 'PUT'],
    ];
    for (const args of uploads) await request([...args, '-d', '@a.json']);
    assert.deepEqual(
      google.seen.map(({ bytes }) => bytes),
      uploads.map(() => SAVED['utf-16']),
    );
    await request([`${UPLOAD}?uploadType=resumable`, '-d', '@a.json']);
    assert.equal(JSON.parse(google.seen[3].body).name, 'Café €5 // x,]');
  });
});
