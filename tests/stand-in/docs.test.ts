import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ANN, refusedWith, useGoogle } from './google.ts';

const BOB = 'bob@example.com';
const range = (startIndex, endIndex, more = {}) => ({ range: { startIndex, endIndex, ...more } });
const type = (index, text, more = {}) => ({ insertText: { location: { index, ...more }, text } });
const erase = (...span) => ({ deleteContentRange: range(...span) });
const style = (start, end, textStyle, fields = Object.keys(textStyle).join()) => ({
  updateTextStyle: { ...range(start, end), textStyle, fields },
});
const bullets = (start, end, bulletPreset = 'BULLET_DISC_CIRCLE_SQUARE') => ({
  createParagraphBullets: { ...range(start, end), bulletPreset },
});
const cell = (index, rowIndex, columnIndex) => ({
  tableCellLocation: { tableStartLocation: { index }, rowIndex, columnIndex },
});
const runs = ({ paragraph }) => paragraph.elements.map(({ textRun }) => [textRun.content, textRun.textStyle]);
const WITH_COMMENTS = { commentsViewMode: 'COMMENTS_VIEW_MODE_INCLUDED', suggestionsViewMode: 'SUGGESTIONS_INLINE' };

describe("the stand-in's Docs", () => {
  const google = useGoogle();
  let count = 0;

  function open(text, facts = {}) {
    const documentId = `document-${++count}`;
    google.control({ files: [{ id: documentId, text, ...facts }] });
    const send = (requests, writeControl, options) => [
      'docs.documents.batchUpdate',
      { documentId },
      { requests, writeControl },
      options,
    ];
    const get = (more, options) =>
      google.ok('docs.documents.get', { documentId, includeTabsContent: true, ...more }, undefined, options);
    return {
      documentId,
      get,
      tab: async (more) => (await get(more)).tabs[0].documentTab,
      content: async (more) => (await get(more)).tabs[0].documentTab.body.content,
      edit: (...requests) => google.ok(...send(requests)),
      suggest: (...requests) => google.ok(...send(requests, { writeMode: 'SUGGEST' })),
      attempt: (...given) => google.call(...send(...given)),
      export: async (mimeType = 'text/markdown') =>
        String(await google.ok('drive.files.export', { fileId: documentId, mimeType })),
    };
  }

  test('Markdown becomes headings, emphasis, links, lists and tables, and exports as it came', async () => {
    const markdown =
      '# Plan\n\nA **bold** and *slanted* [link](https://example.com)\n\n1. One\n\n    * Under\n\n1. Two\n\n| a | b |\n| --- | --- |\n| 1 | 2 |\n\nEnd\n';
    const document = open(markdown);
    assert.equal(await document.export(), markdown);
    const content = await document.content();
    assert.deepEqual(runs(content[2])[1], ['bold', { bold: true }]);
    assert.deepEqual([content[4].paragraph.bullet.nestingLevel, content[6].table.columns], [1, 2]);
    assert.match(await document.export('text/html'), /<h1>Plan<\/h1><p>A <b>bold<\/b>.*<td><p>2<\/p><\/td>/);
  });

  test('inserted text takes the style before it, and loses the characters that Docs drops', async () => {
    const document = open('**ab**cd');
    await document.edit(type(3, 'X\r\ue000\x07😀'), type(8, '\nnew'));
    const [, first, second] = await document.content();
    assert.deepEqual(runs(first), [
      ['abX😀', { bold: true }],
      ['cd\n', {}],
    ]);
    assert.deepEqual([second.startIndex, second.endIndex], [9, 13]);
  });

  test('a newline copies the style and the bullet, and the heading keeps its id', async () => {
    const document = open('# Title\n* item');
    const { headingId } = (await document.content())[1].paragraph.paragraphStyle;
    await document.edit(type(11, '\nnext'), type(6, '\nMore'));
    assert.equal(await document.export(), '# Title\n\n# More\n\n* item\n\n* next\n');
    const ids = (await document.content()).slice(1, 3).map(({ paragraph }) => paragraph.paragraphStyle.headingId);
    assert.deepEqual([ids[0], ids[1] === headingId], [headingId, false]);
  });

  test('a style changes only what its mask names, and a link brings its line', async () => {
    const document = open('**one two**');
    await document.edit(
      style(1, 4, { bold: false, italic: true }, 'bold'),
      style(5, 9, { link: { url: 'https://example.com' } }),
    );
    const [one, , two, end] = runs((await document.content())[1]);
    assert.deepEqual(one, ['one', {}]);
    assert.deepEqual([two[1].bold, two[1].underline, end], [true, true, ['\n', {}]]);
    await refusedWith(document.attempt([style(1, 2, {}, '')]), 400, /At least one field/);
    await refusedWith(document.attempt([style(1, 2, {}, 'colour')]), 400, /colour/);
  });

  test('bullets take their level from leading tabs, and join a matching list before them', async () => {
    const document = open('');
    await document.edit(
      type(1, 'a\n\tb\nc\nd'),
      bullets(1, 5),
      bullets(5, 6),
      bullets(7, 8, 'NUMBERED_DECIMAL_NESTED'),
    );
    assert.equal(await document.export(), '* a\n\n    * b\n\n* c\n\n1. d\n');
    assert.equal(Object.keys((await document.tab()).lists).length, 2);
    await document.edit({ deleteParagraphBullets: range(1, 2) });
    assert.match(await document.export(), /^a\n/);
  });

  test("a new table's cells are where Google puts them, and rows and columns come and go", async () => {
    const document = open('ab');
    const at = (row, column) => 2 + 4 + row * 5 + 2 * column;
    await document.edit(
      { insertTable: { location: { index: 2 }, rows: 2, columns: 2 } },
      ...[type(at(1, 1), '4'), type(at(1, 0), '3'), type(at(0, 1), '2'), type(at(0, 0), '1')],
      { insertTableRow: { ...cell(3, 0, 0), insertBelow: true } },
      { insertTableColumn: { ...cell(3, 0, 1), insertRight: true } },
      { deleteTableColumn: cell(3, 0, 0) },
    );
    assert.equal(await document.export(), 'a\n\n| 2 |  |\n| --- | --- |\n|  |  |\n| 4 |  |\n\nb\n');
    await document.edit(...Array(3).fill({ deleteTableRow: cell(3, 0, 0) }));
    assert.equal(await document.export(), 'a\n\nb\n');
  });

  test('a merged cell holds the text of all, and grows with a row inside it', async () => {
    const document = open('| a | b |\n|-|-|\n| c | d |');
    await document.edit(
      { mergeTableCells: { tableRange: { ...cell(2, 0, 0), rowSpan: 2, columnSpan: 1 } } },
      { insertTableRow: { ...cell(2, 0, 1), insertBelow: true } },
    );
    const [head] = (await document.content())[2].table.tableRows[0].tableCells;
    assert.deepEqual([head.tableCellStyle.rowSpan, head.content.map((one) => runs(one)[0][0])], [3, ['a\n', 'c\n']]);
  });

  test('what would break the structure is refused, with the rest of its batch', async () => {
    // The table is at 4 to 13, and its cells' texts at 7 and 10.
    const document = open('😀\n\n| a | b |\n|-|-|\n\nz');
    const before = await document.get();
    for (const [request, why] of [
      [erase(1, 2), /surrogate/],
      [erase(3, 4), /before a table/],
      [erase(7, 9), /last newline of a cell/],
      [erase(7, 11), /part of a table/],
      [erase(4, 12), /part of a table/],
      [erase(13, 15), /end of the segment/],
      [erase(7, 7), /empty/],
      [type(0, 'x'), /existing paragraph/],
      [type(4, 'x'), /existing paragraph/],
      [type(2, 'x'), /grapheme/],
      [type(15, 'x'), /must be less than/],
      [type(1, 'x', { tabId: 't.none' }), /not found/],
      [{ insertPageBreak: { location: { index: 7 } } }, /inside a table/],
    ]) {
      await refusedWith(document.attempt([style(13, 14, { bold: true }), request]), 400, why);
    }
    assert.deepEqual(await document.get(), before);
    await document.edit(erase(3, 13));
    assert.equal(await document.export(), '😀z\n');
  });

  test('each tab and segment counts its own indexes, and a replacement reaches them all', async () => {
    const document = open('old');
    const { replies } = await document.edit(
      { addDocumentTab: { tabProperties: { title: 'Child', parentTabId: 't.0' } } },
      { createFootnote: { location: { index: 4 } } },
      { createHeader: { type: 'DEFAULT' } },
    );
    const { tabId } = replies[0].addDocumentTab.tabProperties;
    const { footnoteId } = replies[1].createFootnote;
    const replace = { replaceAllText: { containsText: { text: 'OLD' }, replaceText: 'new' } };
    const second = await document.edit(type(1, 'old', { tabId }), type(0, 'old', { segmentId: footnoteId }), replace);
    assert.equal(second.replies[2].replaceAllText.occurrencesChanged, 3);
    const [{ documentTab, childTabs }] = (await document.get()).tabs;
    assert.deepEqual(runs(documentTab.footnotes[footnoteId].content[0]), [['new \n', {}]]);
    assert.deepEqual(childTabs[0].tabProperties, {
      tabId,
      title: 'Child',
      index: 0,
      parentTabId: 't.0',
      nestingLevel: 1,
    });
    const first = await document.get({ includeTabsContent: false });
    assert.deepEqual([first.tabs, first.body], [undefined, documentTab.body]);
  });

  test('a reply of documents.get, with every kind of element, comes back as it was given', async () => {
    const made = open('# Title\n* item\n\n| a |\n|-|\n\n---\nend');
    const end = { endOfSegmentLocation: {} };
    await made.edit(
      { insertInlineImage: { ...end, uri: 'https://example.com/a.png' } },
      { insertPerson: { ...end, personProperties: { email: BOB } } },
      { insertRichLink: { ...end, richLinkProperties: { uri: 'https://docs.google.com/document/d/notes' } } },
      ...[
        { createFootnote: end },
        { insertPageBreak: end },
        { insertSectionBreak: { ...end, sectionType: 'NEXT_PAGE' } },
      ],
      { createNamedRange: { name: 'title', ...range(1, 6) } },
      { addDocumentTab: { tabProperties: { parentTabId: 't.0' } } },
    );
    const reply = { ...(await made.get()), revisionId: 'given' };
    const kinds = reply.tabs[0].documentTab.body.content.at(-4).paragraph.elements.map((one) => Object.keys(one)[2]);
    assert.equal(kinds.join(), 'textRun,inlineObjectElement,person,richLink,footnoteReference,pageBreak,textRun');
    const copy = open(undefined, { document: reply });
    assert.deepEqual(await copy.get(), { ...reply, documentId: copy.documentId });
    await copy.edit(type(3, 'x\ny'), erase(3, 6));
    await refusedWith(copy.attempt([type(1, 'x')], { requiredRevisionId: 'given' }), 400, /does not match/);
    assert.equal(await copy.export(), await made.export());
  });

  test('a suggestion changes nothing until it is accepted', async () => {
    for (const [verb, result] of [
      ['acceptSuggestion', '* **a** new\n'],
      ['rejectSuggestion', 'a old\n'],
    ]) {
      const document = open('a old');
      const edits = [type(6, 'new'), erase(3, 6), style(1, 2, { bold: true }), bullets(1, 2)];
      const ids = (await document.suggest(...edits)).suggestionResponses.flatMap((one) => one.createdSuggestionIds);
      const { elements } = (await document.content())[1].paragraph;
      assert.deepEqual(elements[2].textRun, { content: 'old', textStyle: {}, suggestedDeletionIds: [ids[1]] });
      assert.equal(await document.export(), 'a old\n');
      const [, preview] = await document.content({ suggestionsViewMode: 'PREVIEW_SUGGESTIONS_ACCEPTED' });
      assert.equal(runs(preview)[1][0], ' new\n');
      await document.edit(...ids.map((suggestionId) => ({ [verb]: { suggestionId } })));
      assert.equal(await document.export(), result);
      assert.doesNotMatch(JSON.stringify(await document.content()), /suggest/);
    }
  });

  test('a file can be told to ignore the suggest mode, or to lose its comments', async () => {
    const document = open('a', { ignoresSuggestMode: true, commentsFail: true });
    const reply = await document.suggest(type(2, 'b'), { insertComment: { ...range(1, 2), content: 'Why?' } });
    assert.deepEqual([reply.suggestionResponses, reply.commentUpdateState], [undefined, 'ALL_FAILED_UNKNOWN_REASON']);
    assert.deepEqual([await document.export(), (await document.get(WITH_COMMENTS)).comments], ['ab\n', undefined]);
  });

  test("a comment follows its text, and is the one that Drive's methods show", async () => {
    const document = open('one two');
    const made = await document.edit({ insertComment: { ...range(5, 8), content: 'Why?' } }, type(1, '12'));
    const { commentId, anchorId } = made.replies[0].insertComment.commentThread;
    const anchor = (await document.tab(WITH_COMMENTS)).commentAnchors[anchorId];
    assert.deepEqual(anchor.ranges, [{ startIndex: 7, endIndex: 10, tabId: 't.0' }]);
    assert.equal((await document.get()).comments, undefined);
    await document.suggest(type(1, 'maybe'));
    const reply = await document.get(WITH_COMMENTS);
    const copy = open(undefined, { document: reply });
    assert.deepEqual(await copy.get(WITH_COMMENTS), { ...reply, documentId: copy.documentId });
    await refusedWith(document.attempt([{ deleteComment: { commentId } }, erase(0, 1)]), 400, /requests\[1\]/);
    await refusedWith(document.attempt([{ deleteComment: { commentId } }], {}, { as: BOB }), 400, /not the author/);
    await document.edit({ addCommentReply: { commentId, post: { commentAction: 'RESOLVE' } } });
    const listed = async () =>
      (await google.ok('drive.comments.list', { fileId: document.documentId, fields: '*' })).comments;
    const [{ content, quotedFileContent, resolved }] = await listed();
    assert.deepEqual(
      [made.commentUpdateState, content, quotedFileContent.value, resolved],
      ['ALL_SAVED', 'Why?', 'two', true],
    );
    await document.edit({ deleteComment: { commentId } });
    assert.deepEqual(await listed(), []);
  });

  test('a commenter may comment and suggest, but not edit, and is given no revision', async () => {
    const permissions = [{ type: 'user', role: 'commenter', emailAddress: ANN }];
    const document = open('a', { membersOnly: true, permissions });
    await document.edit({ insertComment: { ...range(1, 2), content: 'Why?' } });
    const [suggestionId] = (await document.suggest(type(1, 'b'))).suggestionResponses[0].createdSuggestionIds;
    await refusedWith(document.attempt([type(1, 'b')]), 403, /permission/);
    await refusedWith(document.attempt([{ acceptSuggestion: { suggestionId } }]), 403, /permission/);
    assert.equal((await document.get()).revisionId, undefined);
  });
});
