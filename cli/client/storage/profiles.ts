// profiles.json: which profiles there are, and which is active. It holds no secret.
import * as v from 'valibot';
import { plainText, quote } from '../../../shared/text/plain-text.ts';
import { checkWritable, configPath, makeConfigFolder, readConfig, writeConfig } from './config-file.ts';
import { ExtraSuiteError } from '../errors.ts';
import { withFileLock } from './file-lock.ts';
import { type ClientOptions, nonBlank, variable } from '../options.ts';

const ProfilesFile = v.looseObject({
  profiles: v.optional(
    v.pipe(
      v.custom<Record<string, string>>((given) => !Array.isArray(given)),
      v.record(v.string(), v.string()),
    ),
  ),
  active: v.nullish(v.string()),
});

export interface Profiles {
  /** Each profile's email address. */
  readonly emails: Map<string, string>;
  active: string | undefined;
}

type ProfilesFile = v.InferOutput<typeof ProfilesFile>;

const path = (): string => configPath('profiles.json');

const readFile = (): ProfilesFile =>
  readConfig(path(), ProfilesFile, '{"profiles": {"default": "you@example.com"}, "active": "default"}') ?? {};

function profilesIn(file: ProfilesFile): Profiles {
  return { emails: new Map(Object.entries(file.profiles ?? {})), active: nonBlank(file.active) };
}

export const readProfiles = (): Profiles => profilesIn(readFile());

/** Its lock is made in the settings folder, and the file itself may be a link to another. */
export function checkProfilesWritable(): void {
  checkWritable(configPath('write-test'));
  checkWritable(path());
}

/** The Python client does not take this lock, so its change in the same instant can be lost. */
export function changeProfiles(change: (profiles: Profiles) => void): Promise<void> {
  makeConfigFolder();
  return withFileLock(path(), () => {
    const file = readFile();
    const profiles = profilesIn(file);
    change(profiles);
    const changed = { ...file, profiles: Object.fromEntries(profiles.emails), active: profiles.active ?? null };
    // ASCII, because Python reads the file in the system's code page.
    const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    writeConfig(path(), `${JSON.stringify(changed, null, 2).replace(/[^\n -~]/g, escape)}\n`);
  });
}

export function currentProfile(options: ClientOptions): string {
  const name = nonBlank(options.profile) ?? variable('EXTRASUITE_PROFILE') ?? readProfiles().active ?? 'default';
  if (name.length <= 64 && (/^[\w.-]+$/.test(name) || plainText(name) === name)) return name;
  throw new ExtraSuiteError('invalid_request', `${quote(name)} cannot name a profile. Use up to 64 plain characters.`);
}

export function activateProfile(name: string): Promise<void> {
  return changeProfiles((profiles) => {
    if (!profiles.emails.has(name)) {
      const known = profiles.emails.size > 0 ? ` The profiles are: ${[...profiles.emails.keys()].join(', ')}.` : '';
      throw new ExtraSuiteError(
        'invalid_request',
        `There is no profile ${quote(name)}.${known} To make it, run \`${loginCommand(name)}\`, with --server if none is set.`,
      );
    }
    profiles.active = name;
  });
}

export function loginCommand(profile: string): string {
  return `extrasuite-auth login${profile === 'default' ? '' : ` --profile ${/^[\w.@-]+$/.test(profile) ? profile : quote(profile)}`}`;
}
