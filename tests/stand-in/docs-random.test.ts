import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { docsMethods } from '../../scripts/stand-in/editors/docs.ts';
import { loadDocument } from '../../scripts/stand-in/editors/docs/load.ts';
import { tabsView } from '../../scripts/stand-in/editors/docs/view.ts';
import { Directory } from '../../scripts/stand-in/directory.ts';
import { Drive, TYPES } from '../../scripts/stand-in/drive/drive.ts';
import { documentFromMarkdown } from '../../scripts/stand-in/editors/docs/import.ts';
import { Refusal } from '../../scripts/stand-in/workspace/refusal.ts';
import { holds } from '../support/property.ts';
import { ANN } from './google.ts';

// The table starts at index 4, until an edit moves it.
const START = '# Hi\n\n| a | 😀 |\n|-|-|\n| c | d |\n\n* **one**\n    * two\n\nend';
const index = fc.nat(40);
const location = fc.record({ index });
const range = fc.tuple(index, fc.nat(20)).map(([startIndex, more]) => ({ startIndex, endIndex: startIndex + more }));
const tableCellLocation = fc.record({
  tableStartLocation: fc.constant({ index: 4 }),
  rowIndex: fc.nat(2),
  columnIndex: fc.nat(2),
});
const span = fc.integer({ min: 1, max: 2 });
const anyOf = (kinds) =>
  fc.oneof(...Object.entries(kinds).map(([kind, fields]) => fc.record({ [kind]: fc.record(fields) })));

const SUGGESTIBLE = {
  insertText: { location, text: fc.constantFrom('x', '\n', '\ta\nb', '😀') },
  deleteContentRange: { range },
  updateTextStyle: { range, textStyle: fc.record({ bold: fc.boolean() }), fields: fc.constant('bold') },
  updateParagraphStyle: {
    range,
    paragraphStyle: fc.constant({ namedStyleType: 'HEADING_2' }),
    fields: fc.constant('namedStyleType'),
  },
  createParagraphBullets: { range, bulletPreset: fc.constant('NUMBERED_DECIMAL_NESTED') },
  deleteParagraphBullets: { range },
  insertTable: { location, rows: span, columns: span },
  insertPageBreak: { location },
  insertSectionBreak: { location, sectionType: fc.constant('NEXT_PAGE') },
  insertTableRow: { tableCellLocation, insertBelow: fc.boolean() },
  deleteTableRow: { tableCellLocation },
  replaceAllText: {
    containsText: fc.record({ text: fc.constantFrom('e', '\n', 'o\ne') }),
    replaceText: fc.constantFrom('', 'y\nz'),
  },
};
const anyRequest = anyOf({
  ...SUGGESTIBLE,
  insertTableColumn: { tableCellLocation, insertRight: fc.boolean() },
  deleteTableColumn: { tableCellLocation },
  mergeTableCells: { tableRange: fc.record({ tableCellLocation, rowSpan: span, columnSpan: span }) },
});

function open() {
  const drive = new Drive('example.com', new Directory());
  drive.add({ id: 'page', mimeType: TYPES.document, document: documentFromMarkdown(START) });
  const call = (method, params, body) =>
    docsMethods(drive)[`docs.documents.${method}`]({
      ...{ caller: ANN, scopes: ['documents'], body },
      params: new URLSearchParams({ documentId: 'page', includeTabsContent: 'true', ...params }),
    });
  return {
    tabs: (params) => call('get', params).tabs,
    /** Says whether the request was taken. */
    send(request, writeMode) {
      try {
        return Boolean(call('batchUpdate', {}, { requests: [request], writeControl: { writeMode } }));
      } catch (error) {
        if (error instanceof Refusal) return false;
        throw error;
      }
    },
  };
}

function assertWellFormed(content) {
  assert.ok(content.at(-1).paragraph, 'A segment or a cell ends with a paragraph.');
  for (const [at, { table }] of content.entries()) {
    if (!table) continue;
    assert.ok(content[at - 1].paragraph, 'A paragraph comes before a table.');
    assert.equal(table.tableStyle.tableColumnProperties.length, table.columns);
    for (const [row, { tableCells }] of table.tableRows.entries()) {
      assert.equal(tableCells.length, table.columns);
      for (const [column, cell] of tableCells.entries()) {
        const { rowSpan, columnSpan } = cell.tableCellStyle;
        assert.ok(row + rowSpan <= table.rows && column + columnSpan <= table.columns, 'A merge stays in its table.');
        assertWellFormed(cell.content);
      }
    }
  }
}

/** Without the ids that are made up afresh each time. */
const bodyOf = ([{ documentTab }]) => JSON.parse(JSON.stringify(documentTab.body).replace(/"(h|kix)\.\w+"/g, '"id"'));

describe("random requests to the stand-in's Docs", () => {
  test('a request is refused and changes nothing, or leaves a well-formed document', async () => {
    await holds(fc.array(anyRequest, { minLength: 4, maxLength: 12 }), (requests) => {
      const document = open();
      for (const request of requests) {
        const before = document.tabs();
        if (!document.send(request)) assert.deepEqual(document.tabs(), before);
      }
      const tabs = document.tabs();
      assertWellFormed(tabs[0].documentTab.body.content);
      assert.deepEqual(tabsView(loadDocument({ tabs })), tabs);
    });
  });

  test('a suggestion gives the edit when it is accepted, and the old document when it is not', async () => {
    await holds(anyOf(SUGGESTIBLE), (request) => {
      const [edited, suggested] = [open(), open()];
      const before = bodyOf(edited.tabs());
      assert.equal(suggested.send(request, 'SUGGEST'), edited.send(request));
      assert.deepEqual(
        bodyOf(suggested.tabs({ suggestionsViewMode: 'PREVIEW_SUGGESTIONS_ACCEPTED' })),
        bodyOf(edited.tabs()),
      );
      assert.deepEqual(bodyOf(suggested.tabs({ suggestionsViewMode: 'PREVIEW_WITHOUT_SUGGESTIONS' })), before);
    });
  });
});
