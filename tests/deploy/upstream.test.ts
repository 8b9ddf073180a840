import assert from 'node:assert/strict';
import { test } from 'node:test';
import { AGENTS, MAIN, newProject } from './fake/project.ts';

test('the MCP servers, the call scopes and CONTENT_KEY are provided only where they are used', async (context) => {
  const project = await newProject(context);
  async function plan(settings) {
    project.set(settings);
    const output = (await project.deploy('--dry-run')).output.replaceAll('\\\n', '');
    const servers = (id) =>
      output
        .split('\n')
        .filter((line) => line.includes('services enable') && line.includes(`--project=${id}`))
        .flatMap((line) => line.match(/\w+(?=mcp\.googleapis)/g) ?? [])
        .sort()
        .join();
    const scopes = /Scopes: +(.*)/.exec(output)[1];
    const hasKey = output.includes('extrasuite-content-key');
    return [servers(MAIN), servers(AGENTS[0]), /gmail\.modify/.test(scopes), /auth\/spreadsheets/.test(scopes), hasKey];
  }
  assert.deepEqual(await plan({}), ['', '', false, false, false]);
  assert.deepEqual(await plan({ UPSTREAM: 'mcp', AGENT_ACCESS: 'calls' }), [
    'calendar,drive,gmail',
    'docs,drive,sheets,slides',
    true,
    false,
    true,
  ]);
  const granted = await plan({ FILE_ACCESS: 'granted', AGENT_PROJECTS: undefined });
  assert.deepEqual(granted, ['calendar,docs,drive,gmail,sheets,slides', '', true, true, true]);
});
