// One agent's work is done through a release and through today's broker, each with a Google of its own.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { needsRelease, releasesWith } from '../support/released.ts';
import { agentTour, TOOL_USES } from './agent-tour.ts';
import { CORRECTIONS } from './corrections.ts';
import { useDeployment } from './deployment.ts';
import { requestsIn } from './requests.ts';
import { fieldsOf, stillThere } from './still-there.ts';

// One project for both, so that the agent account has one address.
const options = { memory: true, settings: { GOOGLE_CLOUD_PROJECT: 'test-agents' } };

/** Asserts that today's JSON Schema takes whatever the released one took. */
function stillTakes(today, released, path) {
  assert.ok(today, `${path} is gone`);
  const { properties = {}, required = [], items, anyOf, ...bounds } = today;
  assert.deepEqual(
    required.filter((name) => !released.required?.includes(name)),
    [],
    `${path} newly requires these`,
  );
  for (const [name, schema] of Object.entries(released.properties ?? {}))
    stillTakes(properties[name], schema, `${path} ${name}`);
  if (items) stillTakes(items, released.items ?? {}, `${path}[]`);
  if (anyOf) for (const [index, one] of (released.anyOf ?? [released]).entries()) stillTakes(anyOf[index], one, path);
  for (const [name, value] of Object.entries(bounds)) {
    const was = released[name];
    const holds = /^max/.test(name)
      ? value >= was
      : /^min/.test(name)
        ? value <= (was ?? 0)
        : [was].flat().every((one) => [value].flat().some((other) => isDeepStrictEqual(one, other)));
    assert.ok(holds || name === 'description', `${path} has ${name} ${value}, and had ${was}`);
  }
}

for (const row of releasesWith('mcp')) {
  describe(`an agent that was written for ${row.version}`, needsRelease(row), () => {
    const brokers = { released: useDeployment(row, options), today: useDeployment(row, options) };
    let released, today;
    before(async () => {
      brokers.released.serve('released');
      [released, today] = [await agentTour(brokers.released), await agentTour(brokers.today)];
    });

    test('each method answers with the same status and fields, and is held only if it was', () => {
      stillThere(released.methods, Object.keys(released.calls));
      for (const [name, { status, text }] of Object.entries(released.calls))
        assert.ok(status < 300, `${name}: ${text}`);
      const factsOf = ({ calls }) =>
        Object.entries(calls).flatMap(([name, { status, held, headers, json }]) => [
          `${name}: ${status} as ${headers.get('content-type')}${held ? ', once approved' : ''}`,
          ...fieldsOf(json, name),
        ]);
      stillThere(factsOf(released), factsOf(today));
    });

    test('each call is recorded under the same command, with the same files, recipients and fields', () => {
      const factsOf = ({ rows }) =>
        rows
          .filter(({ method }) => method)
          .flatMap((entry) => {
            const { method, outcome, command_type, credential_type, scopes, files, recipients, outside } = entry;
            const kept = JSON.stringify({ command_type, credential_type, scopes, files, recipients, outside });
            return [`${method} ${outcome} ${kept}`, ...fieldsOf(entry, `${method} ${outcome}`)];
          });
      stillThere(factsOf(released), factsOf(today));
    });

    test('each tool is listed, takes every argument that it took, and needs no new one', () => {
      for (const { name, inputSchema, annotations } of released.tools) {
        const tool = today.tools.find((one) => one.name === name);
        stillTakes(tool?.inputSchema, inputSchema, name);
        // A client runs a read-only tool without asking.
        assert.equal(tool.annotations.readOnlyHint, annotations.readOnlyHint, name);
      }
    });

    test('each tool still does its job with those arguments', () => {
      const used = Object.entries(TOOL_USES).flatMap(([name, [input]]) => {
        const [tool] = name.split(' ');
        // Every use has a reason, and a page's value is the broker's own.
        return ['reason', 'page', ...Object.keys(input)].map((argument) => `${tool} ${argument}`);
      });
      // If this fails, the release has an argument that the tour does not use yet.
      stillThere(
        released.tools.flatMap(({ name, inputSchema }) =>
          Object.keys(inputSchema.properties).map((one) => `${name} ${one}`),
        ),
        used,
      );
      for (const [name, [, expected]] of Object.entries(TOOL_USES)) {
        for (const { isError, content } of [released.uses[name], today.uses[name]]) {
          assert.ok(!isError && expected.test(content[0].text), `${name}: ${content[0].text}`);
        }
      }
    });

    test('a tool needs no more of the consent boxes than it did', () => {
      stillThere(released.narrow, today.narrow);
    });

    test('with UPSTREAM unset, Google receives the same requests, apart from the listed corrections', async () => {
      assert.equal(brokers.today.environment.UPSTREAM, undefined);
      const unused = new Set(CORRECTIONS[row.version]);
      const [expected, actual] = [{}, {}];
      for (const [name, { sent }] of Object.entries({ ...released.calls, ...released.uses })) {
        let requests = await requestsIn((today.calls[name] ?? today.uses[name]).sent);
        for (const correction of CORRECTIONS[row.version].filter(({ steps }) => steps.test(name))) {
          const undone = correction.undo(structuredClone(requests));
          if (!isDeepStrictEqual(undone, requests)) unused.delete(correction);
          requests = undone;
        }
        const wanted = await requestsIn(sent);
        assert.ok(wanted.length > 0 || /^(?:whoami|describe_method)/.test(name), `${name} sent nothing`);
        if (!isDeepStrictEqual(requests, wanted)) [expected[name], actual[name]] = [wanted, requests];
      }
      assert.deepEqual(actual, expected);
      assert.deepEqual(
        [...unused].map(({ why }) => why),
        [],
        'these corrections change nothing',
      );
    });
  });
}
