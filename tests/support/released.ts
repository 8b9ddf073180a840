// Past releases, checked out of git history and built, to run against today's code.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { needs, ROOT, skipFor } from './needs.ts';

/** Add a row for each release. Every compatibility suite runs for every row that has the way in that it tests. */
export const RELEASES = [
  { version: '0.1.0', commit: '0d42bd6dc99895472899b6ab687b9c5841bfcab1', ways: ['tokens'] },
  { version: '0.2.0', commit: '0501b2d2224b4b7886c2771e6499b3154456a4a4', ways: ['tokens', 'calls', 'mcp'] },
];

/** The releases that had this way in, as `AGENT_ACCESS` names it. */
export const releasesWith = (way) => RELEASES.filter(({ ways }) => ways.includes(way));

const CACHE = join(ROOT, '.cache', 'releases');

// What `npm test` or a git hook adds would point npm and git back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(?:npm_(?!config_registry)|GIT_|NODE_TEST|INIT_CWD)/.test(name)),
);
const run = (cwd, program, ...args) => promisify(execFile)(program, args, { cwd, env });

/** Like `needs(...tools)`, for a suite that also needs this release's commit. */
export function needsRelease({ version, commit }, ...tools) {
  if (spawnSync('git', ['cat-file', '-e', `${commit}^{tree}`], { cwd: ROOT, env }).status === 0) return needs(...tools);
  return skipFor([`release ${version} is not in git history: use a full clone, or run git fetch --unshallow`]);
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function build(commit, folder) {
  await run(ROOT, 'git', 'archive', `--output=${join(folder, 'source.tar')}`, commit);
  await run(folder, 'tar', '-xf', 'source.tar');
  await run(folder, 'npm', 'ci', '--include=dev', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund');
  for (const script of ['build', 'prepare']) await run(folder, 'npm', 'run', script);
}

/** The processes that are building a commit now. Each works in `COMMIT.PID`, and a dead one's folder is removed. */
function builders(commit) {
  const drafts = readdirSync(CACHE).filter((name) => name.startsWith(`${commit}.`));
  return drafts.flatMap((name) => {
    const pid = Number(name.slice(commit.length + 1));
    if (isRunning(pid)) return pid;
    rmSync(join(CACHE, name), { recursive: true, force: true });
    return [];
  });
}

/** A build gets its final name only when it is whole. Processes that start one at the same moment all stand back. */
async function buildOnce(commit) {
  const folder = join(CACHE, commit);
  const draft = `${folder}.${process.pid}`;
  while (!existsSync(folder)) {
    mkdirSync(draft, { recursive: true });
    try {
      if (builders(commit).length === 1 && !existsSync(folder)) {
        await build(commit, draft);
        renameSync(draft, folder);
      }
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
    if (!existsSync(folder)) await sleep(200 + Math.random() * 800);
  }
  return folder;
}

const builds = new Map();

/**
 * A release with its own locked dependencies, and its functions, CLI and library built. Use it under `needsRelease`.
 * `path` names a file in it, and `load` imports one. Other processes share the folder, so write nothing there.
 */
export async function checkOut({ version, commit }) {
  if (!builds.has(commit)) builds.set(commit, buildOnce(commit));
  const folder = await builds.get(commit);
  const path = (...parts) => join(folder, ...parts);
  const load = (file) => import(pathToFileURL(path(file)).href);
  return { version, folder, path, load, cli: path('dist', 'cli', 'main.cjs') };
}
