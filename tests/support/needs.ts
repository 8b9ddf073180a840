import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

function cached(path) {
  const full = join(ROOT, '.cache', path);
  return existsSync(full) ? full : undefined;
}

const FROM_SCRIPT = 'run .ci/install-tools';
const python = (version) => [() => cached(`python-${version}/bin/python`), FROM_SCRIPT];

const TOOLS = {
  emulator: [() => process.env.FIRESTORE_EMULATOR_HOST, "install Google's Firestore emulator and use npm test"],
  chromium: [() => process.env.CHROMIUM || onPath('chromium', 'chromium-browser', 'google-chrome'), 'set CHROMIUM'],
  gcloud: [() => onPath('gcloud'), 'install the Google Cloud CLI'],
  zsh: [() => onPath('zsh'), 'install zsh'],
  fish: [() => onPath('fish'), 'install fish'],
  keyring: [
    () => onPath('dbus-daemon') && onPath('secret-tool') && onPath('gnome-keyring-daemon'),
    'install gnome-keyring and libsecret-tools',
  ],
  namespace: [
    () => spawnSync('unshare', ['-rn', 'true']).status === 0 && onPath('ip'),
    'use Linux with user namespaces and iproute2',
  ],
  'firebase-tools': [() => cached('firebase-tools/node_modules/firebase-tools'), FROM_SCRIPT],
  'google-client': [() => cached('google-client/bin/python'), FROM_SCRIPT],
  'mcp-client': [() => cached('mcp-client/bin/python'), FROM_SCRIPT],
  extradoc: [() => cached('extradoc/bin/python'), FROM_SCRIPT],
  'mcp-conformance': [() => cached('mcp-conformance/node_modules/.bin/conformance'), FROM_SCRIPT],
  'python-0.7.0': python('0.7.0'),
  'python-0.8.0': python('0.8.0'),
  'python-0.9.0': python('0.9.0'),
};

/** Where a tool is, if it is there. */
export function tool(name) {
  return TOOLS[name][0]() || undefined;
}

/** Options for `describe` or `test`: skip with these reasons, if there are any. In CI, that is a failure. */
export function skipFor(reasons) {
  if (reasons.length > 0 && process.env.CI) throw new Error(reasons.join('; '));
  return { skip: reasons.length > 0 && reasons.join('; ') };
}

/** Options for `describe` or `test`, which skip when one of these tools is absent. */
export function needs(...names) {
  return skipFor(names.filter((name) => !tool(name)).map((name) => `${name} is absent: ${TOOLS[name][1]}`));
}
