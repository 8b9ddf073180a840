import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { beforeEach, describe, test } from 'node:test';
import { FUNCTIONS, unmetCondition } from '../../functions/manifest.ts';
import { route } from '../../scripts/local/serving/gateway.ts';
import { rewritesTo } from '../../scripts/firebase-files.ts';
import { freePort, send, serveOn } from '../../scripts/loopback-server.ts';
import { checkWithSession } from '../../scripts/verify/checks.ts';
import { forwarding } from '../../scripts/verify/session.ts';
import { clientAddress } from '../../shared/http/request/client-address.ts';
import { tableDelegationScopes } from '../../shared/protocol/scopes.ts';
import { pathsOf } from '../../shared/http/messages.ts';
import { EXPIRING } from '../../shared/store/housekeeping.ts';
import { certificate, serve as serveJson, startProxy } from '../cli/servers.ts';
import { ROOT } from '../support/needs.ts';
import { LOOKS_SECRET, startBroker, useBroker } from '../support/stack.ts';

function verify(args, session = undefined, more = {}) {
  const command = ['scripts/run.mjs', 'scripts/verify/main.ts', ...args];
  const env = { EXTRASUITE_SESSION_TOKEN: session?.session_token ?? session, ...more };
  return new Promise((resolve) =>
    execFile(process.execPath, command, { cwd: ROOT, env }, (error, output, errors) =>
      resolve({ status: error?.code ?? 0, output, errors, failures: output.match(/(?<=^FAILED +)\S.*/gm) ?? [] }),
    ),
  );
}

/** The checks that take a session, in this process, which is much quicker. */
async function findings(broker, session, target = {}) {
  const found = [];
  const given = {
    server: broker.url,
    session: session.session_token ?? session,
    standIn: broker.google.url,
    ...target,
  };
  for await (const finding of checkWithSession(given, given)) found.push(finding);
  return {
    lines: found.map(({ outcome, text }) => `${outcome} ${text}`).join('\n'),
    failures: found.flatMap(({ outcome, text }) => (outcome === 'failed' ? text : [])),
    facts: Object.fromEntries(found.flatMap(({ fact }) => (fact ? [fact] : []))),
  };
}

describe('npm run verify', () => {
  const broker = useBroker({
    memory: true,
    settings: { LEGACY_PROTOCOLS: 'v1', RATE_LIMITS: 'token=600' },
  });

  async function serve(context, handle) {
    const server = await serveOn(0, async (request, response) => handle(request, response));
    context.after(server.stop);
    return server.url;
  }

  test('passes a sound deployment, reaches every function, and stores nothing but rate counts', async (context) => {
    const closed = await serve(context, (_, response) => send(response, { status: 403 }));
    const { status, output } = await verify([broker.url, '--cleanup-url', closed, '--sync-url', closed]);
    assert.equal(status, 0, output);
    for (const spec of FUNCTIONS.filter(({ caller, name }) => caller !== 'scheduler' && name !== 'not-found')) {
      for (const path of pathsOf(spec)) {
        const line = unmetCondition(spec, broker.settings)
          ? `${path.replace(/\*+/, '0'.repeat(64))} is off`
          : `${path} reaches ${spec.name}\n`;
        assert.ok(output.includes(`ok      ${line}`), line);
      }
    }
    assert.match(output, /ok +session-cleanup is private\nok +directory-sync is private/);
    for (const collection of ['users', ...EXPIRING.filter((name) => name !== 'rate_limits')]) {
      assert.deepEqual(await broker.docs(collection), [], collection);
    }
  });

  test('names a route that reaches the wrong function, a cached answer, CORS and a function that is not public', async (context) => {
    const rewrites = rewritesTo(FUNCTIONS.filter(({ name }) => !/revoke-all|delegation/.test(name)));
    const url = await serve(context, (request, response) => {
      if (request.url === '/api/users/me') return send(response, { status: 403, body: '<h1>Forbidden</h1>' });
      if (request.url === '/api/call') return send(response, { status: 429, body: 'Rate exceeded.' });
      if (request.url === '/api/health') response.setHeader('x-cache', 'HIT');
      if (request.url === '/api/admin/audit') response.setHeader('access-control-allow-origin', '*');
      if (request.url === '/') {
        const headers = { 'x-extrasuite-function': 'account', 'cache-control': 'max-age=600' };
        return send(response, { status: 405, headers, body: { error: 'method_not_allowed', error_description: '' } });
      }
      if (request.url === '/api/admin/users') {
        return send(response, { status: 200, headers: { 'x-extrasuite-function': 'users-list' }, body: [] });
      }
      return route(rewrites, broker.host.urlOf, request, response);
    });
    const { status, failures } = await verify([url, '--cleanup-url', await broker.host.urlOf('session-cleanup')]);
    assert.equal(status, 1);
    for (const expected of [
      /reaches sessions-revoke-all: sessions-revoke answered instead/,
      /reaches me: 403 came from something other than a broker function\. The function may not be public/,
      /reaches call: 429 came .*CPU quota/,
      /second health check.*came from a cache/,
      /reaches audit: .*CORS/,
      /reaches account: .*no-store/,
      /users-list refuses a caller with no session: it gave 200/,
      /session-cleanup answers anyone/,
    ]) {
      assert.match(failures.join('\n'), expected);
    }
  });

  test('given a session, names the scopes that the Admin console lacks, and prints no token', async () => {
    const session = await broker.signIn();
    const { DELEGATION_SCOPES: all } = broker.settings;
    const sound = await verify([broker.url], session);
    assert.equal(sound.status, 0, sound.output);
    assert.match(sound.output, /ok +gmail\.compose gets gmail\.compose/);
    assert.doesNotMatch(sound.output, LOOKS_SECRET);

    const lacking = ['gmail.readonly', 'drive.file'];
    broker.google.control({ authorizedScopes: all.filter((scope) => !lacking.includes(scope)) });
    assert.deepEqual(
      (await findings(broker, session)).failures,
      lacking.map((scope) => `The Admin console lacks https://www.googleapis.com/auth/${scope}`),
    );

    broker.google.control({ authorizedScopes: [] });
    assert.match((await findings(broker, session)).failures.at(-1), /may lack the signer's client id/);
    assert.match((await findings(broker, 'unknown')).failures.join(), /^The session is refused/);
  });

  test('skips what the settings or the policy do not offer', async (context) => {
    const policy = { default: 'allow', rules: [{ commands: ['calendar.create'], effect: 'deny' }] };
    const narrow = await startBroker({
      memory: true,
      policy,
      settings: { AGENT_ACCESS: 'tokens', DELEGATION_SCOPES: 'calendar.events' },
    });
    context.after(narrow.stop);
    const { failures, lines: output } = await findings(narrow, await narrow.signIn());
    assert.deepEqual(failures, []);
    assert.match(output, /skipped gmail\.compose: This server does not allow/);
    assert.match(output, /ok +calendar\.update gets calendar\.events$/m);
  });

  test('refuses a bad command line, and says when nothing answers', async () => {
    for (const [args, message, ...more] of [
      [[broker.url, '--file', 'abc'], /--file needs a session/],
      [[broker.url, '--file', 'https://example.com/d/abc'], /not a Drive file's link/, 'a-session'],
      [[broker.url, '--file', 'abc'], /not on loopback/, 'a-session', { GOOGLE_API_URL: 'https://example.com' }],
      [[], /Give the broker's URL/],
      [[`${broker.url}/api`], /not an HTTPS URL with no path/],
    ]) {
      const { status, errors } = await verify(args, ...more);
      assert.equal(status, 2);
      assert.match(errors, message);
    }
    assert.match(
      (await verify([`http://127.0.0.1:${await freePort()}`])).failures.join(),
      /did not answer: .*ECONNREFUSED/,
    );
  });

  test("sends a proxy's password as the CLI does", async (t) => {
    const tls = certificate(t, 'auth.example.com');
    const server = await serveJson(t, () => ({ body: {} }), tls);
    const { host } = await startProxy(t, server.port, { password: '50%off' });
    const env = { HTTPS_PROXY: `http://user:50%off@${host}`, NODE_EXTRA_CA_CERTS: tls.file };
    const { output } = await verify(['https://auth.example.com'], undefined, env);
    assert.ok(server.seen.length > 0, output);
  });
});

describe('npm run verify --file', () => {
  const APIS = ['drive', 'sheets', 'docs', 'slides', 'forms', 'gmail', 'calendar', 'people', 'script'];
  const SHEET = { id: 'sheet-of-salaries', name: 'Salaries', rows: [['Ann', 'ninety thousand']] };
  const FINER = ['gmail.drafts.create', 'gmail.drafts'];
  const DELEGATION_SCOPES = [...tableDelegationScopes(), ...FINER].join();

  for (const AGENT_ACCESS of ['tokens', 'calls', 'mcp']) {
    describe(`with AGENT_ACCESS=${AGENT_ACCESS}`, () => {
      const broker = useBroker({ memory: true, settings: { AGENT_ACCESS, DELEGATION_SCOPES } });
      let session;
      // Someone new each time, because the call function keeps a person's Google tokens for five minutes.
      beforeEach(async () => (session = await broker.lent(await broker.signIn(), ['*'], 600)));
      beforeEach(() =>
        broker.google.control({ files: [SHEET], faults: [], authorizedScopes: DELEGATION_SCOPES.split(',') }),
      );
      const run = (target = {}) => findings(broker, session, { fileId: SHEET.id, ...target });

      test('reads through each API, and ends with a report that holds no secret, address or content', async () => {
        const link = `https://docs.google.com/spreadsheets/d/${SHEET.id}/edit#gid=0`;
        const { status, output } = await verify([broker.url, '--file', link], session, {
          GOOGLE_API_URL: broker.google.url,
        });
        assert.equal(status, 0, output);
        const calls = broker.google.calls.filter(({ verb, url }) => verb && !url.endsWith('/mcp/v1'));
        assert.deepEqual([...new Set(calls.map(({ method }) => method.split('.')[0]))], APIS);
        assert.deepEqual(
          calls.filter(({ verb }) => verb !== 'GET').map(({ url }) => url),
          AGENT_ACCESS !== 'tokens' ? ['/gmail/v1/users/me/drafts/extrasuite-verify'] : [],
        );
        const report = output.slice(output.indexOf('\nReport.'));
        assert.match(
          report,
          /X-Forwarded-For +client, proxy\n.*Sheets +read\n.*members +an agent account can list them/s,
        );
        assert.match(report, /finer scopes .*gmail\.drafts is delegated/);
        assert.doesNotMatch(report, /@|\d+\.\d+\.\d+|salaries/i);
        assert.doesNotMatch(output, /Salaries|ninety/);
        assert.doesNotMatch(output, LOOKS_SECRET);
      });

      test('names an API that is off, a refused finer scope, and members that cannot be listed', async () => {
        broker.google.control({
          files: [{ ...SHEET, hideMembers: true }],
          faults: [
            { method: 'slides.presentations.get', status: 403, reason: 'SERVICE_DISABLED', message: 'About Salaries' },
          ],
          authorizedScopes: tableDelegationScopes(),
        });
        const { failures, facts } = await run();
        assert.match(failures.join('\n'), /Slides: Google answered 403 SERVICE_DISABLED\. The API is off/);
        assert.match(failures.join('\n'), /lacks https:\S+gmail\.drafts$/m);
        assert.match(failures.at(AGENT_ACCESS !== 'tokens' ? -2 : -1), /cannot list them.*needs approval/);
        assert.match(facts["Gmail's finer scopes"], /gmail\.drafts is refused/);
        assert.doesNotMatch(JSON.stringify(facts), /Salaries/);
      });

      test("tells whether Google gives the members' addresses", async () => {
        assert.match((await run()).facts["A file's members"], /with their addresses/);
        broker.google.control({ files: [{ ...SHEET, permissions: [{ type: 'user', role: 'writer' }] }] });
        assert.match((await run()).failures.join(), /not every address.*needs approval/);
      });

      test("fails for a file that is not shared, and for a 404 from the file's own API", async () => {
        broker.google.control({ files: [{ id: 'private', membersOnly: true, permissions: [] }] });
        assert.match((await run({ fileId: 'private' })).failures[0], /^Drive: .*404.*Share the file/);
        broker.google.control({ faults: [{ method: 'sheets.spreadsheets.get', status: 404 }] });
        assert.match((await run()).failures.join(), /^Sheets: Google answered 404/);
      });
    });
  }

  test("a local broker's tokens are not sent to Google", async (context) => {
    const broker = await startBroker({ memory: true, settings: { AGENT_ACCESS: 'tokens' } });
    context.after(broker.stop);
    const { lines } = await findings(broker, await broker.signIn(), { fileId: SHEET.id, standIn: undefined });
    assert.match(lines, /^skipped Reads.*GOOGLE_API_URL/m);
  });
});

describe('the check of X-Forwarded-For', () => {
  // prettier-ignore
  for (const [header, hops, outcome, shape, remedy = /./] of [
    ['203.0.113.9, 198.51.100.1', 1, 'ok', 'client, proxy'],
    ['192.0.2.1,2001:DB8::1, 198.51.100.1', 1, 'ok', "the caller's own entry, client, proxy"],
    ['192.0.2.1, 203.0.113.9', 1, 'failed', "the caller's own entry, client", /made up.*TRUSTED_PROXY_HOPS=0/],
    ['203.0.113.9, 198.51.100.1, 198.51.100.2', 1, 'failed', 'client, proxy, proxy', /TRUSTED_PROXY_HOPS=2/],
    ['192.0.2.1', 0, 'failed', "the caller's own entry", /No proxy/],
  ]) {
    test(`${shape}, with ${hops} trusted, is ${outcome}`, () => {
      const finding = forwarding({ json: { ip: clientAddress(header, undefined, hops).ip, forwarded_for: header } });
      assert.deepEqual([finding.outcome, finding.fact[1]], [outcome, shape]);
      assert.match(finding.text, remedy);
    });
  }
});
