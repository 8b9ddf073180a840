// Undo, promise 19. An agent writes a cell of a spreadsheet of its own, a colleague may change that cell, and the agent
// or its person undoes the write. What came of it is read from the stand-in's cell.
import { member } from '../../support/calls.ts';
import { inBrowser } from './answering.ts';
import { asking, NOTHING_WRITTEN } from './calls.ts';
import { nameOf } from './requests.ts';

const [WRITE, UNDO] = ['sheets.update_values', 'sheets.update_spreadsheet'];
const [OLD, WRITTEN, LATER] = ['what was there', 'what the agent wrote', 'what a colleague wrote'];

export function usingUndo(run, pages, grants) {
  const { google, url } = run.broker;
  const ask = asking(run.broker);
  const changes = [];

  const rowsOf = ({ file }) => google.company.drive.files.get(file).tabs[0].rows;
  function colleagueWrites(change, text) {
    rowsOf(change)[1] = ['Tea', text];
    run.note({ colleague: text, file: change.file });
  }
  const ran = ({ received }, method) => received.filter((entry) => entry.method === method && entry.ran).length;

  async function use(change, tool, input) {
    const { person, reason } = change;
    const given = { ...input, reason };
    const answer = await ask(person, tool, given, '/api/tool', { tool, arguments: given });
    const expected = [...NOTHING_WRITTEN, 'made', 'lost', 'outcome_unknown'];
    const isRefusedUndo = /has changed since|undone already|took none of the user's answers/.test(answer.text);
    const isRight = expected.includes(answer.outcome) || isRefusedUndo || person.left;
    run.expect(isRight, `${tool} was answered ${answer.outcome}`, `${reason}: ${answer.text}`);
    return answer;
  }

  /** Gives the change's id, if the broker kept one. */
  async function write(change, dice) {
    let answer = {};
    for (let tries = 0; tries < 6; tries++) {
      if (answer.url) await pages.answerAt(answer.url, change, false, dice);
      answer = await use(change, 'write_cells', { file: change.file, range: 'B2', values: [[WRITTEN]] });
      if (!NOTHING_WRITTEN.includes(answer.outcome)) return /Change (\w+) can be undone/.exec(answer.text)?.[1];
      run.expect(ran(change, WRITE) === 0, 'a write arrived, and the agent was told that it had not', change.reason);
      if (change.person.ending || answer.text.includes('used their share')) break;
    }
    return undefined;
  }

  /** Both give the outcomes of two requests that race. */
  const byAgent = (change, id) => Promise.all([1, 2].map(() => use(change, 'undo', { change: id })));
  async function byPerson({ person, reason }, id) {
    const press = async (page) => {
      const { status, url: next } = await person.browser.submit(page, {}, () => true);
      // Only the stand-in will tell what became of it.
      return { outcome: 'lost', text: '', isOver: status === 0 && !next.searchParams.has('broke_off') };
    };
    const answers = await inBrowser(person, async () => {
      const page = await pages.open(person, `${url}/account/changes/${id}`);
      run.expect(page.status !== 404 || person.ending, 'a change that was kept has no page', reason);
      if (!page.text.includes('action="/account/undo"')) return undefined;
      run.count('pressed undo');
      const text = page.text.slice(page.text.indexOf('action="/account/undo"'));
      return Promise.all([1, 2].map(() => press({ ...page, text })));
    });
    return answers ?? [];
  }

  async function undo(change, id, dice) {
    const { reason } = change;
    const request = !change.isShared && dice.random() < 0.35 ? byPerson : byAgent;
    // The colleague comes before the undo, or between its tries, such as while Google's question waits.
    const comesAt = run.tally['undos skipped'] || !run.tally.undone ? dice.pick([0, 1, 1, Infinity, Infinity]) : 0;
    let [answers, isQuiet] = [[], true];
    for (let tries = 0; tries < 5 && !change.person.ending; tries++) {
      if (tries === comesAt && isQuiet && ran(change, UNDO) === 0) {
        colleagueWrites(change, LATER);
        change.isOvertaken = true;
      }
      const link = answers.find((one) => one.url)?.url;
      if (link) await pages.answerAt(link, change, false, dice);
      answers = await request(change, id);
      // A write that may still be on its way could land after the colleague's, which no look can prevent.
      isQuiet &&= answers.every(({ outcome, isOver }) => isOver || NOTHING_WRITTEN.includes(outcome));
      const isSkipped = answers.some(({ text }) => text.includes('has changed since'));
      const isDone = answers.some(({ outcome }) => outcome === 'made');
      run.expect(!isSkipped || change.isOvertaken, 'an undo was skipped though nothing had changed', reason);
      run.expect(!isDone || rowsOf(change)[1][1] === OLD, 'an undo succeeded, and the old content is not back', reason);
      if (isSkipped && link) run.count('undos skipped after a question');
      if (isSkipped) return run.count('undos skipped');
      if (!isDone) {
        if (request === byPerson && ran(change, UNDO) > 0) return undefined;
        continue;
      }
      // The cell looks as the agent left it once more, so only the broker's own record stops a second undo.
      if (!isQuiet && answers.some(({ outcome }) => outcome === 'lost')) return undefined;
      colleagueWrites(change, WRITTEN);
      return use(change, 'undo', { change: id });
    }
    return undefined;
  }

  return {
    async changeAndUndo(person, dice) {
      const number = changes.length;
      const [file, isShared] = [`sheet${number}`, dice.random() < 0.35];
      const change = { person, file, isShared, reason: `change ${number}`, presses: [], received: [] };
      changes.push(change);
      const permissions = isShared ? [member('bob@example.com', 'writer')] : [];
      const rows = [
        ['Item', 'Note'],
        ['Tea', OLD],
      ];
      google.control({
        files: [{ id: file, name: nameOf(file), owner: person.email, membersOnly: true, permissions, rows }],
      });
      await grants.pasteLink(person, pages, file);
      const id = await write(change, dice);
      if (id) await undo(change, id, dice);
      run.expect(
        !change.isOvertaken || rowsOf(change)[1][1] === LATER,
        'an undo overwrote a later change',
        change.reason,
      );
      if (ran(change, UNDO) > 0) run.count('undone');
      // Every search would look at it.
      google.company.drive.files.delete(file);
    },

    /** Says whether it is about one of these files. */
    onArrival(entry) {
      const change = 'ran' in entry && changes[/"spreadsheetId":"sheet(\d+)"/.exec(entry.body)?.[1]];
      if (!change) return false;
      change.received.push(entry);
      run.expect(entry.method !== UNDO || !change.isOvertaken, 'an undo was sent over a later change', change.reason);
      return true;
    },

    check(rows) {
      const served = rows.filter(({ outcome, error }) => outcome === 'issued' || error === 'outcome_unknown');
      const recorded = new Set(served.map(({ email, method, files }) => `${email} ${method} ${files}`));
      for (const change of changes) {
        for (const [method, what] of [
          [WRITE, 'a write'],
          [UNDO, 'an undo'],
        ]) {
          run.expect(ran(change, method) <= 1, `${what} arrived twice`, change.reason);
          const isAudited = recorded.has(`${change.person.email} ${method} ${change.file}`);
          run.expect(ran(change, method) === 0 || isAudited, `${what} has no audit row`, change.reason);
        }
      }
    },
  };
}
