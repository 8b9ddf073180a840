// One harmless call at each of Google's MCP servers, as each kind of identity that the broker uses there.
import * as v from 'valibot';
import { ToolMembers } from '../../shared/broker/calls/looked-up.ts';
import { isObject } from '../../shared/broker/calls/request/body.ts';
import { offerOf } from '../../shared/protocol/methods/offered-tools.ts';
import { commandSpec } from '../../shared/protocol/commands.ts';
import { AGENT_ACCOUNTS } from './agent-accounts.ts';
import type { Finding } from './findings.ts';
import type { Google, GoogleRequest, Result } from './google.ts';
import { membersFinding } from './reads.ts';
import { refusalFinding } from './scopes.ts';

interface Trial extends GoogleRequest {
  readonly title: string;
  /** It names something that is absent or of another type, so "not found" shows that the server took the call. */
  readonly misses?: boolean;
}

/** No file or thread has this id, so a write to it tries its scopes and changes nothing. */
const ABSENT = 'extrasuite-verify';

// prettier-ignore
const PERSONAL: readonly Trial[] = [
  { title: 'Gmail', method: 'gmail.list_labels', params: {} },
  { title: "Gmail's labels", method: 'gmail.unlabel_thread', params: { threadId: ABSENT, labelIds: ['STARRED'] }, misses: true },
  { title: 'Calendar', method: 'calendar.list_calendars', params: { pageSize: 1 } },
  { title: 'People', method: 'people.search_directory_people', params: { query: ABSENT, pageSize: 1 } },
];

/** Where agent accounts read the files, new files are still the employee's. */
// prettier-ignore
const NEW_FILES: Trial = { title: "Drive's new files", method: 'drive.copy_file', params: { fileId: ABSENT }, misses: true };

// prettier-ignore
const editorTrials = (id: string, mimeType: unknown): Trial[] => ([
  ['document', { title: 'Docs', method: 'docs.read_doc', params: { documentId: id } }],
  ['spreadsheet', { title: 'Sheets', method: 'sheets.get_spreadsheet', params: { spreadsheetId: id, fields: ['spreadsheetId'] } }],
  ['presentation', { title: 'Slides', method: 'slides.read_presentation', params: { presentationId: id, fields: ['presentationId'] } }],
] as const).map(([type, trial]) => ({ ...trial, misses: mimeType !== `application/vnd.google-apps.${type}` }));

/** A 400 in these words is about how the broker calls, and not about the file. */
const MISREAD = /header|protocol|_meta|unknown (?:tool|name)|invalid json|required field/i;

/** Google's tool has no field for a domain, so the broker takes it from a name, which may be a company's. */
const areNamed = (json: unknown): boolean =>
  v.parse(ToolMembers, json).every(({ party }) => party === 'anyone' || /^\S+\.\S+$/.test(party));

type Verdict = 'answers' | 'not tried' | 'refuses the identity' | 'fails';

function verdictOn({ misses }: Trial, result: Result): [Verdict, why: string] {
  if ('refusal' in result) {
    const { outcome, text } = refusalFinding('', result.refusal);
    return [outcome === 'skipped' ? 'not tried' : 'fails', text.slice(': '.length)];
  }
  const { status, relayed } = result;
  if (!relayed) return ['answers', ''];
  const { error, description } = relayed;
  if (/does not accept the agent account/.test(description)) return ['refuses the identity', description];
  const isMiss = error === 'google_error' && (status === 404 || (status === 400 && !MISREAD.test(description)));
  return misses && isMiss ? ['answers', ''] : ['fails', description];
}

export async function* probeServers(
  google: Google,
  { isGranted, fileId }: { readonly isGranted: boolean; readonly fileId?: string },
): AsyncGenerator<Finding, void, void> {
  const asAgent: Verdict[] = [];
  async function attempt(trial: Trial): Promise<{ finding: Finding; json?: unknown }> {
    const result = await google(trial);
    const [verdict, why] = verdictOn(trial, result);
    const isAgent = !isGranted && offerOf(trial.method).commands.some((one) => commandSpec(one).kind === 'bearer_sa');
    if (isAgent) asAgent.push(verdict);
    const who = isAgent ? 'an agent account' : 'the employee';
    const outcome = verdict === 'answers' ? 'ok' : verdict === 'not tried' ? 'skipped' : 'failed';
    const text = `${trial.title} by MCP, as ${who}${why && `: ${why}`}`;
    const finding: Finding = { outcome, text, fact: [`MCP: ${trial.title}`, `${verdict}, as ${who}`] };
    return { finding, json: 'json' in result && !result.relayed ? result.json : undefined };
  }

  for (const trial of isGranted ? PERSONAL : [...PERSONAL, NEW_FILES]) yield (await attempt(trial)).finding;

  // Without a grant the broker would ask the person, and a search of no granted files asks Google nothing.
  const id = fileId ?? (isGranted ? undefined : ABSENT);
  if (id) {
    const drive = await attempt({
      title: 'Drive',
      method: 'drive.get_file_metadata',
      params: { fileId: id },
      misses: !fileId,
    });
    yield drive.finding;
    const file = isObject(drive.json) ? drive.json : undefined;
    if (file || !isGranted) {
      for (const trial of editorTrials(id, file?.mimeType)) yield (await attempt(trial)).finding;
    } else
      yield {
        outcome: 'skipped',
        text: "Docs, Sheets and Slides by MCP: they need the file that Drive's check did not get.",
      };
    if (file) {
      const title = "A file's members";
      const { finding, json } = await attempt({ title, method: 'drive.get_file_permissions', params: { fileId: id } });
      yield json
        ? membersFinding(areNamed(json), `${isGranted ? 'the employee' : 'an agent account'} can list them`)
        : finding;
    }
  } else
    yield { outcome: 'skipped', text: 'Drive, Docs, Sheets and Slides by MCP: give --file LINK, and grant that file.' };

  if (isGranted) return yield AGENT_ACCOUNTS.unused;
  yield AGENT_ACCOUNTS[
    asAgent.includes('refuses the identity') ? 'refused' : asAgent.includes('answers') ? 'accepted' : 'unclear'
  ];
}
