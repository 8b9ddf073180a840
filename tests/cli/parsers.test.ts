import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { parseArguments } from '../../cli/arguments.ts';
import { pastedCode } from '../../cli/client/sign-in/authorization.ts';
import { ExtraSuiteError } from '../../cli/client/errors.ts';
import { parseGoogleUrl } from '../../cli/client/google/google-url.ts';
import { masked } from '../../cli/client/google/mask.ts';
import { proxyFor } from '../../cli/client/net/proxy.ts';
import { parseServerUrl } from '../../cli/client/storage/server-url.ts';
import { csvLine } from '../../shared/text/csv.ts';
import { parseDuration } from '../../cli/typed-values.ts';
import { isSecureUrl } from '../../shared/protocol/values/address.ts';

fc.configureGlobal({ seed: 4, numRuns: 1000 });

const madeOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 7 }).map((parts) => parts.join(''));
const urls = fc
  .tuple(
    fc.constantFrom('', 'https://', 'http://', 'ftp://', 'https:/'),
    madeOf('a.googleapis.com', 'googleapis.com', 'example.com', 'localhost', '127.0.0.1', ':81', ...'.@/\\?# x'),
  )
  .map((parts) => parts.join(''));

/** Its result, or undefined for a refusal. Any other error fails the test. */
function attempt(parse) {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof ExtraSuiteError)) throw error;
  }
}

describe('what people type', () => {
  test('a server URL may have a trailing slash, no scheme, quotes or capitals', () => {
    const spellings = {
      'https://auth.example.com': ['auth.example.com', ' HTTPS://Auth.Example.com:443// ', '"auth.example.com/"'],
      'http://localhost:8001': ['localhost:8001', 'http://localhost:8001/'],
      'https://httpd.example.com/broker': ['httpd.example.com/broker/'],
    };
    for (const [url, typed] of Object.entries(spellings))
      for (const text of typed) assert.equal(parseServerUrl(text, 'It'), url);
    for (const text of ['http://example.com', 'https:/example.com', 'https//example.com', 'a:b@example.com', 'a b']) {
      assert.throws(() => parseServerUrl(text, 'It'), ExtraSuiteError, text);
    }
  });

  test('a server URL that is taken is secure, and has one spelling', async () => {
    await fc.assert(
      fc.property(urls, (text) => {
        const url = attempt(() => parseServerUrl(text, 'It'));
        return !url || (isSecureUrl(new URL(url)) && parseServerUrl(url, 'It') === url);
      }),
    );
  });

  test('a Google URL that is taken is HTTPS under googleapis.com', async () => {
    for (const text of ['http://a.googleapis.com', 'https://a.googleapis.com:81', 'https://a.notgoogleapis.com']) {
      assert.throws(() => parseGoogleUrl(text), ExtraSuiteError, text);
    }
    await fc.assert(
      fc.property(urls, (text) => {
        const url = attempt(() => parseGoogleUrl(text));
        return !url || /^https:\/\/[a-z0-9.-]+\.googleapis\.com\//.test(url.href);
      }),
    );
  });

  test("an option's value arrives exactly as typed", async () => {
    const values = fc.oneof(fc.string(), fc.constantFrom('007', '1e10', '0x1f', '', 'true', '-5', '- a list'));
    await fc.assert(
      fc.property(values, (value) => {
        const forms = [[`--reason=${value}`], ...(/^--?[a-z]|^--$/i.test(value) ? [] : [['--reason', value]])];
        return forms.every((form) => parseArguments(['token', ...form, 'x']).call.exact('reason') === value);
      }),
    );
  });

  test('any command line is parsed or refused with a message', async () => {
    const word = fc.constantFrom(
      ...'token exec users list help -- - -X -d -y --json --no-json --json=1 --reason --a.b=1 --__proto__ 0'.split(' '),
    );
    await fc.assert(fc.property(fc.array(word, { maxLength: 6 }), (argv) => void attempt(() => parseArguments(argv))));
  });

  test('a pasted code survives white space and quotes', async () => {
    const around = madeOf(' ', '\t', '\r\n', '\u00a0', '"');
    const code = fc.stringMatching(/^[\w-]{43}$/);
    await fc.assert(
      fc.property(around, code, around, (before, text, after) => pastedCode(before + text + after, 's') === text),
    );
  });

  test('a duration is the sum of its parts, and needs a unit', async () => {
    await fc.assert(
      fc.property(fc.nat(99), fc.nat(99), (h, m) => parseDuration(`${h}h ${m + 1} min`) === h * 3600 + m * 60 + 60),
    );
    for (const text of ['', '90', '0s', '-1h', '1 month', '1,5h', '5ms'])
      assert.equal(parseDuration(text), undefined, text);
  });

  test('NO_PROXY matches whole labels, with or without a port', (t) => {
    const before = process.env;
    t.after(() => (process.env = before));
    const lists = {
      '*': true,
      'a, example.com': true,
      '*.example.com': true,
      'auth.example.com:443': true,
      'ample.com': false,
      'example.com:80': false,
      ', ::1': false,
    };
    for (const [NO_PROXY, exempt] of Object.entries(lists)) {
      process.env = { HTTPS_PROXY: '127.0.0.1:3128', NO_PROXY };
      assert.equal(proxyFor(new URL('https://auth.example.com')) === undefined, exempt, NO_PROXY);
    }
  });
});

describe('what is written', () => {
  test('a CSV record keeps its cells apart, and none begins a formula, even when split on semicolons', async () => {
    await fc.assert(
      fc.property(fc.array(madeOf(...'=+-@",; \t\r\na\uff1d'), { minLength: 1 }), (cells) => {
        const line = csvLine(cells);
        assert.match(line, /^[^\r\n]*\r\n$/);
        const read = [...`${line.slice(0, -2)},`.matchAll(/("(?:[^"]|"")*"|[^",]*),/gy)].map(([, cell]) => cell);
        assert.equal(read.length, cells.length);
        for (const cell of [...read, ...line.split(';')]) assert.doesNotMatch(cell, /^[\s"]*[=+\-@\uff1d]/);
      }),
    );
  });

  test('a token is masked wherever the chunks divide it', () =>
    fc.assert(
      fc.property(fc.array(madeOf('ya29', '.', 'x', 'ya29.x')), async (chunks) => {
        let text = '';
        for await (const chunk of masked(
          chunks.map((piece) => Buffer.from(piece)),
          'ya29.x',
        ))
          text += chunk;
        return text === chunks.join('').replaceAll('ya29.x', '******');
      }),
    ));
});
