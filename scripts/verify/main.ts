// `npm run verify -- URL`: exits 0 if all is well, 1 if a check failed, and 2 if the command line is at fault.
import { setTimeout as pause } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import * as v from 'valibot';
import { isToken } from '../../cli/client/storage/stored-session.ts';
import { isLoopback } from '../../shared/protocol/values/address.ts';
import { messageOf } from '../../shared/protocol/errors.ts';
import { fileIdOf } from '../../shared/protocol/values/file-id.ts';
import { origin, text, url } from '../../shared/settings/setting-values.ts';
import { plainText } from '../../shared/text/plain-text.ts';
import { readLine } from '../read-line.ts';
import { check, type Target } from './checks.ts';
import type { Finding } from './findings.ts';

const USAGE = `Usage: npm run verify -- URL [options]

  --sign-in          Sign in for this run, and try the delegated scopes and Google's servers as yourself
  --file LINK        Also read this file. You grant it when asked or, where files are shared, share it first
  --cleanup-url URL  Also check that session-cleanup, at its own URL, is private
  --sync-url URL     The same for directory-sync

With nobody at the terminal, give a session in place of --sign-in:
  EXTRASUITE_SESSION_TOKEN=$(extrasuite-auth lend --only '*' --for 10m) npm run verify -- URL --file LINK`;

const OPTIONS = {
  'sign-in': { type: 'boolean' },
  file: { type: 'string' },
  'cleanup-url': { type: 'string' },
  'sync-url': { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

const FunctionUrl = v.optional(url(() => true, 'an HTTPS URL'));
const Given = v.object({
  server: origin(() => true, 'an HTTPS URL with no path'),
  cleanup: FunctionUrl,
  sync: FunctionUrl,
  session: v.optional(v.pipe(v.string(), v.check(isToken, 'has an EXTRASUITE_SESSION_TOKEN that is not a token'))),
  fileId: v.optional(
    v.pipe(
      text((link) => !!fileIdOf(link), "a Drive file's link or id"),
      v.transform(fileIdOf),
    ),
  ),
  // It is sent Google's tokens.
  standIn: v.optional(origin(({ hostname }) => isLoopback(hostname), 'on loopback, as GOOGLE_API_URL must be')),
});

/** Undefined for `--help`. */
function readTarget(): Target | undefined {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help) return undefined;
  const [address = ''] = positionals;
  if (positionals.length !== 1) throw new Error("Give the broker's URL, and no other argument.");
  const target = v.safeParse(Given, {
    server: address.includes('://') ? address : `https://${address}`,
    cleanup: values['cleanup-url'],
    sync: values['sync-url'],
    session: process.env.EXTRASUITE_SESSION_TOKEN?.trim() || undefined,
    fileId: values.file,
    standIn: process.env.GOOGLE_API_URL || undefined,
  });
  if (!target.success) throw new Error(`The command ${target.issues[0].message}.`);
  if (values['sign-in']) {
    const tell = (text: string): void => console.log(`\n${text.replace(/[^\n]+/g, plainText)}\n`);
    return { ...target.output, person: { tell, ask: readLine, pause } };
  }
  if (target.output.fileId && !target.output.session) throw new Error('--file needs a session. Add --sign-in.');
  return target.output;
}

async function* findings(target: Target): AsyncGenerator<Finding> {
  try {
    yield* check(target);
  } catch (error) {
    yield { outcome: 'failed', text: messageOf(error) };
  }
}

async function verify(target: Target): Promise<number> {
  const counts = { ok: 0, failed: 0, skipped: 0, warning: 0 };
  const facts = new Map<string, string>();
  for await (const { outcome, text, fact } of findings(target)) {
    counts[outcome] += 1;
    if (fact) facts.set(...fact);
    console.log(`${(outcome === 'failed' ? 'FAILED' : outcome).padEnd(8)}${plainText(text)}`);
  }
  if (facts.size > 0)
    console.log('\nReport. From here on there is no secret, address or content, so you can pass it on.');
  for (const [topic, text] of facts) console.log(`  ${topic.padEnd(24)}${text}`);
  const warnings = counts.warning > 0 ? `, ${counts.warning} to look at` : '';
  console.log(`\n${counts.ok} ok, ${counts.failed} failed, ${counts.skipped} skipped${warnings}`);
  return counts.failed > 0 ? 1 : 0;
}

try {
  const target = readTarget();
  if (target) process.exitCode = await verify(target);
  else console.log(USAGE);
} catch (error) {
  console.error(`${plainText(messageOf(error))}\n\n${USAGE}`);
  process.exitCode = 2;
}
