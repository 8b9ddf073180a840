// The load on checked calls, MCP's tools and approvals: promises 11 to 16.
import { usingMcp } from '../../support/mcp.ts';
import { LISTED_METHOD, numberIn, WITHHELD } from './requests.ts';
import { functionOf } from './run.ts';

/** The broker's own questions about a file and the cells that a write would replace, which are no agent's call. */
const LOOK_UPS = [
  ...['drive.files.get', 'drive.permissions.list', 'sheets.spreadsheets.get'],
  ...['drive.get_file_metadata', 'drive.get_file_permissions', 'sheets.get_spreadsheet'],
];

/** The answers by which the broker promises that nothing was written. */
export const NOTHING_WRITTEN = [
  ...['temporarily_unavailable', 'rate_limited', 'approval_required', 'access_denied', 'ended', 'google_error'],
];

/** A read gets a second try. An answer to Google may be sent stale, left out, sent afresh and left out again. A search has two queries. */
const mostPerRow = ({ isWrite }, isTool) => (isWrite ? 1 : 2) * (isTool ? 4 : 1) * (isTool && !isWrite ? 2 : 1);

/** Whether the broker must take it as possibly done. A 429, a 401 or a question that it got says that nothing was. */
function isAccepted({ caller, fault, ran }) {
  if (!caller || fault?.status === 429) return false;
  return ran !== false || (!!fault && !fault.lagMs && fault.mode !== 'break-off');
}

export const pressed = (call, answer) => call.presses.some((press) => press.answer === answer);

/** An agent's request, at `/mcp` or at `path`, and what it may conclude from the answer. */
export function asking(broker) {
  const { rpc } = usingMcp(broker);
  return async (person, name, given, path, body) => {
    const answer = person.client_id
      ? await rpc(person.token, 'tools/call', { name, arguments: given })
      : await broker.call('POST', path, { session: person.token, body });
    const { status, json, text } = answer;
    const url = /http:[^ "]+\/approvals\/\w+/.exec(text)?.[0];
    if (!functionOf(answer)) return { outcome: 'lost', text };
    if (status !== 200) return { outcome: status === 401 ? 'ended' : json.error, text, url };
    return { outcome: json?.result?.isError ? json.result.content[0].text.split(':')[0] : 'made', text, url, json };
  };
}

/** Each of `watchers` has `onAttempt(call)`, which gives a function that takes the attempt's answer. */
export function usingCalls(run, pages, requests, watchers) {
  const ask = asking(run.broker);
  const isMcp = run.broker.settings.UPSTREAM === 'mcp';
  const calls = [];

  function expectedOf({ person, isWrite, kind, presses }) {
    return [
      ...['lost', 'temporarily_unavailable', 'rate_limited'],
      kind === 'unlisted' ? 'access_denied' : 'made',
      ...(isWrite ? ['outcome_unknown'] : []),
      ...(isWrite || isMcp ? ['approval_required'] : []),
      ...(person.ending ? ['ended'] : []),
      // The broker gives up on a question that keeps coming back.
      ...(presses.filter((press) => press.kind === 'google').length >= 3 ? ['google_error'] : []),
      ...(presses.some(({ refuses }) => refuses) || person.left ? ['access_denied'] : []),
    ];
  }

  async function attempt(call) {
    const { person, request, isWrite, reason, received } = call;
    const given = { ...request, reason };
    const wasRefused = call.presses.some(
      ({ refuses, isConfirmed, kind }) => refuses && isConfirmed && kind !== 'files',
    );
    const before = received.length;
    const checks = watchers.map((watcher) => watcher.onAttempt(call));
    call.attempts++;
    const answer = await ask(person, isWrite ? 'google_write' : 'google_read', given, '/api/call', given);
    const { outcome, text } = answer;
    run.expect(expectedOf(call).includes(outcome), `a call was answered ${outcome}`, `${reason}: ${text}`);
    // With no grant, a search has nothing to ask Google.
    const isServed = received.some(({ ran }) => ran !== false) || request.method === 'drive.search_files';
    run.expect(outcome !== 'made' || isServed, 'a call succeeded that Google never served', reason);
    run.expect(!wasRefused || received.length === before, 'a call was sent after its refusal', reason);
    run.count(`${person.client_id ? 'tool' : 'call'} ${outcome}`);
    if (!NOTHING_WRITTEN.includes(outcome)) call.mayBeDone++;
    for (const check of checks) check(answer);
    return answer;
  }

  return {
    /** As a careful agent would: it repeats a call only while the broker has said that nothing was written. */
    async make(person, kind, dice, build = dice.pick(requests[kind])) {
      const { random } = dice;
      const isWrite = kind === 'write' || kind === 'outside';
      const call = {
        ...{ person, kind, isWrite, reason: `call ${calls.length}`, beganEnded: person.ended },
        ...{ attempts: 0, mayBeDone: 0, received: [], presses: [] },
        ...build(calls.length, dice),
        needsApproval: kind === 'outside' || (isWrite && person.isContractor),
      };
      calls.push(call);
      // The broker's approval and Google's answer each serve one of two that race for it.
      const mayRace = () =>
        (call.needsApproval && pressed(call, 'once')) ||
        (call.googleAsks && !person.saysAlways && pressed(call, 'ALLOW_ONCE'));
      const ignores = WITHHELD.includes(call.file) || random() < 0.12;
      let answers = [];
      for (let tries = 0; tries < (isMcp ? 6 : 4) && !call.mayBeDone; tries++) {
        const url = answers.find((one) => one.url)?.url;
        if (url && !ignores)
          await pages.answerAt(url, call, random() < (run.tally['pressed refuse'] ? 0.1 : 0.4), dice);
        answers = await Promise.all((mayRace() ? [1, 2] : [1]).map(() => attempt(call)));
        if (
          answers.some(({ outcome }) => ['ended', 'access_denied', 'google_error'].includes(outcome)) ||
          (url && ignores)
        )
          break;
        if (answers.some(({ text }) => text.includes('used their share'))) break;
        if (!call.isWrite && !answers[0].url && call.presses.length === 0) break;
      }
      // A careless one repeats it anyway, and must find the approval or the answer spent.
      if (mayRace() && call.mayBeDone && random() < 0.5) await attempt(call);
      return answers[0].outcome;
    },

    /** Gives the call that it belongs to, if any. */
    onArrival(entry) {
      const { method, url, body } = entry;
      const isTool = 'ran' in entry;
      run.expect(!isMcp || isTool || method === LISTED_METHOD, 'a REST method was used that is not listed', url);
      if (LOOK_UPS.includes(method)) return undefined;
      const call = calls[numberIn(url + body)];
      run.expect(
        call?.request.method === method,
        'Google received a call that nobody made',
        `${method} ${url} ${body}`,
      );
      if (!call) return undefined;
      call.received.push(entry);
      run.expect(!call.beganEnded, 'a call was made after its session had ended', call.reason);
      run.count(call.isWrite ? 'writes received' : 'reads received');
      if (!call.needsApproval) return call;
      run.expect(pressed(call, 'once'), 'a write arrived without its approval', call.reason);
      run.count('approved writes received');
      return call;
    },

    /** `rows` has the audit rows by their reason, and `answers` the rows of approvals by the reason of their call. */
    check(rows, answers) {
      for (const call of calls) {
        const { person, request, reason, received } = call;
        if (received.length === 0) continue;
        const own = (rows.get(reason) ?? []).filter(
          ({ email, method, outcome, command_context: context }) =>
            email === person.email && method === request.method && (outcome !== 'denied' || context.google_asked),
        );
        const most = own.length * mostPerRow(call, 'ran' in received[0]);
        run.expect(received.length <= most, 'a call that Google received has no audit row', reason);
        const isOnRecord = !call.needsApproval || answers.get(reason)?.some(({ answer }) => answer === 'once');
        run.expect(isOnRecord, 'a write arrived with no approval on record', reason);
        const accepted = call.isWrite ? received.filter(isAccepted) : [];
        if (accepted.length === 0) continue;
        run.expect(accepted.filter(({ ran }) => ran !== false).length <= 1, 'a write arrived twice', reason);
        run.expect(
          accepted.length <= call.mayBeDone,
          'a write arrived, and the agent was told that it had not',
          reason,
        );
        const ownedUp = own.filter(({ outcome, error }) => outcome === 'issued' || error === 'outcome_unknown');
        run.expect(accepted.length <= ownedUp.length, 'a write arrived, and its row says that it had not', reason);
      }
    },
    all: calls,
  };
}
