// The Docs API.
import * as v from 'valibot';
import { flag, type Handlers, param, read } from '../workspace/call.ts';
import { type Drive, touch } from '../drive/drive.ts';
import { invalid } from '../workspace/refusal.ts';
import { applyBatch, type Changes, literally, ReplaceAllText, revisionOf } from './batch.ts';
import { type Document, documentFrom, paragraphsOf, splice } from './document.ts';

const Range = v.object({ startIndex: v.number(), endIndex: v.number() });
const InsertText = v.object({
  text: v.pipe(v.string(), v.nonEmpty()),
  location: v.optional(v.object({ index: v.optional(v.number(), 0) })),
  endOfSegmentLocation: v.optional(v.object({})),
});
const Restyle = v.object({ range: Range, paragraphStyle: v.object({ namedStyleType: v.optional(v.string()) }) });

const CHANGES: Changes<Document> = {
  insertText(document, request) {
    const { text, location, endOfSegmentLocation } = read(InsertText, request);
    const last = document.text.length;
    const index = location?.index ?? (endOfSegmentLocation ? last : invalid('A location must be set.'));
    if (index < 1) invalid('The insertion index must be inside the bounds of an existing paragraph.');
    if (index > last) invalid(`Index ${index} must be less than the end index of the referenced segment, ${last + 1}.`);
    splice(document, index, index, text);
  },
  deleteContentRange(document, request) {
    const { startIndex, endIndex } = read(v.object({ range: Range }), request).range;
    if (startIndex < 1 || endIndex <= startIndex) invalid('The range should not be empty.');
    if (endIndex > document.text.length)
      invalid('The range cannot include the newline character at the end of the segment.');
    splice(document, startIndex, endIndex, '');
  },
  replaceAllText(document, request) {
    const { containsText, replaceText } = read(ReplaceAllText, request);
    const found = [...document.text.slice(0, -1).matchAll(literally(containsText.text, containsText.matchCase))];
    for (const match of found.reverse())
      splice(document, match.index + 1, match.index + 1 + match[0].length, replaceText);
    return { occurrencesChanged: found.length || undefined };
  },
  updateParagraphStyle(document, request) {
    const { range, paragraphStyle } = read(Restyle, request);
    document.styles = paragraphsOf(document).map(({ style, startIndex, endIndex }) =>
      startIndex < range.endIndex && endIndex > range.startIndex ? (paragraphStyle.namedStyleType ?? style) : style,
    );
  },
};

const bodyOf = (document: Document | undefined): object => ({
  content: [
    { endIndex: 1, sectionBreak: { sectionStyle: { sectionType: 'CONTINUOUS' } } },
    ...paragraphsOf(document).map(({ text, style, ...span }) => ({
      ...span,
      paragraph: {
        elements: [{ ...span, textRun: { content: text, textStyle: {} } }],
        paragraphStyle: { namedStyleType: style },
      },
    })),
  ],
});

export function docsMethods(drive: Drive): Handlers<'docs'> {
  return {
    'docs.documents.get'(call) {
      const file = drive.openAs('document', call, param(call, 'documentId'), 'reader');
      const body = bodyOf(file.document);
      const tabs = [{ tabProperties: { tabId: 't.0', title: 'Tab 1', index: 0 }, documentTab: { body } }];
      const content = flag(call, 'includeTabsContent') ? { tabs } : { body };
      return { documentId: file.id, title: file.name, revisionId: revisionOf(file), ...content };
    },
    'docs.documents.batchUpdate'(call) {
      const file = drive.openAs('document', call, param(call, 'documentId'), 'writer');
      const draft = { ...(file.document ?? documentFrom('')) };
      const replies = applyBatch(call, file, draft, CHANGES);
      touch(Object.assign(file, { document: draft }));
      return { documentId: file.id, replies, writeControl: { requiredRevisionId: revisionOf(file) } };
    },
  };
}
