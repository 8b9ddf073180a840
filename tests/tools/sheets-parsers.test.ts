import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import * as fc from 'fast-check';
import { parseFile } from '../../shared/tools/files/file-link.ts';
import { formatRequests } from '../../shared/tools/sheets/format.ts';
import { asCsv, parseTable } from '../../shared/tools/sheets/given-table.ts';
import { columnIndex, columnName, parseRange } from '../../shared/editors/ranges.ts';
import { mayBeMisread } from '../../shared/tools/sheets/read-back.ts';
import { addition } from '../../shared/tools/slides/requests.ts';
import { draftsOf } from '../../shared/tools/slides/markdown.ts';
import { link } from '../support/files.ts';
import { holds } from '../support/property.ts';

describe('what the file tools work out without Google', () => {
  it("finds a link's tab and slide, and takes no Office file for a Google one", () => {
    assert.equal(parseFile(link('document', 'a', '?usp=sharing&tab=t.x1#heading=h.2')).tab, 't.x1');
    assert.equal(parseFile(link('presentation', 'a', '?slide=id.p#slide=id.g1_2')).slide, 'g1_2');
    assert.equal(parseFile(link('spreadsheets', 'a', '?sd=true&rtpof=true')).kind, undefined);
  });

  it('numbers a column as it names it', async () => {
    await holds(fc.nat(18_277), (index) => assert.equal(columnIndex(columnName(index)), index));
  });

  it('reads a table with any separator, and writes it so that it reads the same', async () => {
    const cell = fc
      .array(fc.constantFrom('a', '1', ',', ';', '\t', '|', '"', '\n', 'é b'), { maxLength: 4 })
      .map((parts) => parts.join(''));
    const table = fc.integer({ min: 2, max: 4 }).chain((width) => {
      const row = fc.array(cell, { minLength: width, maxLength: width });
      return fc.array(row, { minLength: 1, maxLength: 5 }).map((rows) => [Array(width).fill('Name'), ...rows]);
    });
    for (const [rows, separator] of await fc.sample(fc.tuple(table, fc.constantFrom(',', ';', '\t', '|')), {
      seed: 1,
      numRuns: 200,
    })) {
      const quoted = (text) => (/[",;\t|\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const given = rows.map((cells) => cells.map(quoted).join(separator)).join('\r\n');
      assert.deepEqual((await parseTable(given)).rows, rows, given);
      assert.deepEqual((await parseTable(asCsv(rows))).rows, rows);
    }
  });

  it('knows the text that Sheets may take for something else', () => {
    const doubtful = ['02138', '1-2', '+1 555', '-x', '1.50', '12345678901234567', '$5', '(3)', 'SEPT2', '1e5'];
    assert.deepEqual(doubtful.filter(mayBeMisread), doubtful);
    assert.deepEqual(['12', '-3.25', 'A-18', 'Q3', "'007", '=A1', '-', 7, null].filter(mayBeMisread), []);
  });

  it("gives a number format its type, and takes a type's name", () => {
    for (const [number_format, expected] of [
      ['$#,##0.00', 'NUMBER'],
      ['0.0 "days"', 'NUMBER'],
      ['0;[Red]-0', 'NUMBER'],
      ['0%', 'PERCENT'],
      ['d mmm yyyy', 'DATE'],
      ['[h]:mm:ss.00', 'TIME'],
      ['yyyy-mm-dd hh:mm', 'DATE_TIME'],
      ['currency', { type: 'CURRENCY' }],
      ['@', { type: 'TEXT' }],
      ['General', undefined],
    ]) {
      const [{ repeatCell }] = formatRequests({ number_format }, 0, parseRange('B2:B'));
      const wanted = typeof expected === 'string' ? { type: expected, pattern: number_format } : expected;
      assert.deepEqual(repeatCell.cell.userEnteredFormat.numberFormat, wanted);
    }
  });

  it('makes text boxes in a theme that has no fitting layout', async () => {
    const deck = { title: 'Deck', width: 1000, height: 1000, slideIds: ['one'] };
    const { requests } = addition(deck, await draftsOf('# Title\nBody'));
    const boxes = requests.flatMap(({ createShape }) => createShape?.objectId ?? []);
    const texts = requests.flatMap(({ insertText }) => insertText ?? []);
    assert.deepEqual(texts, [
      { objectId: boxes[0], text: 'Title' },
      { objectId: boxes[1], text: 'Body' },
    ]);
  });
});
