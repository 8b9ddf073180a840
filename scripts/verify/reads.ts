// One harmless read through each Workspace API. Each asks for as little as it can, and none of it is printed.
import * as v from 'valibot';
import { readGoogleRefusal } from '../../shared/protocol/remedies.ts';
import type { Finding } from './findings.ts';
import type { RestGoogle, RestRequest, Result } from './google.ts';
import { refusalFinding } from './scopes.ts';

interface Read extends RestRequest {
  readonly api: string;
  /** The type of file that it reads. It is sent for a file of any type, since a 400 or 404 also shows that the API is on. */
  readonly reads?: string;
}

const File = v.object({
  mimeType: v.optional(v.string(), ''),
  capabilities: v.optional(v.object({ canEdit: v.optional(v.boolean()) }), {}),
});

const maybeText = v.optional(v.string());
const Members = v.object({
  permissions: v.optional(
    v.array(
      v.object({ type: maybeText, emailAddress: maybeText, domain: maybeText, deleted: v.optional(v.boolean()) }),
    ),
    [],
  ),
});

// prettier-ignore
const readsOf = (id: string): Read[] => [
  { api: 'Sheets', reads: 'spreadsheet', method: 'sheets.spreadsheets.get', command: 'sheet.pull', params: { spreadsheetId: id, fields: 'spreadsheetId' } },
  { api: 'Docs', reads: 'document', method: 'docs.documents.get', command: 'doc.pull', params: { documentId: id, fields: 'documentId' } },
  { api: 'Slides', reads: 'presentation', method: 'slides.presentations.get', command: 'slide.pull', params: { presentationId: id, fields: 'presentationId' } },
  { api: 'Forms', reads: 'form', method: 'forms.forms.get', command: 'form.pull', params: { formId: id, fields: 'formId' } },
  { api: 'Gmail', method: 'gmail.users.getProfile', command: 'gmail.list', params: { userId: 'me', fields: 'historyId' } },
  { api: 'Calendar', method: 'calendar.events.list', command: 'calendar.view', params: { calendarId: 'primary', maxResults: '1', fields: 'kind' } },
  { api: 'People', method: 'people.people.connections.list', command: 'contacts.read', params: { resourceName: 'people/me', personFields: 'metadata', pageSize: '1', fields: 'totalItems' } },
  { api: 'Apps Script', reads: 'script', method: 'script.projects.get', command: 'script.pull', params: { scriptId: id, fields: 'scriptId' } },
];

/** Google's status and its name for the failure. Its message can quote a file's name. */
function refusalOf(status: number, json: unknown): string {
  const { reasons, code } = readGoogleRefusal(status, json);
  const reason = reasons.at(-1) ?? code;
  return `${status} ${/^\w{1,60}$/.test(reason) ? reason : ''}`.trim();
}

function judge(api: string, result: Result, mayBeAbsent: boolean): Finding {
  if ('refusal' in result) {
    const finding = refusalFinding(api, result.refusal);
    return { ...finding, fact: [api, finding.outcome === 'skipped' ? 'not tried' : 'no token'] };
  }
  const { status, json } = result;
  if (status < 300) return { outcome: 'ok', text: `${api} answers a read`, fact: [api, 'read'] };
  const why = refusalOf(status, json);
  if (mayBeAbsent && (status === 400 || status === 404)) {
    return { outcome: 'ok', text: `${api} is on, though the file is not of its type`, fact: [api, `on (${why})`] };
  }
  const isOff = /SERVICE_DISABLED|accessNotConfigured/.test(why);
  const remedy = isOff
    ? " The API is off in the project of the agent's account or the signer. Deploy again, or enable it there."
    : '';
  return { outcome: 'failed', text: `${api}: Google answered ${why}.${remedy}`, fact: [api, `refused (${why})`] };
}

export async function* probeReads(google: RestGoogle, fileId: string): AsyncGenerator<Finding> {
  const params = { fileId, supportsAllDrives: 'true', fields: 'mimeType,capabilities/canEdit' };
  const result = await google({ method: 'drive.files.get', command: 'drive.ls', params });
  const drive = judge('Drive', result, false);
  const isHidden = 'status' in result && result.status === 404;
  yield isHidden ? { ...drive, text: `${drive.text} Share the file with your agent account.` } : drive;
  const file = drive.outcome === 'ok' && 'json' in result ? v.parse(File, result.json ?? {}) : undefined;

  for (const read of readsOf(fileId)) {
    const isOtherType = read.reads !== undefined && file?.mimeType !== `application/vnd.google-apps.${read.reads}`;
    yield judge(read.api, await google(read), isOtherType);
  }
  if (file) yield await probeMembers(google, fileId, file.capabilities.canEdit);
}

const topic = "A file's members";

export function membersFinding(isNamed: boolean, listed: string): Finding {
  const text = `${listed}, ${isNamed ? 'with their addresses' : 'but not every address is given'}`;
  const meaning = isNamed
    ? ''
    : '. An unnamed member counts as outside, so every checked write to the file needs approval.';
  return { outcome: isNamed ? 'ok' : 'failed', text: `${topic}: ${text}${meaning}`, fact: [topic, text] };
}

/** The broker lists them before a checked write. If it cannot, the write counts as reaching outside. */
async function probeMembers(google: RestGoogle, fileId: string, canEdit: boolean | undefined): Promise<Finding> {
  const params = {
    fileId,
    supportsAllDrives: 'true',
    includePermissionsForView: 'published',
    fields: 'permissions(type,emailAddress,domain,deleted)',
  };
  const result = await google({ method: 'drive.permissions.list', command: 'drive.ls', params });
  if ('refusal' in result) return refusalFinding(topic, result.refusal);
  const role = canEdit === undefined ? '' : canEdit ? ' as an editor' : ' as a reader';
  if (result.status < 300) {
    const isNamed = v
      .parse(Members, result.json ?? {})
      .permissions.every(
        ({ type, emailAddress, domain, deleted }) =>
          deleted || type === 'anyone' || (type === 'domain' ? domain : emailAddress),
      );
    return membersFinding(isNamed, `an agent account can list them${role}`);
  }
  const text = `an agent account cannot list them${role} (${refusalOf(result.status, result.json)})`;
  const meaning =
    canEdit === false ? 'Share the file with it as an editor.' : 'Every checked write to such a file needs approval.';
  return {
    outcome: canEdit === false ? 'skipped' : 'failed',
    text: `${topic}: ${text}. ${meaning}`,
    fact: [topic, text],
  };
}
