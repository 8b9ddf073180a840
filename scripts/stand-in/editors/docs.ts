// The Docs API.
import { type Call, flag, type Handlers, param, read } from '../workspace/call.ts';
import { type Drive, type DriveFile, touch } from '../drive/drive.ts';
import { parseMask } from '../workspace/fields.ts';
import { cannot, invalid, refuse } from '../workspace/refusal.ts';
import { applyBatch, Batch, type Changes, revisionOf } from './batch.ts';
import { shortId } from './short-id.ts';
import { LIST_CHANGES } from './docs/lists.ts';
import { copyOf, type Document, type Draft, newDocument } from './docs/model.ts';
import { OBJECT_CHANGES } from './docs/objects.ts';
import { tabOf } from './docs/places.ts';
import { STYLE_CHANGES } from './docs/styles.ts';
import { newSuggestion, settle, SUGGESTION_CHANGES, suggestionsView } from './docs/suggestions.ts';
import { TABLE_CHANGES } from './docs/tables.ts';
import { TAB_CHANGES } from './docs/tabs.ts';
import { TEXT_CHANGES } from './docs/text.ts';
import { tabContent, tabsView } from './docs/view.ts';
import {
  commentsView,
  discussionOf,
  isAboutComments,
  isAnchored,
  kindsIn,
  saveComments,
  THREAD_CHANGES,
} from './threads.ts';
import { objectOf } from './update-mask.ts';

const CHANGES: Changes<Draft> = {
  ...{ ...TEXT_CHANGES, ...STYLE_CHANGES, ...LIST_CHANGES, ...TABLE_CHANGES },
  ...{ ...OBJECT_CHANGES, ...TAB_CHANGES, ...SUGGESTION_CHANGES, ...THREAD_CHANGES },
};

const SUGGESTIBLE = [
  ...Object.keys({ ...TEXT_CHANGES, ...STYLE_CHANGES, ...LIST_CHANGES }),
  ...['insertTable', 'insertTableRow', 'deleteTableRow', 'insertPageBreak', 'insertSectionBreak'],
  ...['insertInlineImage', 'insertPerson', 'insertRichLink'],
];

const OUTCOMES: Readonly<Record<string, string>> = {
  acceptSuggestion: 'acceptedSuggestionIds',
  rejectSuggestion: 'rejectedSuggestionIds',
  deleteSuggestion: 'deletedSuggestionIds',
};

const leavesContent = (kind: string): boolean => isAboutComments(kind) || kind in OUTCOMES;

/** The same changes, which also note in `outcomes` what each request did to suggestions. */
function noting(suggests: boolean, outcomes: object[]): Changes<Draft> {
  const entries = Object.entries(CHANGES).map(([kind, change]): [string, typeof change] => [
    kind,
    (draft, request) => {
      if (!suggests || leavesContent(kind)) {
        outcomes.push(OUTCOMES[kind] ? { [OUTCOMES[kind]]: [objectOf(request).suggestionId] } : {});
        return change(draft, request);
      }
      if (!SUGGESTIBLE.includes(kind)) cannot('make a suggestion of this kind of request');
      const suggestionId = shortId('suggest.');
      const reply = change({ ...draft, suggestionId }, request);
      const idle = kind === 'replaceAllText' && !objectOf(reply).occurrencesChanged;
      if (!idle) draft.document.suggestions.push(newSuggestion(suggestionId, draft.caller));
      outcomes.push(idle ? {} : { createdSuggestionIds: [suggestionId] });
      return reply;
    },
  ]);
  return Object.fromEntries(entries);
}

function shownAs(mode: string, document: Document): Document {
  if (mode === 'SUGGESTIONS_INLINE') return document;
  const copy = copyOf(document);
  settle(copy, () => true, mode === 'PREVIEW_SUGGESTIONS_ACCEPTED');
  return copy;
}

function documentView(drive: Drive, call: Call, file: DriveFile): object {
  const mayComment = drive.allows(call.caller, file, 'commenter');
  const asked = param(call, 'suggestionsViewMode').replace('DEFAULT_FOR_CURRENT_ACCESS', '');
  const mode = asked || (mayComment ? 'SUGGESTIONS_INLINE' : 'PREVIEW_WITHOUT_SUGGESTIONS');
  if (!mayComment && mode !== 'PREVIEW_WITHOUT_SUGGESTIONS') {
    refuse(403, 'forbidden', 'The caller may not view suggestions.');
  }
  const withTabs = flag(call, 'includeTabsContent') || parseMask(param(call, 'fields') || '*').has('tabs');
  const commentsMode = param(call, 'commentsViewMode');
  if (commentsMode && !withTabs) invalid('comments_view_mode needs include_tabs_content to be true.');
  if (commentsMode.endsWith('INCLUDED') && asked !== 'SUGGESTIONS_INLINE') {
    invalid('Including comments needs suggestions_view_mode to be set to SUGGESTIONS_INLINE.');
  }
  const comments = commentsView(call, file, mayComment);
  const document = shownAs(mode, file.document ?? newDocument());
  return {
    documentId: file.id,
    title: file.name,
    revisionId: drive.allows(call.caller, file, 'writer') ? revisionOf(file) : undefined,
    suggestionsViewMode: mode,
    ...(withTabs
      ? { tabs: tabsView(document, comments && ((id) => isAnchored(file, id))) }
      : tabContent(tabOf(document, {}))),
    ...(comments && { ...comments, suggestions: suggestionsView(call.caller, document) }),
  };
}

export function docsMethods(drive: Drive): Handlers<'docs'> {
  return {
    'docs.documents.get': (call) =>
      documentView(drive, call, drive.openAs('document', call, param(call, 'documentId'), 'reader')),
    'docs.documents.batchUpdate'(call) {
      const [id, kinds] = [param(call, 'documentId'), kindsIn(call)];
      const file = drive.openAs('document', call, id, 'commenter');
      const suggests = read(Batch, call.body).writeControl.writeMode === 'SUGGEST' && !file.ignoresSuggestMode;
      if (!suggests && !(kinds.length > 0 && kinds.every(leavesContent))) drive.openAs('document', call, id, 'writer');
      const document = copyOf(file.document ?? newDocument());
      const mayEdit = drive.allows(call.caller, file, 'writer');
      const draft = { ...discussionOf(call, file), document, suggestions: document.suggestions, mayEdit };
      const outcomes: object[] = [];
      const replies = applyBatch(call, file, draft, noting(suggests, outcomes));
      touch(Object.assign(file, { document }));
      return {
        documentId: file.id,
        replies,
        writeControl: mayEdit ? { requiredRevisionId: revisionOf(file) } : undefined,
        suggestionResponses: suggests || kinds.some((kind) => kind in OUTCOMES) ? outcomes : undefined,
        ...saveComments(call, file, draft),
      };
    },
  };
}
