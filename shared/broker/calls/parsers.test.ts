import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { anyText, holds } from '../../../tests/support/property.ts';
import { costOfParsing } from '../../http/request/content.ts';
import { Refusal } from '../../protocol/errors.ts';
import { fileIdOf } from '../../protocol/values/file-id.ts';
import { methodSpec } from '../../protocol/methods/methods.ts';
import { METHOD_IDS } from '../../protocol/methods/offered.ts';
import { SCHEMAS } from '../../protocol/methods/schemas.ts';
import { digestOf, pacedDigestOf } from '../approvals/question.ts';
import { fitFields, fitList, fitText, sizeOf } from '../audit/fit.ts';
import { surveyDraft } from './content/draft.ts';
import { fetchingCell, fetchingRows } from './content/formulas.ts';
import { fetchedByMarkup } from './content/markup.ts';
import { parseCall } from './request/call-request.ts';
import { FIELD_ROLES } from './request/field-roles.ts';
import { surveyCall } from './request/survey-call.ts';

const parse = (call) => parseCall({ reason: 'r', ...call }, 'ann@example.com');
const method = fc.constantFrom(...METHOD_IDS.map(methodSpec));
const required = ({ parameters }) =>
  Object.fromEntries(
    Object.entries(parameters).flatMap(([name, { required }]) =>
      required ? [[name, name === 'userId' ? 'me' : '1']] : [],
    ),
  );
const anyCase = (word) => fc.mixedCase(fc.constant(word));

function orRefusal(work) {
  try {
    return work();
  } catch (error) {
    assert.ok(error instanceof Refusal, error);
  }
}

test('any parameters are refused, or are text that Google describes and that cannot change the path', async () => {
  await holds(
    method,
    fc.nat(),
    fc.oneof(fc.jsonValue(), anyText, fc.constantFrom('.', '..', '')),
    (spec, pick, value) => {
      const names = [...Object.keys(spec.parameters), 'alt', 'key'];
      const call = orRefusal(() =>
        parse({ method: spec.id, params: { ...required(spec), [names[pick % names.length]]: value } }),
      );
      for (const [name, given] of Object.entries(call?.params ?? {})) {
        assert.ok(spec.parameters[name] || (name === 'alt' && given === 'media'), name);
        assert.ok([given].flat().every((text) => text.isWellFormed()));
        if (spec.parameters[name]?.in === 'path') assert.doesNotMatch(given, /^\.{0,2}$/);
      }
    },
  );
});

/** A body for each place where a schema can stand, with `leaf` there. */
function* bodiesWith(type, wanted, leaf, seen = []) {
  if (type.endsWith('[]')) for (const inner of bodiesWith(type.slice(0, -2), wanted, leaf, seen)) yield [inner];
  else if (type.endsWith('{}'))
    for (const inner of bodiesWith(type.slice(0, -2), wanted, leaf, seen)) yield { key: inner };
  else if (type === wanted) yield leaf();
  else if (SCHEMAS.has(type) && !seen.includes(type) && leadsTo(type, wanted)) {
    for (const [name, inner] of Object.entries(SCHEMAS.get(type))) {
      for (const body of bodiesWith(inner, wanted, leaf, [...seen, type])) yield { [name]: body };
    }
  }
}

const reachable = new Map();
function leadsTo(type, wanted) {
  if (!reachable.has(type)) {
    const all = new Set([type]);
    for (const one of all)
      for (const inner of Object.values(SCHEMAS.get(one) ?? {})) all.add(inner.replace(/(\[\]|\{\})+$/, ''));
    reachable.set(type, all);
  }
  return reachable.get(type).has(wanted);
}

test('each way out is seen wherever in a body its field can sit', async () => {
  const URL = 'https://example.org/x';
  const samples = {
    recipient: ['eve@example.org', (survey) => survey.recipients.includes('eve@example.org')],
    mentions: ['Hi +eve@example.org', (survey) => survey.recipients.includes('eve@example.org')],
    file: ['other', (survey) => survey.files.includes('other')],
    source: ['other', (survey) => survey.sources.includes('other')],
    target: ['other', (survey) => survey.targets.includes('other')],
    link: ['https://docs.google.com/document/d/other/edit', (survey) => survey.files.includes('other')],
    markup: [`<img src=${URL}>`, (survey) => survey.findings.some(({ detail }) => detail === URL)],
  };
  for (const role of ['fetched', 'video']) samples[role] = [URL, samples.markup[1]];
  for (const role of ['formula', 'cell'])
    samples[role] = ['=IMAGE(A1)', (survey) => survey.findings.some(({ kind }) => kind === 'formula')];
  let places = 0;
  for (const [schema, roles] of Object.entries(FIELD_ROLES)) {
    for (const [name, role] of Object.entries(roles).filter(([, one]) => one !== 'range')) {
      const [value, isSeen] = samples[role];
      const lists = SCHEMAS.get(schema)[name].split('[]').slice(1);
      const leaf = () => ({ [name]: lists.reduce((inner) => [inner], value) });
      for (const spec of METHOD_IDS.map(methodSpec).filter(({ request }) => request)) {
        for (const body of bodiesWith(spec.request, schema, leaf)) {
          assert.ok(
            isSeen(await surveyCall(parse({ method: spec.id, params: required(spec), body }))),
            JSON.stringify(body),
          );
          places += 1;
        }
      }
    }
  }
  assert.ok(places > 200, `${places}`);
});

test('any value in any field of a body passes or is refused, and one that passes is unchanged', async () => {
  const writes = fc.constantFrom(...METHOD_IDS.map(methodSpec).filter(({ request }) => request));
  await holds(writes, fc.nat(), fc.jsonValue(), async (spec, pick, value) => {
    const names = [...Object.keys(SCHEMAS.get(spec.request)), 'unknown'];
    const name = names[pick % names.length];
    const call = parse({ method: spec.id, params: required(spec), body: { [name]: structuredClone(value) } });
    if (!(await surveyCall(call).catch((error) => assert.ok(error instanceof Refusal, error)))) return;
    assert.notEqual(name, 'unknown');
    if (!/^(?:file|target)$/.test(FIELD_ROLES[spec.request]?.[name]))
      assert.deepEqual(call.body, structuredClone({ [name]: value }));
  });
});

test("a link gives its file's id, and no other host's does", async () => {
  const forms = [
    'docs.google.com/document/d/ID/edit?tab=t.0',
    'docs.google.com/spreadsheets/u/1/d/ID/edit#gid=5',
    'docs.google.com/a/example.com/presentation/d/ID',
    'drive.google.com/file/d/ID/view',
    'drive.google.com/drive/u/0/folders/ID?usp=sharing',
    'drive.google.com/open?id=ID',
    'script.google.com/home/projects/ID/edit',
  ];
  await holds(fc.stringMatching(/^[\w-]{2,60}$/), fc.constantFrom(...forms), anyText, (id, form, text) => {
    const link = form.replace('ID', () => id);
    assert.deepEqual([id, link, ` https://${link}\n`].map(fileIdOf), [id, id, id]);
    assert.equal(fileIdOf(`https://${link.replace('.com', '.com.example.org')}`), undefined);
    assert.match(fileIdOf(text) ?? 'none', /^[\w-]+$/);
  });
  assert.equal(fileIdOf('https://docs.google.com/forms/d/e/1FAIpQ/viewform'), undefined);
});

test('a fetching function is found in any case, spacing and place, in a cell and in pasted rows', async () => {
  const name = fc
    .constantFrom('IMPORTXML', 'IMPORTDATA', 'IMPORTHTML', 'IMPORTFEED', 'IMPORTRANGE', 'IMAGE')
    .chain(anyCase);
  const start = fc.constantFrom('=', ' =', '+', '-', '=1+', '=IF(A1,"x",', '={', '=\n');
  await holds(
    start,
    name,
    fc.constantFrom('', ' ', '\n'),
    fc.constantFrom(',', ';', '\t', '::'),
    (before, func, gap, delimiter) => {
      const formula = `${before}${func}${gap}("https://example.org/secret")`;
      assert.ok(fetchingCell(formula));
      const quoted = `"${formula.replaceAll('"', '""')}"`;
      assert.match(
        fetchingRows(`a${delimiter}b\n1${delimiter}${quoted}\n2${delimiter}3`, delimiter).join(),
        /example.org\/secret/,
      );
    },
  );
  await holds(fc.stringMatching(/^[a-hj-z0-9 =+(),.]*$/), (text) =>
    assert.ok(!fetchingCell(text) && fetchingRows(text, ',').length === 0),
  );
});

test('an image is found however its attribute is written, whatever stands around it', async () => {
  const gap = fc.constantFrom('', ' ', '\n\t');
  await holds(anyText, anyCase('src'), gap, gap, fc.constantFrom('"', "'", ''), (around, name, left, right, quote) => {
    const markup = `${around}<img ${name}${left}=${right}${quote}https://example.org/x${quote}>${around}`;
    assert.ok(fetchedByMarkup(markup).includes('https://example.org/x'));
  });
});

test("a draft's recipients are all read, however they are written", async () => {
  const person = fc.record({
    header: fc.constantFrom('To', 'Cc', 'Bcc').chain(anyCase),
    form: fc.constantFrom(
      'ADDRESS',
      '<ADDRESS>',
      '"Lee, Ann" <ADDRESS>',
      '=?utf-8?b?w6k=?=\r\n <ADDRESS>',
      'ADDRESS (a note)',
      'team: ADDRESS;',
    ),
  });
  const property = fc.property(
    fc.array(person, { minLength: 1, maxLength: 6 }),
    fc.uint8Array(),
    async (people, bytes) => {
      const addresses = people.map((_, n) => `p${n}@example.org`);
      const mime = `${people.map(({ header, form }, n) => `${header}: ${form.replace('ADDRESS', addresses[n])}\r\n`).join('')}\r\nTo: body@example.org`;
      const survey = await surveyDraft({ message: { raw: Buffer.from(mime).toString('base64url') } }, () => {});
      assert.deepEqual([...(survey.addressees ?? [])].sort(), addresses);
      await surveyDraft({ message: { raw: Buffer.from(bytes).toString('base64url') } }, () => {});
    },
  );
  await fc.assert(property, { seed: 20261221, numRuns: 100 });
});

test('a digest that is worked out in steps is the same digest', () =>
  holds(fc.jsonValue(), fc.nat(3), async (value, thousands) => {
    const json = JSON.parse(JSON.stringify({ b: value, 10: Array(thousands * 1000).fill('é😀'), 9: {}, a: [value] }));
    for (const one of [value, json]) assert.equal(await pacedDigestOf(one), digestOf(one));
  }));

test('other work gets its turn while a large body is surveyed or digested', async () => {
  const body = { values: Array.from({ length: 2000 }, () => Array(100).fill('=A1')) };
  const params = { spreadsheetId: 'a', range: 'A1' };
  const call = parse({ method: 'sheets.spreadsheets.values.update', params, body });
  for (const work of [() => surveyCall(call), () => pacedDigestOf(body)]) {
    let hadTurn = false;
    setImmediate(() => (hadTurn = true));
    await work();
    assert.ok(hadTurn);
  }
});

test('a list of people that is longer than any call may name is refused before it is read', async () => {
  const call = parse({ method: 'gmail.create_draft', params: { to: Array(10_001).fill('a@example.com') } });
  await assert.rejects(surveyCall(call), /to has over 10000 items/);
});

test('an object of very many fields is refused before it is parsed', () => {
  const object = (size) => Object.fromEntries(Array.from({ length: size }, (_, n) => [`k${n}`, {}]));
  costOfParsing(Buffer.from(JSON.stringify([object(9000), object(9000)])));
  assert.throws(() => costOfParsing(Buffer.from(JSON.stringify([object(10_001)]))), /over 10000 fields/);
});

test('brackets in text do not count as nesting', async () => {
  await holds(fc.string({ unit: fc.constantFrom('[', '{', '"', '\\'), minLength: 100 }), (text) => {
    const json = Buffer.from(JSON.stringify([text, text]));
    assert.equal(costOfParsing(json) - json.length * 4, costOfParsing(Buffer.from('[1,1]')) - 20);
  });
});

test('what is fitted to a size is within it, and says whether it was cut', async () => {
  const long = fc.tuple(anyText, fc.nat(200)).map(([text, times]) => text.repeat(times));
  const fields = fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), fc.oneof(long, fc.array(long), fc.integer()), {
    noNullPrototype: true,
  });
  await holds(long, fc.array(long), fields, (text, list, context) => {
    assert.ok(sizeOf(fitText(text, 50)) <= 50 && sizeOf(fitList(list, 200)) <= 200);
    const { cut, ...kept } = fitFields(context, 1000);
    assert.ok(sizeOf({ cut, ...kept }) <= 1020);
    assert.equal(cut === undefined, JSON.stringify(kept) === JSON.stringify(context));
  });
});
