// The tools of Sheets, Docs and Slides. Each is one REST method under another name.
import * as v from 'valibot';
import { JsonObject } from '../workspace/call.ts';
import { invalid } from '../workspace/refusal.ts';
import { requireDownloadable, readOf, writeTo } from './drive/reach.ts';
import { Flag, Int32, type Plan, Required, Text, Texts, tool, type ToolCall, type Tools } from './tool.ts';

type Editor = 'spreadsheet' | 'document' | 'presentation';

const reading = (own: string): string => `drive drive.file drive.readonly ${own} ${own}.readonly`;
const writing = (own: string): string => `drive drive.file ${own}`;

const Requests = v.array(JsonObject);
const Rows = v.array(v.array(v.nullable(v.union([v.string(), v.number(), v.boolean()]))));
const Revision = v.optional(v.strictObject({ requiredRevisionId: Text }));

function reads(call: ToolCall, editor: Editor, id: string, run: Plan['run']): Plan {
  const file = requireDownloadable(call, call.company.drive.openAs(editor, call, id, 'reader'));
  return { reach: { ...readOf(call, file), access: 'Read' }, run };
}

/** The REST handler checks the role, since a commenter may comment and suggest. */
function writes(call: ToolCall, editor: Editor, id: string, run: Plan['run']): Plan {
  return {
    reach: writeTo(call, requireDownloadable(call, call.company.drive.openAs(editor, call, id, 'reader'))),
    run,
  };
}

const viewOptions = (commentsIncluded?: boolean, fields?: string[]): Record<string, string | undefined> => ({
  commentsViewMode: commentsIncluded ? 'COMMENTS_VIEW_MODE_INCLUDED' : undefined,
  fields: fields?.join(','),
});

const sheetsResult = ({ shape }: ToolCall, content: object): object =>
  shape.sheets === 'bare' ? content : { content };

const changesSheet = (call: ToolCall, id: string, send: () => Promise<object>): Plan =>
  writes(call, 'spreadsheet', id, async () => sheetsResult(call, { ...(await send()), status: 'success' }));

const typesCells =
  (method: 'update' | 'append') =>
  ({ values, ...target }: { spreadsheetId: string; range: string; values: unknown }, call: ToolCall): Plan =>
    changesSheet(call, target.spreadsheetId, () =>
      call.rest(`sheets.spreadsheets.values.${method}`, {
        params: { ...target, valueInputOption: 'USER_ENTERED' },
        body: { values },
      }),
    );

export const SHEETS_TOOLS: Tools = {
  get_values: tool(
    { about: 'Reads one range.', scopes: reading('spreadsheets') },
    { spreadsheetId: Required, range: Required },
    (params, call) =>
      reads(call, 'spreadsheet', params.spreadsheetId, () =>
        call.rest('sheets.spreadsheets.values.get', { params: { ...params, fields: 'range,values' } }),
      ),
  ),
  get_spreadsheet: tool(
    { about: 'Reads a spreadsheet.', scopes: reading('spreadsheets') },
    { spreadsheetId: Required, commentsIncluded: Flag, fields: Texts, includeGridData: Flag, ranges: Texts },
    ({ commentsIncluded, fields, ...target }, call) =>
      reads(call, 'spreadsheet', target.spreadsheetId, async () => {
        const params = { ...target, ...viewOptions(commentsIncluded, fields) };
        return sheetsResult(call, await call.rest('sheets.spreadsheets.get', { params }));
      }),
  ),
  update_spreadsheet: tool(
    { about: 'Applies a batch of requests.', scopes: writing('spreadsheets') },
    { spreadsheetId: Required, requests: Requests, writeControl: Revision },
    ({ requests, writeControl, ...params }, call) =>
      changesSheet(call, params.spreadsheetId, () =>
        call.rest('sheets.spreadsheets.batchUpdate', { params, body: { requests }, beyondRest: { writeControl } }),
      ),
  ),
  update_values: tool(
    { about: 'Writes cells as if they were typed.', scopes: writing('spreadsheets') },
    { spreadsheetId: Required, range: Required, values: Rows },
    typesCells('update'),
  ),
  append_values: tool(
    { about: 'Adds rows after a table, as if they were typed.', scopes: writing('spreadsheets') },
    { spreadsheetId: Required, range: Required, values: Rows },
    typesCells('append'),
  ),
  insert_dimension: tool(
    { about: 'Inserts rows or columns.', scopes: 'drive spreadsheets' },
    {
      spreadsheetId: Required,
      sheetId: Int32,
      dimension: v.picklist(['DIMENSION_UNSPECIFIED', 'COLUMNS', 'ROWS']),
      startIndex: Int32,
      endIndex: Int32,
      inheritFromBefore: Flag,
    },
    ({ spreadsheetId, inheritFromBefore, ...range }, call) => {
      if (inheritFromBefore && range.startIndex === 0) invalid('Invalid argument: nothing is before startIndex 0.');
      const body = { requests: [{ insertDimension: { range, inheritFromBefore } }] };
      return changesSheet(call, spreadsheetId, () =>
        call.rest('sheets.spreadsheets.batchUpdate', { params: { spreadsheetId }, body }),
      );
    },
  ),
  batch_clear_values: tool(
    { about: 'Empties ranges.', scopes: writing('spreadsheets') },
    { spreadsheetId: Required, ranges: v.array(v.string()) },
    ({ ranges, ...params }, call) =>
      changesSheet(call, params.spreadsheetId, () =>
        call.rest('sheets.spreadsheets.values.batchClear', { params, body: { ranges } }),
      ),
  ),
};

export const DOCS_TOOLS: Tools = {
  read_doc: tool(
    { about: "Gives a document's JSON.", scopes: reading('documents') },
    { documentId: Required, commentsIncluded: Flag },
    ({ documentId, commentsIncluded }, call) =>
      reads(call, 'document', documentId, async () => {
        const includeTabsContent = commentsIncluded || call.shape.document === 'tabs';
        const suggestionsViewMode = commentsIncluded ? 'SUGGESTIONS_INLINE' : undefined;
        const params = { documentId, includeTabsContent, suggestionsViewMode, ...viewOptions(commentsIncluded) };
        return { content: await call.rest('docs.documents.get', { params }) };
      }),
  ),
  update_doc: tool(
    { about: 'Applies a batch of requests.', scopes: writing('documents') },
    {
      documentId: Required,
      requests: v.optional(Requests),
      writeControl: v.optional(
        v.strictObject({
          requiredRevisionId: Text,
          targetRevisionId: Text,
          writeMode: v.optional(v.picklist(['WRITE_MODE_UNSPECIFIED', 'EDIT', 'SUGGEST'])),
        }),
      ),
    },
    ({ documentId, ...body }, call) => {
      if (body.writeControl?.requiredRevisionId && body.writeControl.targetRevisionId) {
        invalid('Invalid argument: only one of requiredRevisionId and targetRevisionId can be set.');
      }
      return writes(call, 'document', documentId, () =>
        call.rest('docs.documents.batchUpdate', { params: { documentId, fields: 'replies,writeControl' }, body }),
      );
    },
  ),
};

export const SLIDES_TOOLS: Tools = {
  read_presentation: tool(
    { about: "Gives a presentation's JSON.", scopes: reading('presentations') },
    { presentationId: Required, commentsIncluded: Flag, fields: Texts },
    ({ presentationId, commentsIncluded, fields }, call) =>
      reads(call, 'presentation', presentationId, async () => {
        const params = { presentationId, ...viewOptions(commentsIncluded, fields) };
        return { content: await call.rest('slides.presentations.get', { params }) };
      }),
  ),
  read_slide_page: tool(
    { about: "Gives one page's JSON.", scopes: reading('presentations') },
    { presentationId: Required, pageId: Required, commentsIncluded: Flag, fields: Texts },
    ({ presentationId, pageId, commentsIncluded, fields }, call) =>
      reads(call, 'presentation', presentationId, async () => {
        const params = { presentationId, pageObjectId: pageId, ...viewOptions(commentsIncluded, fields) };
        return { content: await call.rest('slides.presentations.pages.get', { params }) };
      }),
  ),
  update_presentation: tool(
    { about: 'Applies a batch of requests.', scopes: writing('presentations') },
    { presentationId: Required, requests: Requests, writeControl: Revision },
    ({ presentationId, ...body }, call) =>
      writes(call, 'presentation', presentationId, () =>
        call.rest('slides.presentations.batchUpdate', { params: { presentationId, fields: 'replies' }, body }),
      ),
  ),
};
