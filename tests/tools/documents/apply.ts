// Reads and edits a document's JSON with no broker, on the stand-in's model of Docs.
import * as v from 'valibot';
import { LIST_CHANGES } from '../../../scripts/stand-in/editors/docs/lists.ts';
import { loadDocument } from '../../../scripts/stand-in/editors/docs/load.ts';
import { OBJECT_CHANGES } from '../../../scripts/stand-in/editors/docs/objects.ts';
import { STYLE_CHANGES } from '../../../scripts/stand-in/editors/docs/styles.ts';
import { settle } from '../../../scripts/stand-in/editors/docs/suggestions.ts';
import { TABLE_CHANGES } from '../../../scripts/stand-in/editors/docs/tables.ts';
import { TEXT_CHANGES } from '../../../scripts/stand-in/editors/docs/text.ts';
import { tabsView } from '../../../scripts/stand-in/editors/docs/view.ts';
import { planEdits } from '../../../shared/tools/documents/edits/plan.ts';
import { tabsOf } from '../../../shared/editors/documents/content.ts';
import { DocumentJson } from '../../../shared/editors/documents/docs-json.ts';
import { toMarkdown } from '../../../shared/tools/documents/model/markdown.ts';

const CHANGES = { ...TEXT_CHANGES, ...STYLE_CHANGES, ...LIST_CHANGES, ...TABLE_CHANGES, ...OBJECT_CHANGES };

export const read = (json) => tabsOf(v.parse(DocumentJson, json));
export const markdownOf = (json) => toMarkdown(read(json)).text;
export const plan = (json, edits, suggests) => planEdits(read(json), edits, suggests);

/** With `suggestions`, the requests are suggested, and then `accepted` or `rejected`. */
export function applied(json, requests, suggestions) {
  const document = loadDocument(json);
  for (const [index, request] of requests.entries()) {
    const draft = { document, mayEdit: true, suggestionId: suggestions && `suggest.new${index}` };
    for (const [kind, fields] of Object.entries(request)) CHANGES[kind](draft, fields);
  }
  if (suggestions) settle(document, (id) => id.startsWith('suggest.new'), suggestions === 'accepted');
  return JSON.parse(JSON.stringify({ ...json, tabs: tabsView(document) }));
}

/** Every paragraph, those in tables too. */
export function paragraphsOf(value) {
  if (value?.paragraph) return [value.paragraph];
  return typeof value === 'object' && value ? Object.values(value).flatMap(paragraphsOf) : [];
}

export const textOf = ({ elements }) => elements.map(({ textRun }) => textRun?.content ?? '\ufffc').join('');
