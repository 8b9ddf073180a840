// MCP's own conformance suite, against a running broker.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { freePort, serveOn } from '../../scripts/loopback-server.ts';
import { matchesPattern } from '../../shared/protocol/values/patterns.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { needs, tool } from '../support/needs.ts';
import { someone, useBroker } from '../support/stack.ts';

const SERVER_SCENARIOS = {
  '2026-07-28': [
    'server-stateless',
    'tools-list',
    'caching',
    'http-header-validation',
    'dns-rebinding-protection',
    'server-sse-multiple-streams',
    'input-required-result-unsupported-methods',
  ],
  '2025-11-25': ['server-initialize', 'ping', 'tools-list', 'dns-rebinding-protection'],
};
const AUTHORIZATION_SCENARIOS = ['authorization-server-metadata-endpoint', 'authorization-code-grant'];

/** The scenarios that do not apply, by reason. */
const SCENARIOS_LEFT_OUT = {
  "needs a tool or a prompt of the suite's own example server": [
    'tools-call-*',
    'json-schema-2020-12',
    'elicitation-*',
    'input-required-result-*',
  ],
  'the broker offers tools only': [
    'prompts-*',
    'resources-*',
    'sep-2164-resource-not-found',
    'completion-complete',
    'logging-set-level',
  ],
  'the broker has neither extension': ['tasks-*', 'sep-2640-skills-*'],
  'the broker keeps no MCP session and no stream open': ['server-session-lifecycle', 'server-sse-polling'],
  'no tool puts an argument in a header': ['http-custom-header-server-validation'],
};

/** Checks, within the scenarios that run, that need the suite's own diagnostic tools, or prompts and resources. */
const CHECKS_LEFT_OUT = [
  'sep-2575-server-rejects-undeclared-capability',
  'sep-2575-missing-capability-http-400',
  'sep-2575-http-server-no-independent-requests-on-stream',
  'sep-2575-server-no-log-without-loglevel',
  'sep-2549-prompts-list-caching-hints',
  'sep-2549-resources-list-caching-hints',
  'sep-2549-resources-templates-list-caching-hints',
];

/** Runs the suite, and hands over each line that it prints. */
async function conformance(t, args, onLine) {
  const options = { env: { NO_COLOR: '1' }, stdio: ['ignore', 'pipe', 'ignore'] };
  const child = spawn(process.execPath, [tool('mcp-conformance'), ...args], options);
  t.after(() => child.kill());
  const ended = once(child, 'close');
  for await (const line of createInterface({ input: child.stdout })) await onLine?.(line);
  await ended;
}

async function assertPasses(t, scenarios, args, onLine) {
  const folder = mkdtempSync(join(tmpdir(), 'conformance-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  await conformance(t, [...args, '--output-dir', folder], onLine);
  for (const scenario of scenarios) {
    const results = readdirSync(folder).find((name) => name.includes(`${scenario}-20`));
    assert.ok(results, `${scenario} did not run`);
    const checks = JSON.parse(readFileSync(join(folder, results, 'checks.json'), 'utf8'));
    const faults = checks.filter(({ id, status }) => /FAILURE|WARNING/.test(status) && !CHECKS_LEFT_OUT.includes(id));
    assert.deepEqual(faults, []);
    assert.ok(
      checks.some(({ status }) => status === 'SUCCESS'),
      `${scenario} checked nothing`,
    );
  }
}

describe('@modelcontextprotocol/conformance', needs('mcp-conformance'), () => {
  const broker = useBroker();
  const { allow, connect, leaves, register } = signingIn(broker);

  for (const [revision, scenarios] of Object.entries(SERVER_SCENARIOS)) {
    test(`the server passes what applies of revision ${revision}`, async (t) => {
      // The suite cannot send a token, so a proxy adds one. Its own origin stands for the broker's.
      const { access_token } = await connect();
      const proxy = await serveOn(0, async (incoming, outgoing) => {
        const headers = { ...incoming.headers, authorization: `Bearer ${access_token}` };
        if (headers.origin === proxy.url) headers.origin = broker.url;
        const onward = request(`${broker.url}/mcp`, { method: incoming.method, headers }, (answer) =>
          answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
        );
        incoming.pipe(onward.on('error', () => outgoing.destroy()));
      });
      t.after(() => proxy.stop());
      await assertPasses(t, scenarios, [
        'server',
        '--url',
        `${proxy.url}/mcp`,
        '--suite',
        'all',
        '--spec-version',
        revision,
      ]);
    });
  }

  test('the authorization server passes every scenario', async (t) => {
    const [port, { client_id }] = [await freePort(), (await register()).json];
    const browser = new ScriptedBrowser({ email: someone() });
    const args = [
      '--url',
      broker.url,
      '--client-id',
      client_id,
      '--resource',
      `${broker.url}/mcp`,
      '--port',
      String(port),
    ];
    await assertPasses(t, AUTHORIZATION_SCENARIOS, ['authorization', ...args], async (line) => {
      if (!line.startsWith(`${broker.url}/oauth/authorize?`)) return;
      await browser.step((await allow({ browser, page: await browser.open(line, leaves) })).url);
    });
  });

  test('every other scenario has a reason to be left out', async (t) => {
    const all = [];
    let section = '';
    await conformance(t, ['list'], async (line) => {
      if (/^\w/.test(line)) section = line;
      else if (line && !section.startsWith('Client')) all.push(/- (\S+)/.exec(line)[1]);
    });
    const run = [...Object.values(SERVER_SCENARIOS).flat(), ...AUTHORIZATION_SCENARIOS];
    assert.ok(run.every((scenario) => all.includes(scenario)));
    const listed = Object.values(SCENARIOS_LEFT_OUT).flat();
    const isExplained = (name) => run.includes(name) || listed.some((pattern) => matchesPattern(pattern, name));
    assert.deepEqual(
      all.filter((name) => !isExplained(name)),
      [],
    );
  });
});
