// What to do about one of Google's refusals. Its `reason` tells more than its status, which many causes share.
import * as v from 'valibot';
import { cut } from '../text/plain-text.ts';
import type { CredentialKind } from './commands.ts';

const Reasons = v.fallback(v.array(v.object({ reason: v.optional(v.string()) })), []);
const Text = v.fallback(v.string(), '');
const GoogleError = v.object({
  error: v.object({ message: Text, status: Text, errors: Reasons, details: Reasons }),
});

export interface GoogleRefusal {
  readonly status: number;
  /** Such as `PERMISSION_DENIED`. The older APIs give none. */
  readonly code: string;
  readonly message: string;
  /** The older APIs give these in `errors`, and the newer in `details`. */
  readonly reasons: readonly string[];
}

export function readGoogleRefusal(status: number, body: unknown): GoogleRefusal {
  const parsed = v.safeParse(GoogleError, body);
  if (!parsed.success) return { status, code: '', message: '', reasons: [] };
  const { message, status: code, errors, details } = parsed.output.error;
  return {
    status,
    code,
    message: cut(message, 500),
    reasons: [...errors, ...details].flatMap(({ reason }) => reason ?? []),
  };
}

const THROTTLED = ['rateLimitExceeded', 'userRateLimitExceeded', 'sharingRateLimitExceeded', 'RATE_LIMIT_EXCEEDED'];

/** Drive, Gmail and Calendar also throttle with 403. Nothing was done, so repeating is safe. */
export function isThrottled({ status, reasons }: GoogleRefusal): boolean {
  return status === 429 || (status === 403 && reasons.some((reason) => THROTTLED.includes(reason)));
}

export function lacksScope({ reasons, message }: GoogleRefusal): boolean {
  return (
    reasons.includes('ACCESS_TOKEN_SCOPE_INSUFFICIENT') || /insufficient (?:authentication )?scopes/i.test(message)
  );
}

const API_OFF = "This API is off in the broker's project. An administrator must deploy the broker again.";
const OWN_FILES =
  'This command reaches only files that were made through the broker. Ask the user to share or copy this one in Google Drive.';

const BY_REASON: ReadonlyMap<string, string> = new Map([
  [
    'exportSizeLimitExceeded',
    'Google exports 10 MB at most. Read the file in parts, or export it in a smaller format.',
  ],
  ['fileNotDownloadable', 'A Google document has no bytes of its own. Export it with drive.files.export.'],
  ['fileNotExportable', 'Only Google documents can be exported. Download this one with drive.files.get and alt=media.'],
  ['cannotExportFile', "The file's owner has turned off downloading for it."],
  ['cannotDownloadFile', "The file's owner has turned off downloading for it."],
  ['storageQuotaExceeded', 'The Drive is full, or the caller cannot own files. Create files with drive.file.create.'],
  ['dailyLimitExceeded', "The day's quota is used up. An administrator can ask Google for more."],
  ['domainPolicy', 'A Workspace policy forbids this. Ask an administrator.'],
  ['invalidSharingRequest', 'Workspace does not allow sharing with that address, or it needs sendNotificationEmail.'],
  ['forbiddenForNonOrganizer', "Only the event's organizer can change that."],
  ['cannotCopyFile', "The file's owner has turned off copying for it."],
  ['cannotDownloadAbusiveFile', 'Google marked the file as malware or spam. Only its owner can download it.'],
  ['teamDriveMembershipRequired', 'Only a member of that shared drive can do this.'],
  ['quotaExceeded', "One of Google's usage limits is used up. Try again in a few hours."],
  ['requiredAccessLevel', 'The user may not change that calendar.'],
  ['appNotAuthorizedToFile', OWN_FILES],
  ['accessNotConfigured', API_OFF],
  ['SERVICE_DISABLED', API_OFF],
]);

const NO_ACCESS = ['forbidden', 'insufficientPermissions', 'IAM_PERMISSION_DENIED', 'PERMISSION_DENIED'];

export interface Acting {
  readonly kind: CredentialKind;
  readonly command: string;
  /** The agent account's address. */
  readonly account?: string;
  /** The commands that do cover the method, if that is known. */
  readonly fitting?: readonly string[];
  /** The request was to Drive, and did not say that it supports shared drives. */
  readonly hidesSharedDrives?: boolean;
}

function accessRemedy({ status, reasons }: GoogleRefusal, { kind, command, account }: Acting): string {
  const agent = account || 'the agent';
  if (kind !== 'bearer_sa')
    return command.startsWith('drive.file.') ? OWN_FILES : 'Check the id, and that the user has access to it.';
  if (reasons.includes('insufficientFilePermissions')) return `Ask the user to make ${agent} an editor of the file.`;
  // A reason that is not about access, and that we do not know, is no cause to share anything.
  if (status === 403 && reasons.some((reason) => !NO_ACCESS.includes(reason))) return '';
  return `Check the id, and ask the user to share the file with ${agent}.`;
}

/** A sentence or two, or nothing where Google's own message says it all. */
export function remedyFor(refusal: GoogleRefusal, acting: Acting): string {
  const { command, fitting = [] } = acting;
  const { status, message, reasons } = refusal;
  const known = reasons.flatMap((reason) => BY_REASON.get(reason) ?? [])[0];
  if (known) return known;
  if (isThrottled(refusal)) return 'Google is limiting requests. Wait a minute, then repeat it.';
  if (/has not enabled the Apps Script API/i.test(message)) {
    return 'The user must turn on the Apps Script API at https://script.google.com/home/usersettings.';
  }
  if (lacksScope(refusal)) {
    const others = fitting.filter((other) => other !== command);
    return `The scopes of ${command} do not cover this.${others.length > 0 ? ` Use ${others.join(' or ')}.` : ''}`;
  }
  if (status !== 403 && status !== 404) return '';
  const sharedDrive = status === 404 && acting.hidesSharedDrives;
  return (
    (sharedDrive ? 'If the file is on a shared drive, add supportsAllDrives=true. ' : '') +
    accessRemedy(refusal, acting)
  );
}
