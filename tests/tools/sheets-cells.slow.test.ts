import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { link, UPSTREAMS, useFileTools } from '../support/files.ts';
import { dataOf } from '../support/mcp.ts';

for (const UPSTREAM of UPSTREAMS) {
  describe(`reading and writing cells, with UPSTREAM=${UPSTREAM}`, () => {
    const tools = useFileTools(
      { UPSTREAM },
      { default: 'allow', rules: [{ effect: 'deny', commands: ['sheet.pull'], files: ['dropbox'] }] },
    );
    const { broker, add, use, fails, read, counted } = tools;
    let count = 0;
    function sheet(rows) {
      add({ id: `sheet${++count}`, ...(Array.isArray(rows) ? { rows } : { sheets: rows }) });
      return link('spreadsheets', `sheet${count}`);
    }
    const append = (file, range, ...values) => use('write_cells', { file, range, values, append: true });
    async function stored(file, range) {
      const method = UPSTREAM === 'mcp' ? 'sheets.get_spreadsheet' : 'sheets.spreadsheets.get';
      const call = { method, params: { spreadsheetId: file, ranges: [range], includeGridData: true } };
      const reply = JSON.parse(dataOf(await use('google_read', call)));
      return (reply.content ?? reply).sheets[0];
    }

    it('appends from column A after a row with a gap, however the sheet is named', async () => {
      for (const [rest, range] of [['#gid=0'], [''], ['', 'Sheet1'], ['', "'Sheet1'"], ['', 'A:C'], ['', 'A1:C1']]) {
        const file = sheet([['a', '', 'b']]);
        assert.match(await append(file + rest, range, ['c', '', 'd']), /^Added 1 row at "Sheet1!A2:C2"/);
        assert.equal(await read(file), 'a,,b\nc,,d', range);
      }
    });

    it('appends below the last row, also under a title or beside an empty column', async () => {
      const titled = sheet([['Costs'], [], ['Item', 'Sum'], ['Tea', 3]]);
      await append(titled, undefined, ['Milk', 2]);
      assert.equal(await read(titled), 'Costs\n\nItem,Sum\nTea,3\nMilk,2');
      const indented = sheet([
        ['', 'Item'],
        ['', 'Tea'],
      ]);
      await append(indented, 'Sheet1', ['', 'Milk']);
      await append(indented, 'Sheet1', ['Soup']);
      assert.equal(await read(indented), ',Item\n,Tea\n,Milk\n,Soup');
    });

    it('overwrites nothing below the table that it appends to', async () => {
      const file = sheet([['Item'], ['Tea'], [], ['Total', 3]]);
      await append(file, 'A1', ['Milk'], ['Soup']);
      assert.equal(await read(file), 'Item\nTea\nMilk\nSoup\n\nTotal,3');
    });

    it('appends from column A to a sheet that it may not read, and shows none of it', async () => {
      add({ id: 'dropbox', rows: [['a', '', 'secret']] });
      const text = await append('dropbox', "'Sheet1'", ['02138', null, null]);
      assert.match(text, /^Added 1 row at "Sheet1!A2[^]*not read back/);
      assert.doesNotMatch(text, /secret/);
    });

    it('says when Sheets changed a value, and how to keep it', async () => {
      const file = sheet([['Zip'], ['02138']]);
      const zip = await read(file, { range: 'A2' });
      const text = await use('write_cells', { file, range: 'A2', values: [[zip, 'plain', '12']] });
      assert.equal(dataOf(text), '2138,plain,12');
      assert.match(text, /Sheets changed a value\..*as_text\.\nA2: "02138" became "2138"$/);
    });

    it('keeps text exactly with as_text', async () => {
      const file = sheet([['', '', '', '', 'old', 'kept']]);
      const values = [['02138', '=A1', "'tis", '+1 555 0100', '', null, 7]];
      assert.doesNotMatch(await use('write_cells', { file, range: 'A1', values, as_text: true }), /changed/);
      assert.equal(await read(file), "02138,=A1,'tis,+1 555 0100,,kept,7");
    });

    it('says that it shows values, and shows formulas when asked', async () => {
      const file = sheet([['n', 'ten']]);
      await use('write_cells', { file, range: 'A2', values: [[2, '=A2*10']] });
      const text = await use('read_file', { file, range: '2:2' });
      assert.match(text, /These are values\. Set formulas/);
      assert.equal(dataOf(text), '2,20');
      assert.equal(await read(file, { formulas: true }), 'n,ten\n2,=A2*10');
      assert.equal(await read(file, { formulas: 'true', range: 'B2' }), '=A2*10');
    });

    it('understands a list and a flag that come as text', async () => {
      const file = sheet([['x']]);
      await use('write_cells', { file, values: '[["a",1]]', append: 'true', format: '{"bold":true}' });
      assert.equal(await read(file), 'x\na,1');
    });

    it('gives 2,000 short rows in pages that a client takes', async () => {
      const rows = Array.from({ length: 2000 }, (_, row) => [row, row % 7, row % 13, 1000 + row, 'x', 4]);
      const found = await tools.pages({ file: sheet(rows) });
      assert.equal(found.join('\n'), rows.join('\n'));
      // Each run of up to three digits is a token at least, and so is each comma and line end.
      for (const page of found) assert.ok(page.match(/\d{1,3}|[^\d]/g).length < 25_000);
    });

    it('sets bold, a number format and frozen rows, with or without values', async () => {
      const file = sheet({ Other: [['x']], Costs: [['Item', 'Sum']] });
      const format = { number_format: '$#,##0.00' };
      await use('write_cells', { file, range: 'Costs!B2', values: [[1200], [3]], format });
      await use('write_cells', {
        file: `${file}#gid=1`,
        range: '1:1',
        format: { bold: true, frozen_rows: 1, range: null },
      });
      assert.equal(await read(file, { range: 'Costs' }), 'Item,Sum\n,"$1,200.00"\n,$3.00');
      const { properties, data } = await stored(file, 'Costs!B1:B2');
      assert.equal(properties.gridProperties.frozenRowCount, 1);
      const bold = data[0].rowData.map(({ values }) => values[0].userEnteredFormat.textFormat?.bold ?? false);
      assert.deepEqual(bold, [true, false]);
    });

    it('refuses a format that it cannot apply, before it writes', async () => {
      const file = sheet([['x']]);
      for (const [input, expected] of [
        [{ format: { colour: 'red' }, range: 'A1' }, /takes bold, number_format, frozen_rows and range/],
        [{ format: {}, range: 'A1' }, /needs bold/],
        [{ format: { bold: true } }, /range is required/],
        [{ range: 'A1' }, /values is required/],
        [{ range: 'A1', values: [['y']], format: { bold: true, range: 'Gone!A1' } }, /one of these sheets/],
      ]) {
        assert.match(await fails('write_cells', { file, ...input }), expected);
      }
      assert.equal(await read(file), 'x');
    });

    it('lists the sheets when a range names one that is not there', async () => {
      const input = { file: sheet({ Costs: [['x']], Staff: [] }), range: 'Sheet1!A1' };
      assert.match(await fails('read_file', input), /'Costs', 'Staff'/);
      assert.match(await fails('write_cells', { ...input, values: [[1]] }), /'Costs', 'Staff'/);
    });

    it('does not call a write failed when only its format or its reading back did', async () => {
      const file = sheet([['x']]);
      const method = UPSTREAM === 'mcp' ? 'sheets.update_spreadsheet' : 'sheets.spreadsheets.batchUpdate';
      broker.google.control({ faults: [{ method, mode: 'lose-reply', times: 1 }] });
      const text = await use('write_cells', { file, append: true, values: [['y']], format: { bold: true } });
      assert.match(text, /^Added 1 row[^]*Do not write the values again/);
    });

    it('finds rows on every sheet, with the header and their numbers', async () => {
      const file = sheet({
        Staff: [['Staff list'], [], ['First', 'Last', 'Room'], ['Ana', 'Müller', 4], ['Bo', 'Li', 5]],
        Empty: [],
        Leavers: [['Name'], ['Cy'], ['ANA MULLER']],
      });
      assert.equal(
        await read(file, { find: 'ana muller' }),
        "Sheet 'Staff'\nrow,A,B,C\n3,First,Last,Room\n4,Ana,Müller,4\nSheet 'Leavers'\nrow,A\n1,Name\n3,ANA MULLER",
      );
      assert.doesNotMatch(await read(`${file}#gid=2`, { find: 'ana' }), /Staff/);
      assert.match(await read(file, { find: 'Li', range: 'Staff!B3:C9' }), /row,B,C\n3,Last,Room\n5,Li,5$/);
      assert.match(await use('read_file', { file, find: 'nobody' }), /^No row holds "nobody"[^]*'Staff', 'Empty'/);
    });

    it('gives every match once, over pages and sheets', async () => {
      const rows = (name) => [['Id'], ...Array.from({ length: 130 }, (_, row) => [`${name}-hit`, row])];
      const found = await tools.pages({ file: sheet({ One: rows('one'), Two: rows('two') }), find: 'hit' });
      const expected = ['one', 'two'].flatMap((name) =>
        rows(name)
          .map((row, at) => `${at + 1},${row}`)
          .slice(1),
      );
      assert.deepEqual(found.join('\n').match(/^\d+,\w+-hit,\d+$/gm), expected);
    });

    if (UPSTREAM === 'rest') {
      it('makes a plain write in one request', async () => {
        const file = sheet([['x']]);
        const { requests } = await counted(() => use('write_cells', { file, range: 'A1', values: [['y', 2]] }));
        assert.deepEqual(
          requests.filter((method) => method.startsWith('sheets')),
          ['sheets.spreadsheets.values.update'],
        );
      });
      return;
    }

    it('names the formulas that values replaced', async () => {
      const file = sheet([['n']]);
      await use('write_cells', { file, range: 'A2', values: [[2, '=A2*10', '=A2+1']] });
      const text = await use('write_cells', { file, range: 'A2', values: [[3, 20, null]] });
      assert.match(text, /now read:[^]*\n3,20,4\n[^]*replaced these formulas[^]*>\nB2 =A2\*10\n</);
    });

    it('finds a row among 300 and changes a cell in 8 requests and 1,500 characters', async () => {
      const rows = Array.from({ length: 300 }, (_, row) => [`Customer ${row}`, `c${row}@example.org`, 'Open', row]);
      const sheets = { Orders: [['Name', 'Mail', 'State', 'Sum'], ...rows], Notes: [['x']], More: [['y']] };
      for (const [rest, range] of [
        ['#gid=0', 'C219'],
        ['', "'Orders'!C219"],
      ]) {
        const file = sheet(sheets) + rest;
        const { result, requests } = await counted(async () => [
          await use('read_file', { file, find: 'Customer 217' }),
          await use('write_cells', { file, range, values: [['Paid']] }),
        ]);
        assert.match(result[0], /\n219,Customer 217,/);
        assert.equal(dataOf(result[1]), 'Paid');
        assert.ok(requests.length <= 8, requests.join());
        assert.ok(result.join('').length <= 1500, result.join());
      }
    });
  });
}
