// The Slides API.
import { requireScope } from '../workspace/access.ts';
import { type Call, type Handlers, param, unlessEmpty } from '../workspace/call.ts';
import { type Drive, type DriveFile, touch } from '../drive/drive.ts';
import { invalid, notFound } from '../workspace/refusal.ts';
import { applyBatch, type Changes, revisionOf } from './batch.ts';
import { ELEMENT_CHANGES } from './slides/elements.ts';
import { sizeOf } from './slides/layouts.ts';
import { type Draft, firstSlides } from './slides/model.ts';
import { PAGE_CHANGES } from './slides/pages.ts';
import { TEXT_CHANGES } from './slides/text.ts';
import { LAYOUT_VIEWS, MASTER_VIEW, slideView } from './slides/view.ts';
import { commentsView, discussionOf, isAnchored, roleFor, saveComments, THREAD_CHANGES } from './threads.ts';
import { type Json, listOf, objectOf } from './update-mask.ts';

const CHANGES: Changes<Draft> = { ...PAGE_CHANGES, ...ELEMENT_CHANGES, ...TEXT_CHANGES, ...THREAD_CHANGES };

const DRIVE_SCOPES = ['drive', 'drive.readonly', 'drive.file'];

export function slidesMethods(drive: Drive): Handlers<'slides'> {
  const open = (call: Call, role: 'reader' | 'commenter' | 'writer'): DriveFile =>
    drive.openAs('presentation', call, param(call, 'presentationId'), role);

  function checkEmbedding(call: Call, fileId: string, chartId?: number): void {
    requireScope(call.scopes, [
      ...DRIVE_SCOPES,
      ...(chartId === undefined ? [] : ['spreadsheets', 'spreadsheets.readonly']),
    ]);
    if (chartId === undefined)
      return void drive.open(call, fileId, 'reader', { anyDrive: true, mimeType: 'video/mp4' });
    const { tabs = [], blank } = drive.openAs('spreadsheet', call, fileId, 'reader');
    const charts = tabs.flatMap(({ parts }) => listOf(parts.charts));
    if (!blank && !charts.some((chart) => chart.chartId === chartId)) invalid(`The chart (${chartId}) was not found.`);
  }

  function shown(call: Call): { file: DriveFile; slides: Json[]; revisionId?: string; comments?: object } {
    const file = open(call, 'reader');
    const comments = commentsView(call, file, drive.allows(call.caller, file, 'commenter'));
    const showsAnchor = comments && ((id: string) => isAnchored(file, id));
    const slides = (file.slides ??= firstSlides()).map((slide) => slideView(slide, showsAnchor));
    return {
      file,
      slides,
      comments,
      revisionId: drive.allows(call.caller, file, 'writer') ? revisionOf(file) : undefined,
    };
  }

  return {
    'slides.presentations.get'(call) {
      const { file, slides, revisionId, comments } = shown(call);
      return {
        ...{ presentationId: file.id, title: file.name, locale: 'en', revisionId },
        pageSize: sizeOf(9_144_000, 5_143_500),
        slides: unlessEmpty(slides),
        ...{ masters: [MASTER_VIEW], layouts: LAYOUT_VIEWS, ...comments },
      };
    },
    'slides.presentations.pages.get'(call) {
      const { slides, revisionId, comments } = shown(call);
      const notes = slides.map(({ slideProperties }) => objectOf(objectOf(slideProperties).notesPage));
      const pages = [...slides, ...notes, MASTER_VIEW, ...LAYOUT_VIEWS];
      const page = pages.find(({ objectId }) => objectId === param(call, 'pageObjectId')) ?? notFound();
      const anchors = listOf(page.commentAnchors).map(({ anchorId }) => anchorId);
      const own = listOf(objectOf(comments).comments).filter(({ anchorId }) => anchors.includes(anchorId));
      return { ...page, revisionId, ...comments, comments: unlessEmpty(own) };
    },
    'slides.presentations.batchUpdate'(call) {
      const file = open(call, roleFor(call));
      const draft: Draft = {
        ...discussionOf(call, file),
        slides: structuredClone(file.slides) ?? firstSlides(),
        checkEmbedding: (fileId, chartId) => checkEmbedding(call, fileId, chartId),
      };
      const replies = applyBatch(call, file, draft, CHANGES);
      touch(Object.assign(file, { slides: draft.slides }));
      const writeControl = { requiredRevisionId: revisionOf(file) };
      return { presentationId: file.id, replies, writeControl, ...saveComments(call, file, draft) };
    },
  };
}
