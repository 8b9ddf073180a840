// What a call says by itself: the files and people that it names, and the ways out that need no look-up.
import { Refusal } from '../../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../../protocol/methods/methods.ts';
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import { cut, plainText, quote } from '../../../text/plain-text.ts';
import { Pace } from '../../pace.ts';
import { check } from '../content/check.ts';
import { NOTHING } from '../content/checks.ts';
import { type Found, found, MAX_RECIPIENTS, type Survey, Tally, together } from '../survey.ts';
import { checkBody, type JsonObject, textOf, type Visitor, type Waiting } from './body.ts';
import { type Call, isTool } from './call-request.ts';
import { FIELD_ROLES, type Role } from './field-roles.ts';

/** The time to search for a long one grows with the product of the two lengths. */
const MAX_DELIMITER = 16;

/** A sheet's name has 100 characters at most, and a named range's 250. */
const MAX_RANGE = 500;
const MAX_HOST = 300;

const YOUTUBE = /^(?:https?:\/\/)?(?:(?:www\.)?youtube\.com\/(?:watch\?v=|embed\/)|youtu\.be\/)[\w-]{11}$/;

const LIST_OF = { file: 'files', source: 'sources', target: 'targets' } as const;
const isFileRole = (role: Role): role is keyof typeof LIST_OF => role in LIST_OF;

function inFileName(role: keyof typeof LIST_OF, given: string): Found {
  const id = fileIdOf(given);
  if (!id && (given.length > 200 || /^\.\.?$/.test(given) || !given.isWellFormed())) {
    throw new Refusal('wrong_shape', `${quote(given)} is not a file's id or link.`);
  }
  return { [LIST_OF[role]]: [id ?? given], hidesFiles: !id, hidesSources: !id && role === 'source' };
}

/** Google knows more forms of its own links than we do. Only the start is parsed, since a host takes quadratic time. */
function mayBeGoogles(link: string): boolean {
  const start = link.slice(0, MAX_HOST);
  const mayCutHost = start !== link && !/^https?:\/\/[\w.:-]+[/?#]/i.test(start);
  return mayCutHost || [link, URL.parse(start)?.href ?? ''].some((text) => /goo\.?gl/i.test(text));
}

type Part = Found | Promise<Found> | false;

function inText(role: Role, text: string): Part {
  if (isFileRole(role)) return inFileName(role, text);
  switch (role) {
    case 'link':
      return fileIdOf(text) ? inFileName('file', text) : { hidesFiles: mayBeGoogles(text) && !YOUTUBE.test(text) };
    case 'range':
      if (text.length <= MAX_RANGE) return false;
      throw new Refusal('request_too_large', `A range is over ${MAX_RANGE} characters. Give one such as Sheet1!A1:B2.`);
    case 'recipient':
      return { recipients: [text.trim()] };
    case 'fetched':
      return found('url', text);
    case 'video':
      return !YOUTUBE.test(text) && found('url', text);
    default:
      return check({ kind: role, text });
  }
}

/** Calendar sends the message to whoever invites the user for that time. */
const automaticDecline = ({ declineMessage }: JsonObject): Found | false =>
  !!declineMessage && { recipients: ['anyone'] };

const driveVideo = ({ source, id }: JsonObject): Found | false => source !== 'YOUTUBE' && { media: [textOf(id)] };

/** For the objects whose meaning depends on several of their fields. */
const INSPECTORS: Readonly<Record<string, ((object: JsonObject) => Part) | undefined>> = {
  'sheets.SpreadsheetProperties': ({ importFunctionsExternalUrlAccessAllowed: allowed }) =>
    !!allowed && found('data_source', 'importFunctionsExternalUrlAccessAllowed'),
  'sheets.AddDataSourceRequest': (request) => found('data_source', JSON.stringify(request)),
  'sheets.UpdateDataSourceRequest': (request) => found('data_source', JSON.stringify(request)),
  'sheets.FindReplaceRequest': ({ find, replacement, includeFormulas, searchByRegex }) =>
    check({
      kind: 'replacement',
      text: textOf(replacement),
      find: textOf(find),
      isRegex: !!searchByRegex,
      inFormulas: !!includeFormulas,
    }),
  'sheets.TextToColumnsRequest': () =>
    found('formula', 'Split text into columns, where a part that begins with = becomes a formula'),
  'sheets.PasteDataRequest'({ data, delimiter, html }) {
    if (textOf(delimiter).length > MAX_DELIMITER) {
      throw new Refusal(
        'wrong_shape',
        `A pasteData's delimiter is over ${MAX_DELIMITER} characters. Use a comma or a tab.`,
      );
    }
    return check({ kind: 'paste', text: textOf(data), delimiter: textOf(delimiter), isHtml: !!html });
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
  const isDriveVideo = INSPECTORS[schema] === driveVideo && object.source !== 'YOUTUBE';
  return isDriveVideo ? { ...FIELD_ROLES[schema], id: 'source' } : FIELD_ROLES[schema];
}

/** These hold a call's content. Later steps read any other list in one go, and Google takes far fewer of those. */
const LONG_LISTS: readonly string[] = ['requests', 'values', 'data'];

const COPIES: readonly string[] = ['drive.files.copy', 'drive.copy_file', 'sheets.spreadsheets.sheets.copyTo'];

/** The file that the call acts on. This reads nothing of its content. */
export function surveyParameters({ method, params }: Call): Survey {
  const role = COPIES.includes(method.id) ? 'source' : method.access === 'write' ? 'target' : 'file';
  return together(FILE_PARAMETERS.map((name) => !!params[name] && inFileName(role, String(params[name]))));
}

/** Checks the body too, and turns its files' links into ids. Other callers are served meanwhile. */
export async function surveyCall(call: Call): Promise<Survey> {
  const [tally, pace] = [new Tally(), new Pace()];
  tally.add(surveyParameters(call));

  /** `characters` is how much was read to find it. */
  function add(part: Part, characters = 0): Waiting {
    if (part instanceof Promise) return part.then((resolved) => tally.add(resolved));
    if (part && part !== NOTHING) tally.add(part);
    return pace.isDue(characters) ? pace.rest() : undefined;
  }

  /** Resolves with the value to send. */
  async function take(role: Role, value: unknown): Promise<unknown> {
    const items: unknown[] = Array.isArray(value) ? value : [value];
    for (const [index, item] of items.entries()) {
      if (Array.isArray(item)) await take(role, item);
      const isText = typeof item === 'string' && item !== '';
      const waiting = isText ? add(inText(role, item), item.length) : add(false);
      if (waiting) await waiting;
      if (isText && isFileRole(role)) items[index] = fileIdOf(item) ?? item;
    }
    return Array.isArray(value) ? items : items[0];
  }

  async function inspect(schema: string, object: JsonObject): Promise<void> {
    const roles = rolesOf(schema, object);
    for (const name in roles) {
      const role = roles[name];
      if (role && object[name]) object[name] = await take(role, object[name]);
    }
    const inspector = INSPECTORS[schema];
    // It may have read any amount.
    if (inspector) await add(inspector(object), Infinity);
  }

  const visitor: Visitor = {
    object: (schema, object) => (FIELD_ROLES[schema] || INSPECTORS[schema] ? inspect(schema, object) : undefined),
    text: (text) => add(/[^\t\n\r -~]/.test(text) && check({ kind: 'invisible', text }), text.length),
  };
  const { method, body } = call;
  for (const [name, list] of Object.entries(body ?? {})) {
    if (Array.isArray(list) && list.length > MAX_RECIPIENTS && !LONG_LISTS.includes(name)) {
      throw new Refusal(
        'request_too_large',
        `${plainText(cut(name, 60))} has over ${MAX_RECIPIENTS} items. Name fewer in each call.`,
      );
    }
  }
  if (method.request && body) await checkBody(method.request, body, visitor, pace, isTool(method) ? 'params' : 'body');
  return tally.survey;
}
