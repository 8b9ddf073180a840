import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { APIS, describeMethods } from '../../scripts/methods/describe.ts';
import { inProject } from '../../scripts/paths.ts';
import { FILE_PARAMETERS, methodSpec } from '../../shared/protocol/methods/methods.ts';
import { METHOD_IDS } from '../../shared/protocol/methods/offered.ts';
import { SCHEMAS } from '../../shared/protocol/methods/schemas.ts';
import { calling } from '../support/calls.ts';
import { needs, tool } from '../support/needs.ts';
import { useBroker } from '../support/stack.ts';

const TEXTS = ['plain', `'Invoices#2'!A1:B2`, 'a/b?c=d&e', '50% + 1 %2F "x" y', 'Résumé 予算 🙂'];

function valueOf(type, text, round) {
  if (type.endsWith('[]')) return [round, round + 1].map((turn) => valueOf(type.slice(0, -2), `${text},${turn}`, turn));
  if (type.startsWith('('))
    return type
      .slice(1, -1)
      .split('|')
      .at(-1 - (round % 2));
  return { boolean: round % 2 === 0, integer: round + 1 }[type] ?? text;
}

/** Every parameter of the method, and every plain field at the top of its body that leaves it free to be sent. */
function callOf({ id, parameters, request }, text, round) {
  const params = { fields: text };
  for (const [name, { type }] of Object.entries(parameters)) params[name] = valueOf(type, text, round);
  if (parameters.userId) params.userId = 'me';
  // Google's client leaves a slash in these two, which would change the path. The broker encodes it.
  if (parameters.resourceName) params.resourceName = 'people/me';
  if (id === 'slides.presentations.get') params.presentationId = `deck${round}`;
  // These must name a document, or the broker cannot tell their command.
  if (/comments|replies|export/.test(id)) params.fileId = 'notes';
  else if (round === 0) for (const name of FILE_PARAMETERS) if (name in params) params[name] = `${name}-1`;
  if (!request) return { method: id, params };
  const fields = Object.entries(SCHEMAS.get(request)).filter(
    ([name, type]) => type === 'string' && !/Id$|Address$/.test(name),
  );
  // An audit row keeps a domain, a role or a time, and the search for leaks must not take those for content.
  const valueFor = (name) => (/^(?:domain|role|timeM..)$/.test(name) ? 'plain' : `Body: ${text}`);
  return { method: id, params, body: Object.fromEntries(fields.map(([name]) => [name, valueFor(name)])) };
}

function meaningOf({ verb, url, body }) {
  const [path, query = ''] = url.replace(/^https:\/\/[^/]+/, '').split('?');
  const pairs = [...new URLSearchParams(query)].filter(([name, value]) => name !== 'alt' || value !== 'json');
  return {
    verb,
    // A colon that is not encoded begins the method's verb.
    path: path.split('/').map((segment) => segment.split(':').map(decodeURIComponent)),
    query: pairs.sort(([a], [b]) => a.localeCompare(b)),
    body: body ? JSON.parse(body) : undefined,
  };
}

describe("against Google's own client library", needs('google-client'), () => {
  const policy = { default: 'allow', rules: [{ outside: true, effect: 'allow' }] };
  const broker = useBroker({ policy, memory: true });
  const { call, received } = calling(broker);

  test('every method, with ordinary and awkward values, makes a request that means the same', async () => {
    const calls = METHOD_IDS.flatMap((id) => TEXTS.map((text, round) => callOf(methodSpec(id), text, round)));
    const input = JSON.stringify(calls);
    const expected = JSON.parse(
      execFileSync(tool('google-client'), [inProject('tests/calls/google-client.py')], { input, encoding: 'utf8' }),
    );
    const session = await broker.signIn();
    for (const [index, request] of calls.entries()) {
      broker.google.calls.length = 0;
      const answer = await call(session, request);
      const sent = received(request.method).at(-1);
      assert.ok(sent, `${request.method} was not sent: ${answer.text}`);
      // Calendar's quota is charged to the person only if the request names them.
      const charged = request.method.startsWith('calendar.') ? `&quotaUser=${session.email}` : '';
      const url = expected[index].url + charged;
      assert.deepEqual(meaningOf(sent), meaningOf({ ...expected[index], url }), request.method);
      assert.equal(new URL(expected[index].url).origin, methodSpec(request.method).origin);
    }
  });

  test('our tables are what npm run methods makes of its descriptions', () => {
    const lib = join(dirname(tool('google-client')), '..', 'lib');
    const folder = join(lib, readdirSync(lib)[0], 'site-packages/googleapiclient/discovery_cache/documents');
    const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
    const { schemas, ...methods } = JSON.parse(
      JSON.stringify(describeMethods(APIS.map((api) => read(join(folder, `${api}.json`))))),
    );
    assert.deepEqual(methods, read(inProject('shared/protocol/methods/google-methods.json')));
    assert.deepEqual(schemas, read(inProject('shared/protocol/methods/google-schemas.json')));
  });
});
