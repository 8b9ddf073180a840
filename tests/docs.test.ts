import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { FUNCTIONS } from '../functions/manifest.ts';
import { inProject } from '../scripts/paths.ts';
import { checkPolicy } from '../shared/settings/policy-file.ts';

const read = (path) => readFileSync(inProject(path), 'utf8');

test('each promise in SECURITY.md names tests that exist', () => {
  const rows = read('SECURITY.md')
    .split('\n')
    .filter((line) => /^\| \d+\. /.test(line));
  assert.ok(rows.length >= 17);
  for (const row of rows) {
    const named = [...row.matchAll(/\[([^\]]+)\]\(([^)]+\.test\.ts)\)/g)];
    assert.ok(named.length > 0, row);
    for (const [, title, file] of named) assert.ok(read(file).includes(title), `${file} has no test "${title}"`);
  }
});

test('the API page has every public route', () => {
  const routes = FUNCTIONS.filter(({ caller, methods }) => caller !== 'scheduler' && methods.length > 0);
  assert.deepEqual(
    routes.filter(({ methods, path }) => !read('docs/api.md').includes(`${methods[0]} ${path.replace('*', '')}`)),
    [],
  );
});

test('each policy in the docs is one that the broker takes', () => {
  for (const page of ['docs/governance.md', 'docs/directory.md']) {
    const [, example] = /```jsonc?\n([^`]+)```/.exec(read(page));
    assert.deepEqual(checkPolicy(example).faults, [], page);
  }
});

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between the docs leads to a file, and to a heading in it', () => {
  const pages = readdirSync(inProject('docs')).filter((name) => name.endsWith('.md'));
  const dead = [];
  for (const page of ['README.md', 'SECURITY.md', ...pages.map((name) => `docs/${name}`)]) {
    for (const [link, path, anchor] of read(page).matchAll(/(?:\]\(|src=")(?!https?:)([^)#"]*)(?:#([^)]+))?/g)) {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(inProject(target)) || (anchor && !anchorsOf(target).includes(anchor)))
        dead.push(`${page}: ${link}`);
    }
  }
  assert.deepEqual(dead, []);
});
