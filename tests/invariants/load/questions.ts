// Google's own questions, promise 17. Meanwhile its states go stale, its wording changes, and it forgets each "always".
import { DEFAULT_REVIEW } from '../../../scripts/stand-in/mcp/knobs.ts';
import { seeded } from './run.ts';

const letters = (text) => text.replace(/[^a-z\d]/gi, '');

/** Whether a page had the title and every line of the message. */
function showed({ words }, { inputRequests }) {
  const { message, requestedSchema } = inputRequests.approval_choice.params;
  const lines = [requestedSchema.properties.approval_choice.title, ...message.split('\n')];
  return lines.every((line) => words.includes(letters(line)));
}

export function watchingQuestions(run, staff, callers) {
  const { google } = run.broker;
  const { pick, random } = seeded('questions');
  /** The answers that Google was sent. */
  const given = [];
  google.control({ review: DEFAULT_REVIEW });

  return {
    onRequest(sent) {
      // About as long as a call takes from its question to its answer.
      if (sent % (6 * callers) !== 0) return;
      const questions = {
        whenStale: pick(['ask', 'error']),
        rounds: random() < 0.15 ? 2 : 1,
        message: random() < 0.3 ? `Wording ${sent}.` : undefined,
      };
      google.control({ questions, staleStates: true, forgetAnswers: true });
      run.note({ fault: { staleStates: true, questions }, of: 'google' });
    },

    /** While the person has not answered, a repeat costs Google nothing. */
    onAttempt(call) {
      const { isWaiting, received, presses, attempts } = call;
      const [before, answered] = [received.length, presses.length];
      return ({ outcome, text }) => {
        const isQuiet = isWaiting?.answered !== answered || received.length === before;
        run.expect(isQuiet, 'the repeat of a call that waits reached Google', call.reason);
        const isAlone = call.attempts === attempts + 1 && answered === 0;
        call.isWaiting = isAlone &&
          outcome === 'approval_required' &&
          text.includes('needs the approval') && { answered };
      };
    },

    onArrival(entry, call) {
      if (!entry.body.includes('"inputResponses"')) return;
      const { requestState: state, inputResponses } = JSON.parse(entry.body).params;
      const choice = inputResponses.approval_choice.content?.approval_choice;
      // A look-up has no number, so any of its person's pages may have been about it.
      const people = call ? [call] : staff.everyone.filter(({ email }) => email === entry.caller);
      const presses = people.flatMap((one) => one.presses).filter(({ answer }) => answer === choice);
      given.push({ entry, call, state, choice, presses });
      run.count(call ? 'answers received' : 'answers about look-ups received');
    },

    check(rows, answers) {
      const asked = new Map(
        google.calls.flatMap(({ question }) => (question ? [[question.requestState, question]] : [])),
      );
      const served = new Map();
      for (const { entry, call, state, choice, presses } of given) {
        const who = `${call?.reason ?? entry.caller}: ${choice}`;
        run.expect(presses.length > 0, 'Google got an answer that the person did not give', who);
        const shown = presses.filter((press) => asked.has(state) && showed(press, asked.get(state)));
        run.expect(
          presses.length === 0 || shown.length > 0,
          'Google got an answer to a question that no page showed',
          who,
        );
        // An agent can read the rows, so one about a file that is not granted does not say that Google asked.
        const records = ({ answer, google_asked, command }) =>
          google_asked ? answer === choice : !call && command === 'file.request';
        const isOnRecord = shown.some((press) => answers.get(press.call.reason)?.some(records));
        run.expect(shown.length === 0 || isOnRecord, 'Google got an answer that is not on record', who);
        if (!entry.ran && !entry.fault) run.count('answers that were stale or not the last');
        if (!entry.ran || !call?.isWrite) continue;
        served.set(call, (served.get(call) ?? 0) + 1);
        run.expect(served.get(call) <= presses.length, 'one answer served two writes', who);
        const isInRow = rows.get(call.reason)?.some(({ command_context }) => command_context.google_answer === choice);
        run.expect(isInRow, 'the row of a call does not say what the person chose', who);
        run.count('answered writes done');
      }
    },
  };
}
