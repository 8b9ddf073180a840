// What the user is asked about a call. All of it but the reason comes from the call itself, or from Google.
import { Refusal } from '../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../protocol/methods/methods.ts';
import { describeWay, type WayOutside } from '../../protocol/methods/phrases.ts';
import type { Preview } from '../../store/approvals.ts';
import type { OwnQuestion } from '../access/access-request.ts';
import { detailsOf, digestOf, holdsInvisible } from '../approvals/question.ts';
import { fitList, fitText, sizeOf } from '../audit/fit.ts';
import type { LookUp } from './look-up.ts';
import { isObject } from './request/body.ts';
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
  ];
  const ways = [...new Set(findings.map(({ kind }) => kind))];
  const why = ways.map((kind) => describeWay(kind).replace(/^It/, 'it')).join('; ');
  const hint =
    ways.includes('unknown_members') && files.length > 0 && account
      ? ` (Google lists a file's members only to someone who may share it, so make ${account} an editor and let editors share)`
      : '';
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
    because: why && `, because it reaches outside the organization: ${why}${hint}`,
    parts: { ...params, recipients, content, upload },
    preview: async () => ({ ...(await previewOf(examined, findings, recipients)), invisible }),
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
  const start = startOf(call, survey);
  const excerpt = fitText(start, FOR_EXCERPT);
  const omitted = [
    ...shown.omitted,
    ...(unlisted > 0 ? [`${unlisted} more recipients`] : []),
    ...(excerpt === start ? [] : ['the rest of the content']),
  ];
  return { ...shown, files, outside, recipients, omitted, excerpt };
}

const IN_TEXT = 'message to cc bcc subject body htmlBody attachments textContent base64Content content'.split(' ');

/** All that would be written, or else more of it than an excerpt can hold. */
function startOf({ body, method, params }: Call, { text }: Survey): string {
  const lines: string[] = [];
  let length = 0;
  // The page has these already: a tool's ids among the details, and what `text` has decoded.
  const shown = [...(isTool(method) ? Object.keys(params) : []), ...(text ? IN_TEXT : [])];
  const rest = Object.fromEntries(Object.entries(body ?? {}).filter(([name]) => !shown.includes(name)));
  for (const line of linesOf(rest, '')) {
    lines.push(line);
    if ((length += line.length + 1) > FOR_EXCERPT) break;
  }
  return [...lines, ...(text ? [text] : [])].join('\n');
}

const isPlain = (item: unknown): boolean => typeof item !== 'object' || item === null;

/** On one line, so that a value cannot pass for the next field. */
const inLine = (value: unknown): string => String(value).slice(0, FOR_EXCERPT).replace(/\r?\n/g, ' ⏎ ');

/** A body as an outline. A row of cells stays on one line. */
function* linesOf(value: unknown, indent: string): Generator<string> {
  if (Array.isArray(value) && value.every(isPlain)) yield indent + value.slice(0, FOR_EXCERPT).map(inLine).join(' | ');
  else if (Array.isArray(value)) for (const item of value) yield* linesOf(item, indent);
  else if (isObject(value)) {
    for (const [name, inner] of Object.entries(value)) {
      yield `${indent}${inLine(name)}:${isPlain(inner) ? ` ${inLine(inner)}` : ''}`;
      yield* linesOf(inner, `${indent}  `);
    }
  }
}
