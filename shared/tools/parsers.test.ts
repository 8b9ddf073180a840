import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import * as fc from 'fast-check';
import { anyText, holds } from '../../tests/support/property.ts';
import { isRefusal } from '../protocol/errors.ts';
import { parseFile } from './files/file-link.ts';
import { columnName, parseRange, rowsOf } from '../editors/ranges.ts';
import { encodeDraft, parseMailboxes } from './mail/draft.ts';
import { cursorOf, fillPage, placeOf } from './pages.ts';
import { withoutIndents, withoutPictures } from './files/streamed-text.ts';
import { clockIn } from '../protocol/values/time.ts';
import { parseGivenTime, showClock } from './calendar/times.ts';

/** Undefined if it is refused. Any other error fails the test. */
function unlessRefused(parse) {
  try {
    return parse();
  } catch (error) {
    if (!isRefusal(error, 'wrong_shape')) throw error;
    return undefined;
  }
}
const madeOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((chosen) => chosen.join(''));
const row = fc.integer({ min: 1, max: 9_999_999 });

describe("the MCP tools' parsers", () => {
  it('finds the id, type and sheet of a link, whatever its query says', async () => {
    const kinds = fc.constantFrom(
      ['spreadsheets', 'spreadsheet'],
      ['document', 'document'],
      ['presentation', 'presentation'],
      ['forms', 'form'],
      ['file', undefined],
    );
    await holds(
      kinds,
      fc.stringMatching(/^[\w-]{20,44}$/),
      fc.constantFrom('', '/u/1'),
      fc.nat(),
      (kind, id, user, gid) => {
        const link = `https://docs.google.com/${kind[0]}${user}/d/${id}/edit?gid=7&next=/document/#gid=${gid}&range=A1`;
        assert.deepEqual(parseFile(link), { id, kind: kind[1], gid, tab: undefined, slide: undefined });
      },
    );
    await holds(anyText, (text) => assert.match(unlessRefused(() => parseFile(text))?.id ?? 'refused', /^[\w-]+$/));
  });

  it('reads back any range that it writes', async () => {
    const column = fc.nat(18_277).map(columnName);
    const sheet = fc.option(fc.oneof(madeOf("'", '!', 'A1', ':', ' ', '\n'), anyText).filter(Boolean), {
      nil: undefined,
    });
    await holds(sheet, fc.option(fc.tuple(column, column), { nil: undefined }), row, row, (sheet, columns, a, b) => {
      const [firstRow, lastRow] = [Math.min(a, b), Math.max(a, b)];
      const area = { ...(sheet && { sheet }), ...(columns && { columns }), firstRow, lastRow };
      assert.deepEqual(parseRange(rowsOf(area, firstRow, lastRow)), area);
    });
    await holds(madeOf("'", '!', 'A', '1', '0', ':', '$'), (text) => {
      const { firstRow = 1, lastRow = 1 } = parseRange(text) ?? {};
      assert.ok(firstRow >= 1 && lastRow >= firstRow && Number.isFinite(firstRow));
    });
    assert.deepEqual([0, 25, 26, 701, 702].map(columnName), ['A', 'Z', 'AA', 'ZZ', 'AAA']);
    assert.deepEqual(parseRange("Bob's #2!$b$2:c"), {
      sheet: "Bob's #2",
      columns: ['B', 'C'],
      firstRow: 2,
      lastRow: Infinity,
    });
    for (const name of ['Sheet1', 'Tax', '2024', 'A:1', 'Hi!there']) assert.equal(parseRange(name), undefined, name);
  });

  it('pages any items with nothing lost, repeated or split in a character', async () => {
    await holds(fc.array(fc.string({ unit: 'binary' })), fc.integer({ min: 2, max: 15 }), (items, room) => {
      let [all, cursor] = ['', undefined];
      do {
        const from = placeOf(cursor);
        const { content, next } = fillPage(items.slice(from.item - 1), from, room);
        assert.ok(content.length <= room && content.isWellFormed() && (content || !next));
        [all, cursor] = [all + content, next && cursorOf(next)];
      } while (cursor);
      assert.equal(all, items.join(''));
    });
    await holds(fc.oneof(anyText, madeOf('at-', '-', '0', '1', '9')), (text) => {
      const { item = 1, offset = 0 } = unlessRefused(() => placeOf(text)) ?? {};
      assert.ok(Number.isSafeInteger(item + offset) && item >= 1 && offset >= 0);
    });
  });

  it('filters a stream the same wherever it is cut', async () => {
    await holds(
      madeOf(';base64,', ';base', '64,', 'AA==', '>', '\n', '  ', 'x'),
      fc.integer({ min: 1, max: 9 }),
      (text, size) => {
        const pieces = [...(text.match(RegExp(`.{1,${size}}`, 'gs')) ?? []), ''];
        assert.equal(pieces.map(withoutIndents()).join(''), text.replace(/\n */g, ''));
        assert.equal(pieces.map(withoutPictures()).join(''), text.replace(/;base64,[A-Za-z0-9+/=]+/g, ';base64,'));
      },
    );
  });

  const instant = fc.integer({ min: 10_000_000, max: 50_000_000 }).map((minutes) => minutes * 60_000);

  it('reads a day, a local time and an exact one, and nothing unreal', async () => {
    await holds(instant, (at) => {
      const text = new Date(at).toISOString().slice(0, 16);
      assert.deepEqual(parseGivenTime('from', text.replace('T', ' ')), { kind: 'local', text: `${text}:00`, at });
      assert.deepEqual(parseGivenTime('from', `${text}-05:30`), {
        kind: 'exact',
        text: `${text}:00-05:30`,
        at: at + 19_800_000,
      });
      assert.equal(parseGivenTime('from', text.slice(0, 10)).kind, 'day');
    });
    await holds(
      fc.oneof(anyText, madeOf('2030-01-07', '2030-02-30', 'T', '10:00', '24:00', '99:99', 'Z', '+01:00')),
      (text) => {
        assert.ok(Number.isFinite(unlessRefused(() => parseGivenTime('from', text))?.at ?? 0));
      },
    );
    for (const text of ['2030-02-30', '2030-13-01', '2030-01-07T24:00', 'tomorrow', '07/01/2030']) {
      assert.throws(() => parseGivenTime('from', text), /from cannot be/);
    }
  });

  it("shows a zone's clock as Intl does", async () => {
    for (const timeZone of ['America/St_Johns', 'Asia/Kathmandu', 'UTC']) {
      const [clock, format] = [
        clockIn(timeZone),
        new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' }),
      ];
      await holds(instant, (at) => assert.equal(showClock(clock(at)).slice(4), format.format(at)));
    }
  });

  it('lets no subject or address add a header', async () => {
    const text = madeOf('a@example.com', 'Bcc: ', '\r', '\n', ' ', '<', '>', '"', ',', '=?utf-8?Q?=0A?=', 'é');
    await holds(text, text, (subject, to) => {
      const raw = unlessRefused(() =>
        encodeDraft({
          from: 'me@example.com',
          to: parseMailboxes('to', [to]),
          cc: [],
          bcc: [],
          subject,
          body: 'x',
          references: [],
        }),
      );
      const [headers] = Buffer.from(raw ?? '', 'base64url')
        .toString()
        .split('\r\n\r\n');
      assert.doesNotMatch(headers, /^(?!From:|To:|Subject:|MIME-Version:|Content-| |$)/m);
    });
  });
});
