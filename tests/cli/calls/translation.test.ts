import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { splitUpload } from '../../../cli/client/calls/multipart.ts';
import { callFor } from '../../../cli/client/calls/request-as-call.ts';
import { methodSpec } from '../../../shared/protocol/methods/methods.ts';
import { METHOD_IDS } from '../../../shared/protocol/methods/offered.ts';
import { SHEET, UPLOAD } from '../google.ts';

fc.configureGlobal({ seed: 12, numRuns: 20 });

const translate = (type, method, url, headers = {}, body = undefined) =>
  callFor(type, { method, url: new URL(url), headers, body: body && Buffer.from(body) });

describe('a request to Google, as a checked call', () => {
  test('each method is found by its URL, with its values decoded', async () => {
    const awkward = fc.string({ minLength: 1, unit: fc.constantFrom(..."#/%+ ':?&é日a") });
    for (const { id, verb, origin, path, commands } of METHOD_IDS.map(methodSpec)) {
      const property = fc.property(awkward, async (value) => {
        const params = { fields: value };
        const filled = path.replace(/\{\+?(\w+)\}/g, (_, name) =>
          name === 'resourceName' ? (params[name] = 'people/me') : encodeURIComponent((params[name] = value)),
        );
        const query = new URLSearchParams({ fields: value, alt: 'json', prettyPrint: 'false' });
        assert.deepEqual(await translate(commands[0], verb, `${origin}${filled}?${query}`), {
          method: id,
          params,
          body: undefined,
        });
      });
      await fc.assert(property);
    }
  });

  test('a repeated parameter is a list, and alt=media stays', async () => {
    assert.deepEqual((await translate('sheet.pull', 'GET', `${SHEET}?ranges=A1&ranges=B2`)).params.ranges, [
      'A1',
      'B2',
    ]);
    assert.equal(
      (await translate('drive.search', 'GET', 'https://www.googleapis.com/drive/v3/files/x?alt=media')).params.alt,
      'media',
    );
  });

  test('what a call cannot say is refused, not dropped', async () => {
    await assert.rejects(
      translate('gmail.compose', 'POST', 'https://gmail.googleapis.com/gmail/v1/users/me/messages/send'),
      /offers none/,
    );
    await assert.rejects(
      translate('sheet.pull', 'GET', SHEET, { 'if-match': 'a' }),
      /cannot carry the header if-match/,
    );
    await assert.rejects(
      translate('drive.file.create', 'POST', `${UPLOAD}?uploadType=resumable`),
      /uploadType=multipart/,
    );
  });

  test('a command reaches no more than its token would', async () => {
    await assert.rejects(translate('sheet.pull', 'POST', `${SHEET}:batchUpdate`), /does not cover.*Use sheet\.push/);
    await assert.rejects(translate('gmail.list', 'GET', SHEET), /does not cover/);
    await assert.rejects(
      translate('sheet.pull', 'POST', 'https://slides.googleapis.com/v1/presentations/x:batchUpdate'),
      /does not cover/,
    );
    assert.equal((await translate('sheet.push', 'GET', SHEET)).method, 'sheets.spreadsheets.get');
  });

  test("a multipart upload keeps the file's bytes, whichever line ends its client wrote", async () => {
    const content = fc.array(fc.constantFrom('\r', '\n', '--', '\xff', '\0', 'b')).map((parts) => `x${parts.join('')}`);
    const property = fc.property(content, fc.constantFrom('\r\n', '\n'), (text, end) => {
      const lines = [
        '--=a=',
        'content-type: application/json',
        '',
        '{}',
        '--=a=',
        'Content-Type: image/png',
        '',
        text,
        '--=a=--',
      ];
      const [metadata, media] = splitUpload(
        Buffer.from(lines.join(end), 'latin1'),
        'multipart/related; boundary="=a="',
      );
      assert.deepEqual(
        [metadata.bytes.toString(), media],
        ['{}', { contentType: 'image/png', bytes: Buffer.from(text, 'latin1') }],
      );
    });
    await fc.assert(property, { numRuns: 200 });
    assert.throws(
      () => splitUpload(Buffer.from('--a\r\n\r\n{}\r\n--a\r\n\r\ncut'), 'multipart/related; boundary=a'),
      /two parts/,
    );
  });
});
