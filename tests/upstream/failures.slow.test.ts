import assert from 'node:assert/strict';
import { before, beforeEach, describe, test } from 'node:test';
import { calling } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';
import { tool, TWINS, watching } from './twins.ts';

const { event, readCells, writeCells, readMail, exportText } = TWINS.mcp;
const CREATE = 'calendar.create_event';

const SHAPES = ['json', 'stream'].flatMap((transport) => [
  { transport, result: 'structured', errorDetails: true, deniedStatus: 200 },
  { transport, result: 'text', errorDetails: false, deniedStatus: 403 },
  { transport, result: 'both', errorDetails: false, deniedStatus: 200 },
]);

const fault = (more) => (method) => ({ faults: [{ method, ...more }] });
const DECLINED = 'Action canceled. The user declined the confirmation request.';

/** What goes wrong at Google, and the broker's status, error and advice. */
// prettier-ignore
const FAILURES = {
  'a bad token': [fault({ status: 401 }), 503, 'temporarily_unavailable', /Nothing was done\. Try again/],
  'a missing scope': [fault({ status: 403, reason: 'ACCESS_TOKEN_SCOPE_INSUFFICIENT' }), 424, 'google_error', /scopes.*administrator/],
  'a service that is off': [() => ({ disabledServices: ['gmail', 'calendar'] }), 424, 'google_error', /mcp\.googleapis\.com is not enabled.*deploy/],
  'a bad argument': [fault({ status: 200, message: 'Invalid argument: x' }), 424, 'google_error', /Invalid argument: x\. Correct the arguments/],
  'a missing thing': [fault({ status: 200, message: 'Requested entity was not found.' }), 424, 'google_error', /not found\. \w/],
  'no permission': [fault({ status: 200, message: 'The caller does not have permission' }), 424, 'google_error', /permission\. \w/],
  'no permission, as 403': [fault({ status: 403 }), 424, 'google_error', /permission\. \w/],
  "a minute's quota": [fault({ status: 429 }), 429, 'rate_limited', /Wait a minute/],
  "a product's own limit": [fault({ status: 200, message: 'Rate Limit Exceeded' }), 429, 'rate_limited', /Wait a minute/],
  'a bad range with a misleading name': [fault({ status: 200, message: 'Range (Timeout!A0) exceeds grid limits' }), 424, 'google_error', /Correct the arguments/],
  "the day's quota": [() => ({ dailyQuota: 0 }), 429, 'rate_limited', /midnight Pacific time, which is \d{4}.*Scaled Tier/],
  'a refusal by the user': [fault({ status: 200, reason: 'UserDeniedAction', message: DECLINED }), 403, 'access_denied', /declined.*Do not repeat/],
  'a form that we lack': [fault({ status: 400, reason: 'MissingRequiredClientCapability' }), 424, 'google_error', /by hand/],
};

describe("the failures of Google's tools", () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' } });
  const { call, made, rows } = calling(broker);
  const { ran, requests, reset } = watching(broker);
  const control = (knobs) => broker.google.control(knobs);
  let session;
  before(async () => void (session = await broker.signIn()));
  beforeEach(reset);

  for (const [name, [knobsFor, ...expected]] of Object.entries(FAILURES)) {
    test(`${name} says what to do, for a read and a write, in each shape`, async () => {
      for (const replies of SHAPES) {
        for (const request of [readMail(), event()]) {
          control({ replies, ...knobsFor(request.method) });
          refused(await call(session, request), ...expected);
        }
      }
      assert.equal(ran(), 0);
      assert.equal((await rows(session)).at(-1).outcome, 'failed');
    });
  }

  test("a result and an administrator's block are understood in each shape", async () => {
    control({ review: { insideWrite: 'block' } });
    for (const replies of SHAPES) {
      control({ replies });
      assert.deepEqual((await made(session, readCells())).json.values[0], ['Team', 'Budget']);
      assert.deepEqual((await made(session, tool('people.search_contacts', { query: 'nobody' }))).json, {});
      refused(await call(session, writeCells([[1]])), 403, 'access_denied', /administrator blocks.*Admin console/);
    }
    for (const download of ['json', 'resource']) {
      control({ replies: { download } });
      const { json } = await made(session, tool('drive.download_file_content', { fileId: 'handbook' }));
      assert.match(atob(json.content), /^%PDF/);
    }
  });

  test('the list of tools that comes from a service that is off reaches neither the agent nor the log', async () => {
    control({ disabledServices: ['gmail'] });
    const { text } = await call(session, readMail());
    assert.doesNotMatch(text + broker.logs.join(), /inputSchema/);
  });

  test('a refused agent account names the setting, and nobody is asked to approve what cannot work', async () => {
    control({ plainAccounts: false });
    for (const request of [readCells(), exportText('notes'), writeCells([[1]])])
      refused(
        await call(session, request),
        424,
        'google_error',
        /does not accept the agent account.*FILE_ACCESS=granted/,
      );
    await made(session, readMail());
  });

  test('a write whose fate is not known is sent once, and says so', async () => {
    const texts = [
      'Internal error encountered.',
      'Deadline exceeded',
      'The request timed out.',
      'An unknown error occurred.',
    ];
    for (const trouble of [
      ...['lose-reply', 'half-reply', 'cut', 'garbage', 'empty'].map((mode) => ({ mode })),
      ...[408, 499, 500, 503].map((status) => ({ status })),
      ...texts.map((message) => ({ status: 200, message })),
    ]) {
      for (const transport of ['json', 'stream']) {
        reset();
        control({ replies: { transport }, faults: [{ method: CREATE, times: 1, ...trouble }] });
        const { json } = await call(session, event());
        assert.deepEqual([json.error, requests(CREATE).length], ['outcome_unknown', 1], JSON.stringify(trouble));
      }
    }
  });

  test('a write is sent again only after a 401, and a read after any passing failure', async () => {
    control({ faults: [{ method: CREATE, status: 401, times: 1 }] });
    await made(session, event());
    assert.deepEqual([requests(CREATE).length, ran(CREATE)], [2, 1]);
    for (const trouble of [{ status: 500 }, { mode: 'half-reply' }, { mode: 'garbage' }]) {
      control({ faults: [{ method: 'gmail.get_thread', times: 1, ...trouble }] });
      await made(session, readMail());
    }
  });
});
