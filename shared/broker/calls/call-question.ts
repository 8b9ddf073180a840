// What the user is asked about a call. All of it but the reason comes from the call itself, or from Google.
import { Refusal } from '../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../protocol/methods/methods.ts';
import { describeWay, DOUBTS, type WayOutside } from '../../protocol/methods/phrases.ts';
import type { Preview } from '../../store/approvals.ts';
import type { OwnQuestion } from '../access/access-request.ts';
import { detailsOf, digestOf, holdsInvisible } from '../approvals/question.ts';
import type { FullPreview } from '../approvals/sealed-preview.ts';
import { fitList, fitText, sizeOf } from '../audit/fit.ts';
import type { Destructive } from '../changes/destructive.ts';
import { linesOf } from '../changes/outline.ts';
import type { CallChange } from './call-change.ts';
import type { LookUp } from './look-up.ts';
import type { EventFacts, FileFacts } from './looked-up.ts';
import { type Call, identityOf, isTool } from './request/call-request.ts';
import type { Finding, Survey } from './survey.ts';

export interface Examined {
  readonly call: Call;
  readonly survey: Survey;
  readonly lookUp: LookUp;
  readonly email: string;
  readonly isInside: (party: string) => boolean;
  /** In the order of the survey's. Absent until the look-ups are in. */
  readonly files?: readonly (FileFacts | undefined)[];
  readonly event?: EventFacts;
  readonly invitesAnew?: boolean;
  /** Absent where nothing depends on it, and the call alone does not tell. */
  readonly destructive?: Destructive;
  /** The setting or a rule tells destructive calls from others. */
  readonly heedsDestruction?: boolean;
  /** Of a write that has been let this far. */
  readonly change?: CallChange;
}

/** The next one may fetch from anywhere, so each is approved by itself. */
const ONCE_ONLY: readonly WayOutside[] = ['formula', 'data_source', 'unchecked'];
const BY_PERSON: readonly WayOutside[] = ['recipient', 'shared_file', 'event'];

const ROLES: ReadonlyMap<string, string> = new Map([
  ['reader', 'Can view'],
  ['commenter', 'Can comment'],
  ['writer', 'Can edit'],
  ['fileOrganizer', 'Can edit, move and delete'],
  ['organizer', 'Can manage the shared drive'],
  ['owner', 'Becomes the owner'],
]);

// In bytes. With the rest of an approval, they keep it under 8 KiB.
const FOR_OUTSIDE_AND_FILES = 3300;
const FOR_RECIPIENTS = 600;
const FOR_DETAILS = 800;
const FOR_EXCERPT = 1100;

// These are sealed, and kept apart.
const FOR_AUDIENCE = 2000;
const FOR_OUTLINE = 8000;

export async function callQuestion(
  examined: Examined,
  commands: readonly string[],
  recipients: readonly string[],
  account: string | undefined,
): Promise<OwnQuestion> {
  const { call, survey, isInside } = examined;
  const { method, params, body } = call;
  const findings = survey.findings.toSorted((a, b) =>
    (a.kind === b.kind ? a.detail < b.detail : a.kind < b.kind) ? -1 : 1,
  );
  const { content, upload } = await call.digests();
  const invisible = survey.hasInvisible || (!isTool(method) && holdsInvisible(params));
  const [files, targets] = [[...survey.files].sort(), [...survey.targets].sort()];
  // Whoever is shared with is a member the next time, and still the same outsider.
  const outsiders = [...survey.outsiders, ...[...survey.addressees].filter((party) => !isInside(party))].sort();
  const places = findings.filter(({ kind }) => !BY_PERSON.includes(kind));
  const isDestructive = examined.heedsDestruction && examined.destructive;
  const covered = [
    method.id,
    commands,
    files,
    targets,
    outsiders,
    places,
    body?.role,
    body?.type,
    params.transferOwnership,
    params.calendarId,
    params.eventId ?? body?.recurringEventId,
    ...(isDestructive ? ['destructive'] : []),
  ];
  const ways = [...new Set(findings.map(({ kind }) => kind))];
  const why = ways.map((kind) => describeWay(kind).replace(/^It/, 'it')).join('; ');
  const hint =
    ways.includes('unknown_members') && files.length > 0 && account
      ? ` (Google lists a file's members only to someone who may share it, so make ${account} an editor and let editors share)`
      : '';
  const causes = [
    why &&
      `it ${ways.every((kind) => DOUBTS.includes(kind)) ? 'cannot be checked' : 'reaches outside the organization'}: ${why}${hint}`,
    isDestructive && `it ${isDestructive === 'maybe' ? 'may be' : 'is'} destructive`,
  ].filter(Boolean);
  return {
    kind: 'call',
    type: method.id,
    context: {},
    identity: await identityOf(call),
    // A window does not name a file that the broker cannot make out, so it would cover any other.
    window:
      invisible || survey.hidesFiles || ways.some((kind) => ONCE_ONLY.includes(kind))
        ? undefined
        : `call ${digestOf(covered)}`,
    findings: [findings, outsiders],
    because: causes.length > 0 ? `, because ${causes.join(', and ')}` : '',
    parts: { ...params, recipients, content, upload },
    async preview() {
      const short = {
        ...(await previewOf(examined, findings, recipients)),
        invisible,
        destructive: examined.destructive || undefined,
      };
      return examined.change ? { ...short, ...(await inFull(examined, examined.change, account)), outsiders } : short;
    },
  };
}

/** The files or folders whose members will see a write. Undefined for a write that is in no file. */
async function placesOf({ call, survey, lookUp }: Examined): Promise<readonly string[] | undefined> {
  const { id } = call.method;
  // The top of a person's own Drive cannot be shared.
  if (survey.targets.length > 0) return survey.targets.filter((target) => target !== 'root');
  if (id === 'drive.create_file' || id === 'drive.files.create') return [];
  if (id !== 'drive.copy_file' && id !== 'drive.files.copy') return undefined;
  // A copy lands beside its source, which has at least that folder's members.
  const sourceId = String(call.params.fileId);
  const [source] = await lookUp.knownFiles([sourceId]);
  const [folder] = source?.parents ?? [];
  return [folder && Array.isArray(await lookUp.answers.members.get(folder)) ? folder : sourceId];
}

async function inFull(
  examined: Examined,
  change: CallChange,
  account: string | undefined,
): Promise<Partial<FullPreview>> {
  const { call, survey, lookUp, email } = examined;
  const places = await placesOf(examined);
  const lists = await Promise.all((places ?? []).map(async (id) => lookUp.answers.members.get(id)));
  const members = lists.flatMap((list) => (Array.isArray(list) ? list : []));
  const others = [...new Set(members.map(({ party }) => party))].filter(
    (party) => party !== email && party !== account,
  );
  const listed = fitList(others, FOR_AUDIENCE).map((party) =>
    party === 'anyone' ? 'anyone with the link' : /[@ ]/.test(party) ? party : `everyone at ${party}`,
  );
  const audience = others.length > listed.length ? [...listed, `${others.length - listed.length} more`] : listed;
  return {
    change: await change.shown(),
    audience: places && lists.every(Array.isArray) ? audience : undefined,
    outline: fitText(startOf(call, survey, FOR_OUTLINE), FOR_OUTLINE),
  };
}

async function previewOf(
  { call, survey, lookUp, event, isInside }: Examined,
  outside: Finding[],
  people: readonly string[],
): Promise<Preview> {
  const files = await Promise.all(
    [...survey.files].map(async (id) => {
      const file = await lookUp.file(id);
      return { id, name: file instanceof Refusal ? '' : fitText(file.name, 120) };
    }),
  );
  // A draft's outsiders are no way out, and must be shown whole all the same.
  const outsiders = [...survey.addressees].filter((party) => !isInside(party));
  if (sizeOf([outside, files, outsiders]) > FOR_OUTSIDE_AND_FILES) {
    throw new Refusal(
      'access_denied',
      'This call needs approval, and has too many outsiders, URLs, formulas or files to show on one page. Split it into smaller calls, or ask an administrator for a rule that allows it.',
    );
  }
  const others = people.filter((party) => !outsiders.includes(party));
  const recipients = [...outsiders, ...fitList(others, FOR_RECIPIENTS)];
  const parameters = Object.entries(call.params).filter(
    ([name]) => !FILE_PARAMETERS.includes(name) && !/^userId$|AllDrives$/.test(name),
  );
  // Apart from the excerpt, where a long field before it could push it out of sight.
  const role = call.method.request === 'drive.Permission' && String(call.body?.role);
  const access = role && { access: ROLES.get(role) ?? role };
  const upload = call.media && `${call.media.bytes.length} bytes of ${call.media.contentType}`;
  const shown = detailsOf(
    {
      ...access,
      ...Object.fromEntries(parameters),
      ...(event?.summary && { event: event.summary }),
      ...(upload && { upload }),
      ...(survey.attachments.length > 0 && { attachments: survey.attachments.join(', ') }),
    },
    FOR_DETAILS,
  );
  const unlisted = people.length - recipients.length;
  const start = startOf(call, survey, FOR_EXCERPT);
  const excerpt = fitText(start, FOR_EXCERPT);
  const omitted = [
    ...shown.omitted,
    ...(unlisted > 0 ? [`${unlisted} more recipients`] : []),
    ...(excerpt === start ? [] : ['the rest of the content']),
  ];
  return { ...shown, files, outside, recipients, omitted, excerpt };
}

const IN_TEXT = 'message to cc bcc subject body htmlBody attachments textContent base64Content content'.split(' ');

/** All that would be written, or else more of it than `most` characters. */
function startOf({ body, method, params }: Call, { text }: Survey, most: number): string {
  const lines: string[] = [];
  let length = 0;
  // The page has these already: a tool's ids among the details, and what `text` has decoded.
  const shown = [...(isTool(method) ? Object.keys(params) : []), ...(text ? IN_TEXT : [])];
  const rest = Object.fromEntries(Object.entries(body ?? {}).filter(([name]) => !shown.includes(name)));
  for (const line of linesOf(rest)) {
    lines.push(line.slice(0, most + 1));
    if ((length += line.length + 1) > most) break;
  }
  return [...lines, ...(text ? [text] : [])].join('\n');
}
