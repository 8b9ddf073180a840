import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { readIndexes, rewritesTo } from '../scripts/firebase-files.ts';
import { isServed } from '../scripts/local/store/index-check.ts';
import { functionFolder, inProject } from '../scripts/paths.ts';
import { pathsOf } from '../shared/http/messages.ts';
import { EXPIRING } from '../shared/store/housekeeping.ts';
import { FUNCTIONS, isPart } from './manifest.ts';

const names = (specs) => specs.map(({ name }) => name).sort();

test('each row of the manifest has its file, and each file its row', () => {
  const files = readdirSync(inProject('functions')).filter((file) => !file.startsWith('manifest'));
  assert.deepEqual(files.map((file) => file.replace('.ts', '')).sort(), names(FUNCTIONS));
});

test("firebase.json routes to every public function, in the manifest's order, and to nothing else", () => {
  const { rewrites } = JSON.parse(readFileSync(inProject('firebase.json'), 'utf8')).hosting;
  assert.deepEqual(rewrites, rewritesTo(FUNCTIONS));
  assert.deepEqual(
    rewrites.map(({ source, run }) => [source, run.serviceId]),
    FUNCTIONS.filter(({ caller }) => caller !== 'scheduler').flatMap((spec) =>
      pathsOf(spec).map((path) => [path, spec.name]),
    ),
  );
});

test('only the functions that need a power or a secret have it', () => {
  const having = (power) => names(FUNCTIONS.filter(({ powers, secrets }) => [...powers, ...secrets].includes(power)));
  assert.deepEqual(having('mint'), ['call', 'mcp', 'token', 'v1-exchange']);
  assert.deepEqual(having('sign'), ['call', 'delegation-exchange', 'mcp', 'token']);
  assert.deepEqual(having('provision'), ['mcp-oauth', 'session-exchange', 'v1-exchange']);
  assert.deepEqual(having('GOOGLE_CLIENT_SECRET'), ['oauth-callback']);
});

test('a bundle holds only what its function uses', () => {
  for (const { name, powers } of FUNCTIONS) {
    const files = ['index.js', ...readdirSync(functionFolder(name)).filter(isPart)];
    const bundle = files.map((file) => readFileSync(`${functionFolder(name)}/${file}`, 'utf8')).join('');
    assert.equal(bundle.includes('google.firestore.v1'), powers.includes('store'), name);
    assert.equal(
      bundle.includes('google.iam.credentials.v1'),
      powers.includes('mint') || powers.includes('sign'),
      name,
    );
    assert.doesNotMatch(bundle, /createMemoryStore|startStandIn|ChannelCredentials/, name);
  }
});

test('a cold start loads no parser of files, and that of call no tool', () => {
  const atStart = (name, file = 'index.js', seen = new Map()) => {
    if (seen.has(file)) return seen;
    seen.set(file, readFileSync(`${functionFolder(name)}/${file}`, 'utf8'));
    // What `import()` names is required inside a promise.
    for (const [, part] of seen.get(file).matchAll(/(?<!\()require\("\.\/(part-\w+\.js)"\)/g))
      atStart(name, part, seen);
    return seen;
  };
  const [call, mcp] = ['call', 'mcp'].map((name) => [...atStart(name).values()].join(''));
  assert.deepEqual([call.includes('google.firestore.v1'), call.includes('Who is signed in')], [true, false]);
  assert.deepEqual([mcp.includes('Who is signed in'), mcp.includes('PasswordException')], [true, false]);
});

test('every collection that expires has a TTL policy', () => {
  const ttl = readIndexes().fieldOverrides.filter(({ ttl, fieldPath }) => ttl && fieldPath === 'expires_at');
  assert.deepEqual(ttl.map(({ collectionGroup }) => collectionGroup).sort(), EXPIRING.toSorted());
});

// The store gate runs this check on every query of the end-to-end tests.
test('the index check refuses a query that no index serves', () => {
  const query = (equal, fieldPath, direction) => ({
    from: [{ collectionId: 'access_logs' }],
    where: { compositeFilter: { filters: equal.map((path) => ({ fieldFilter: { field: { fieldPath: path } } })) } },
    orderBy: [{ field: { fieldPath }, direction }],
  });
  const served = (...parts) => isServed(query(...parts), readIndexes());
  assert.equal(served(['outcome', 'email'], 'timestamp', 'DESCENDING'), true);
  assert.equal(served(['email'], 'timestamp', 'ASCENDING'), false);
  assert.equal(served(['ip'], 'timestamp', 'DESCENDING'), false);
  assert.equal(served(['reason'], '__name__', 'ASCENDING'), false);
});
