// What a call says by itself: the files and people that it names, and the ways out that need no look-up.
import { Refusal } from '../../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../../protocol/methods/methods.ts';
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import { quote } from '../../../text/plain-text.ts';
import { inFormula, inMarkup } from '../content/fetches.ts';
import { fetchingCell, fetchingRows, fetchingTable, mayFetch, replacementCanFetch } from '../content/formulas.ts';
import { type Found, found, type Survey, Tally, together } from '../survey.ts';
import { checkBody, type JsonObject, type Visitor } from './body.ts';
import { type Call, isTool } from './call-request.ts';
import { FIELD_ROLES, type Role } from './field-roles.ts';

/** The time to search for a long one grows with the product of the two lengths. */
const MAX_DELIMITER = 16;

const YOUTUBE = /^(?:https?:\/\/)?(?:(?:www\.)?youtube\.com\/(?:watch\?v=|embed\/)|youtu\.be\/)[\w-]{11}$/;

/** It looks back from each `@`, and never past the one before, so its time is linear. */
const MENTION = /@(?<=(?<![\w.%+-])[@+]([^\s@<>(),;"]{1,100})@)([^\s@<>(),;"]*[^\s@<>(),;".:!?'])/g;

const LIST_OF = { file: 'files', source: 'sources', target: 'targets' } as const;
const isFileRole = (role: Role): role is keyof typeof LIST_OF => role in LIST_OF;

function inFileName(role: keyof typeof LIST_OF, given: string): Found {
  const id = fileIdOf(given);
  if (!id && (given.length > 200 || /^\.\.?$/.test(given) || !given.isWellFormed())) {
    throw new Refusal('wrong_shape', `${quote(given)} is not a file's id or link.`);
  }
  return { [LIST_OF[role]]: [id ?? given], hidesFiles: !id, hidesSources: !id && role === 'source' };
}

function inMentions(text: string): Found {
  const recipients = new Set<string>();
  for (const [, name = '', domain = ''] of text.matchAll(MENTION)) {
    if (recipients.add(`${name}@${domain}`).size > 20_000) break;
  }
  return { recipients: [...recipients] };
}

function inText(role: Role, text: string): Found | false {
  if (isFileRole(role)) return inFileName(role, text);
  switch (role) {
    case 'link':
      // Google knows more forms of its own links than we do.
      return fileIdOf(text) ? inFileName('file', text) : { hidesFiles: /goo\.?gl/i.test(text) && !YOUTUBE.test(text) };
    case 'recipient':
      return { recipients: [text.trim()] };
    case 'mentions':
      return inMentions(text);
    case 'fetched':
      return found('url', text);
    case 'video':
      return !YOUTUBE.test(text) && found('url', text);
    case 'markup':
      return inMarkup(text);
    case 'formula':
      return mayFetch(text) && inFormula(text);
    case 'cell':
      return fetchingCell(text) && inFormula(text);
  }
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** Calendar sends the message to whoever invites the user for that time. */
const automaticDecline = ({ declineMessage }: JsonObject): Found | false =>
  !!declineMessage && { recipients: ['anyone'] };

const driveVideo = ({ source, id }: JsonObject): Found | false => source !== 'YOUTUBE' && { videos: [textOf(id)] };

/** For the objects whose meaning depends on several of their fields. */
const INSPECTORS: Readonly<Record<string, ((object: JsonObject) => Found | false) | undefined>> = {
  'sheets.SpreadsheetProperties': ({ importFunctionsExternalUrlAccessAllowed: allowed }) =>
    !!allowed && found('data_source', 'importFunctionsExternalUrlAccessAllowed'),
  'sheets.AddDataSourceRequest': (request) => found('data_source', JSON.stringify(request)),
  'sheets.UpdateDataSourceRequest': (request) => found('data_source', JSON.stringify(request)),
  'sheets.FindReplaceRequest'({ find, replacement, includeFormulas, searchByRegex }) {
    if (!includeFormulas && !replacementCanFetch(textOf(replacement), !!searchByRegex)) return false;
    const detail = `Replace ${JSON.stringify(find)} with ${JSON.stringify(replacement ?? '')}`;
    return { ...found('formula', detail), hidesSources: true };
  },
  'sheets.TextToColumnsRequest': () =>
    found('formula', 'Split text into columns, where a part that begins with = becomes a formula'),
  'sheets.PasteDataRequest'({ data, delimiter, html }) {
    const text = textOf(data);
    if (textOf(delimiter).length > MAX_DELIMITER) {
      throw new Refusal(
        'wrong_shape',
        `A pasteData's delimiter is over ${MAX_DELIMITER} characters. Use a comma or a tab.`,
      );
    }
    const inTable = html ? [inMarkup(text), fetchingTable(text) && inFormula(text)] : [];
    return together([...inTable, ...fetchingRows(text, textOf(delimiter)).map(inFormula)]);
  },
  'slides.CreateVideoRequest': driveVideo,
  'slides.Video': driveVideo,
  // It copies anew from the chart's spreadsheet, which the call does not name.
  'slides.RefreshSheetsChartRequest': () => ({ hidesSources: true }),
  'drive.Permission': ({ type, domain }) => ({
    recipients: [
      textOf(domain).trim() || [],
      ['user', 'group', 'domain'].includes(textOf(type)) ? [] : 'anyone',
    ].flat(),
  }),
  'calendar.EventOutOfOfficeProperties': automaticDecline,
  'calendar.EventFocusTimeProperties': automaticDecline,
  'script.Content': () => found('unchecked', 'Code, which can do whatever the person who runs it can'),
  'script.CreateProjectRequest': () => found('unchecked', 'A script project'),
};

function rolesOf(schema: string, object: JsonObject): Readonly<Record<string, Role>> | undefined {
  const isDriveVideo = /^slides\.(?:CreateVideoRequest|Video)$/.test(schema) && object.source !== 'YOUTUBE';
  return isDriveVideo ? { ...FIELD_ROLES[schema], id: 'source' } : FIELD_ROLES[schema];
}

const COPIES: readonly string[] = ['drive.files.copy', 'drive.copy_file', 'sheets.spreadsheets.sheets.copyTo'];

/** The file that the call acts on. This reads nothing of its content. */
export function surveyParameters({ method, params }: Call): Survey {
  const role = COPIES.includes(method.id) ? 'source' : method.access === 'write' ? 'target' : 'file';
  return together(FILE_PARAMETERS.map((name) => !!params[name] && inFileName(role, String(params[name]))));
}

/** Checks the body too, and turns its files' links into ids. */
export function surveyCall(call: Call): Survey {
  const tally = new Tally();
  tally.add(surveyParameters(call));

  /** Returns the value to send. */
  function take(role: Role, value: unknown): unknown {
    if (Array.isArray(value)) value.forEach((item, index) => (value[index] = take(role, item)));
    if (typeof value !== 'string' || value === '') return value;
    const part = inText(role, value);
    if (part) tally.add(part);
    return isFileRole(role) ? (fileIdOf(value) ?? value) : value;
  }

  const { method, body } = call;
  if (!method.request || !body) return tally.survey;
  const visit: Visitor = (schema, object) => {
    const roles = rolesOf(schema, object);
    for (const name in roles) {
      const role = roles[name];
      if (role && object[name]) object[name] = take(role, object[name]);
    }
    const part = INSPECTORS[schema]?.(object);
    if (part) tally.add(part);
  };
  checkBody(method.request, body, visit, isTool(method) ? 'params' : 'body');
  return tally.survey;
}
