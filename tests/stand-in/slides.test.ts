import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { refusedWith, useGoogle } from './google.ts';

const span = (startIndex, endIndex) => ({ textRange: { type: 'FIXED_RANGE', startIndex, endIndex } });
const createSlide = (objectId, predefinedLayout, ids = {}) => ({
  createSlide: {
    objectId,
    slideLayoutReference: { predefinedLayout },
    placeholderIdMappings: Object.entries(ids).map(([type, objectId]) => ({ layoutPlaceholder: { type }, objectId })),
  },
});
const AGENDA = createSlide('agenda', 'TITLE_AND_BODY', { TITLE: 'heading', BODY: 'points' });
const onAgenda = { elementProperties: { pageObjectId: 'agenda' } };

describe("the stand-in's Slides", () => {
  const google = useGoogle();
  let count = 0;

  function open() {
    const presentationId = `deck-${++count}`;
    const send = (requests, options) => ['slides.presentations.batchUpdate', { presentationId }, { requests }, options];
    return {
      get: (more) => google.ok('slides.presentations.get', { presentationId, ...more }),
      edit: (...requests) => google.ok(...send(requests)),
      attempt: (requests, options) => google.call(...send(requests, options)),
      text: async () =>
        String(await google.ok('drive.files.export', { fileId: presentationId, mimeType: 'text/plain' })),
    };
  }

  test("a new slide has its layout's placeholders, under the ids that were asked for", async () => {
    const deck = open();
    await deck.edit(AGENDA, { insertText: { objectId: 'heading', text: 'Agenda' } });
    const { slides, layouts } = await deck.get();
    const layout = layouts.find(({ objectId }) => objectId === slides[1].slideProperties.layoutObjectId);
    assert.deepEqual(
      slides[1].pageElements.map(({ objectId, shape }) => [objectId, shape.placeholder, Boolean(shape.text)]),
      [
        ['heading', { type: 'TITLE', parentObjectId: layout.pageElements[0].objectId }, true],
        ['points', { type: 'BODY', parentObjectId: layout.pageElements[1].objectId }, false],
      ],
    );
    const objectId = slides[1].slideProperties.notesPage.notesProperties.speakerNotesObjectId;
    await deck.edit({ insertText: { objectId, text: 'Speak up' } }, { deleteObject: { objectId: slides[0].objectId } });
    assert.equal(await deck.text(), 'Agenda\nSpeak up');
  });

  test('text keeps its styles and bullets, and a comment follows its words', async () => {
    const deck = open();
    const objectId = 'points';
    await deck.edit(
      AGENDA,
      { insertText: { objectId, text: 'one\n\ttwo' } },
      { insertComment: { content: 'Why?', shapeTextAnchor: { objectId, ...span(5, 8) } } },
      { updateTextStyle: { objectId, ...span(0, 2), style: { bold: true }, fields: 'bold' } },
      { createParagraphBullets: { objectId, textRange: { type: 'ALL' } } },
    );
    const { slides, comments } = await deck.get({ commentsViewMode: 'COMMENTS_VIEW_MODE_INCLUDED' });
    assert.deepEqual(
      slides[1].pageElements[1].shape.text.textElements.map((one) => one.textRun ?? one.paragraphMarker.bullet.glyph),
      [
        '●',
        { content: 'on', style: { bold: true } },
        { content: 'e\n', style: {} },
        '○',
        { content: 'two\n', style: {} },
      ],
    );
    const { ranges } = slides[1].commentAnchors[0].objectAnchors[0].shapeTextAnchors;
    assert.deepEqual([comments[0].plainTextQuote, ranges], ['two', [{ startIndex: 4, endIndex: 7 }]]);
  });

  test('a read shows pictures, videos and tables, and slides are copied and moved', async () => {
    const deck = open();
    await deck.edit(
      createSlide('agenda', 'BLANK'),
      { createImage: { ...onAgenda, url: 'https://example.com/a.png' } },
      { createVideo: { ...onAgenda, source: 'YOUTUBE', id: 'clip' } },
      { createTable: { ...onAgenda, objectId: 'table', rows: 1, columns: 2 } },
      { insertText: { objectId: 'table', cellLocation: { columnIndex: 1 }, text: 'cell' } },
      { insertTableRows: { tableObjectId: 'table', number: 1 } },
      { duplicateObject: { objectId: 'agenda', objectIds: { agenda: 'second' } } },
      { updateSlidesPosition: { slideObjectIds: ['second'], insertionIndex: 0 } },
    );
    const { slides } = await deck.get();
    const [{ image }, { video }, { table }] = slides[0].pageElements;
    assert.equal(slides.map(({ objectId }) => objectId).join(), 'second,p,agenda');
    assert.deepEqual([image.sourceUrl, video.id], ['https://example.com/a.png', 'clip']);
    assert.equal(table.tableRows[1].tableCells[1].text.textElements[1].textRun.content, 'cell\n');
  });

  test('bad ids, placeholders and ranges are refused with the rest of their batch', async () => {
    const deck = open();
    const start = [AGENDA, { insertText: { objectId: 'heading', text: 'abc' } }];
    for (const [request, why] of [
      [createSlide('s1', 'BLANK'), /between 5 and 50/],
      [createSlide('-slide', 'BLANK'), /not allowed/],
      [createSlide('points', 'BLANK'), /unique/],
      [createSlide('cover', 'TITLE', { TITLE: 'cover_title' }), /not on the page/],
      [{ insertText: { objectId: 'absent', text: 'a' } }, /could not be found/],
      [{ insertText: { objectId: 'heading', text: 'a', insertionIndex: 4 } }, /insertion index/],
      [{ deleteText: { objectId: 'heading', ...span(0, 4) } }, /end index/],
      [{ createParagraphBullets: { objectId: 'points' } }, /has no text/],
      [{ createSheetsChart: { ...onAgenda, spreadsheetId: 'budget', chartId: 1 } }, /chart \(1\) was not found/],
      [{ rerouteLine: { objectId: 'heading' } }, /The stand-in cannot/],
    ]) {
      await refusedWith(deck.attempt([...start, request]), 400, why);
    }
    const video = { createVideo: { ...onAgenda, source: 'DRIVE', id: 'clip' } };
    await refusedWith(deck.attempt([AGENDA, video], { scopes: ['presentations'] }), 403, /scopes/);
    assert.equal((await deck.get()).slides.length, 1);
  });
});
