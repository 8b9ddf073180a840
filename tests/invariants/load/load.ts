// One run: many callers at once take steps at random, and then the records are checked.
import assert from 'node:assert/strict';
import { usingPages } from './answering.ts';
import { usingCalls } from './calls.ts';
import { Chaos, isWorkspaceCall } from './chaos.ts';
import { usingConnections } from './connections.ts';
import { afterReset, grantsOf, watchingGrants } from './grants.ts';
import { watchingQuestions } from './questions.ts';
import { watchingQuota } from './quota.ts';
import { FILES, listEvents, OVER_MCP, OVER_REST, readCells } from './requests.ts';
import { seeded } from './run.ts';
import { usingSessions } from './sessions.ts';
import { Staff } from './staff.ts';
import { usingUndo } from './undo.ts';

function byKey(items, keyOf, valueOf) {
  const groups = new Map(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item)).push(valueOf(item));
  return groups;
}

export async function prepareLoad(run, { requests, callers }) {
  const { broker } = run;
  const isChecked = broker.settings.UPSTREAM === 'mcp';
  /** About this many agents are at work at any time, as some come and others go. */
  const agents = Math.max(8, Math.ceil(isChecked ? callers / 1.5 : callers / 4));
  broker.google.control({ accountsPerProject: 100_000, files: FILES });
  const [chaos, staff] = [new Chaos(run, requests), new Staff(run)];
  const sessions = usingSessions(run, chaos, staff);
  const connections = await usingConnections(run, chaos, staff);
  const watchers = isChecked ? [watchingQuestions(run, staff, callers), watchingGrants(run), watchingQuota(run)] : [];
  const [questions, grants, quota] = watchers;
  const pages = usingPages(run, chaos, grants);
  const calls = usingCalls(run, pages, isChecked ? OVER_MCP : OVER_REST, watchers);
  const undo = isChecked ? usingUndo(run, pages, grants) : undefined;

  function join(isMcp, person = staff.hire()) {
    person.saysAlways = person.entry.id % 4 === 0;
    return isMcp ? connections.connect(person) : sessions.signIn(person);
  }
  // The group's members are hired first, since it counts only from the next sync.
  const contractors = Array.from({ length: 4 + requests / 1000 }, () => staff.hire({ isContractor: true }));
  const administrator = isChecked && staff.hire({ email: 'admin@example.com' });
  if (administrator) await join(false, administrator).then(() => staff.live.pop() && staff.agents.pop());
  await Promise.all(
    Array.from({ length: agents }, (_, count) => join(count % 2, count < 2 ? contractors.pop() : undefined)),
  );
  await staff.sync();

  const read = (person, file, dice) => calls.make(person, 'read', dice, readCells([file]));
  const useSession = (person, type) =>
    person.client_id ? connections.refresh(person) : !isChecked && sessions.getToken(person, type);

  async function work(person, dice) {
    const draw = dice.random();
    if (draw < 0.3 && !person.client_id && !isChecked)
      return useSession(person, dice.pick(['sheet.pull', 'gmail.read']));
    if (draw < 0.1 && person.client_id) return useSession(person);
    const undoes = run.tally.undone && run.tally['undos skipped'] ? 0.07 : 0.14;
    if (isChecked && !person.isContractor && !person.ending && dice.random() < undoes)
      return undo.changeAndUndo(person, dice);
    const other = isChecked ? dice.random() : 1;
    // Once it has happened, an agent in a loop need not be common.
    if (other < (run.tally['over the share'] ? 0.004 : 0.03) && !person.hasLooped) return loop(person, dice);
    if (other < 0.06) return calls.make(person, 'unlisted', dice);
    if (other < (grantsOf(person).length > 0 ? 0.16 : 0.6))
      return grants.change(person, pages, dice).then((file) => file && read(person, file, dice));
    return calls.make(person, draw < 0.72 ? 'read' : draw < 0.9 ? 'write' : 'outside', dice);
  }

  async function loop(person, dice) {
    person.hasLooped = true;
    for (let rounds = 0; rounds < 4; rounds++)
      await Promise.all([1, 2, 3, 4, 5].map(() => calls.make(person, 'costly', dice)));
  }

  /** The person comes back with a new agent, and tries a file that they had granted. So does their address's next owner. */
  async function renameOrReset(person, dice, isRename) {
    const { email, entry } = person;
    // Their browser would sign in again under the address, as someone else.
    staff.beginToEnd(person);
    person.isAway = true;
    await person.browsing;
    const file = dice.pick(grantsOf(person).filter(({ id }) => /^(?:w\d|inside|shared)$/.test(id)))?.id ?? 'inside';
    const successors = [];
    if (isRename) {
      const renamed = staff.rename(person);
      for (let runs = 0; runs < 3 && !person.ended; runs++) await staff.sync();
      successors.push(
        { email: renamed, entry, grants: grantsOf(person), doubts: (person.doubts ??= {}), wasRenamed: true },
        { email },
      );
    } else {
      person.resetBegan = Date.now();
      await staff.reset(person, administrator);
      successors.push({ email, entry, grants: afterReset(person) });
    }
    if (!person.ended) return;
    await read(person, file, dice);
    for (const successor of successors.map((facts) => staff.hire(facts))) {
      await join(false, successor);
      if (successor.token) await read(successor, file, dice);
    }
  }

  async function end(person, dice, how) {
    const maySync = staff.syncing < 2;
    if (isChecked && !person.isContractor && (how === 'reset' || (how === 'renamed' && maySync)))
      return renameOrReset(person, dice, how === 'renamed');
    let ended = [person];
    if (how === 'offboarded' && maySync) {
      staff.dismiss(person, dice.pick(['suspended', 'archived', 'deleted']));
      for (let runs = 0; runs < 3 && !person.ended; runs++) ended = await staff.sync();
    } else await (person.client_id ? connections.end(person) : sessions.revoke(person));
    for (const one of ended) {
      await useSession(one, 'gmail.read');
      await calls.make(one, 'read', dice);
    }
  }

  const endings = ['revoked', 'offboarded', ...(isChecked ? ['renamed', 'reset'] : [])];
  const underWay = new Set();

  function step(dice) {
    const { random, pick } = dice;
    // A short run cannot wait for chance to bring each kind of ending.
    const lacking = endings.find((how) => !run.tally[how] && !underWay.has(how));
    // More leavers would only make a clean sync less likely.
    if (staff.isLeaving(lacking) && staff.syncing === 0) return staff.sync();
    const suits = ({ client_id, isContractor }) => !isContractor && (lacking !== 'revoked' || !client_id);
    const chosen =
      lacking &&
      run.sent > Math.min(requests / 3, 500) &&
      !staff.isLeaving(lacking) &&
      staff.syncing < 2 &&
      staff.live.length > 3 &&
      pick(staff.live.filter(suits));
    if (chosen) return underWay.add(lacking) && end(chosen, dice, lacking).finally(() => underWay.delete(lacking));
    // A long run has enough comings and goings at a lower rate, and they cost the most.
    const turnover = random() / (run.sent < 2500 ? 0.05 : 0.015);
    const lacksMcp = () => staff.live.filter(({ client_id }) => client_id).length < staff.live.length / 2;
    if (turnover < 1 || staff.live.length === 0)
      return join(random() < (lacksMcp() ? 0.8 : 0.4), random() < 0.15 ? contractors.pop() : undefined);
    if (turnover < 1 + (0.8 * staff.live.length) / agents && staff.live.length > agents / 2)
      return end(pick(staff.live), dice, pick(['revoked', 'revoked', 'offboarded', ...endings]));
    return work(pick(random() < 0.04 ? staff.agents : staff.live), dice);
  }

  function onArrival(entry) {
    const call = undo?.onArrival(entry) ? undefined : calls.onArrival(entry);
    for (const watcher of watchers) watcher.onArrival?.(entry, call);
  }

  return {
    calls: calls.all,

    async underFaults(goesOn) {
      Object.assign(run, { sent: 0, tally: {} });
      chaos.start({ onArrival, onRequest: (sent) => watchers.forEach((watcher) => watcher.onRequest(sent)) });
      const lane = async (_, caller) => {
        for (const dice = seeded(`${run.name} caller ${caller}`); goesOn();) await step(dice);
      };
      await Promise.all(Array.from({ length: callers }, lane)).finally(() => chaos.stop());
    },

    async check() {
      const all = await broker.docs('access_logs');
      const rows = byKey(
        all.filter(({ reason }) => reason),
        ({ reason }) => reason,
        (row) => row,
      );
      const approvals = all.filter(({ command_type }) => command_type === 'approval.approve');
      const answers = byKey(
        approvals,
        (row) => row.command_context.reason,
        (row) => row.command_context,
      );
      const ofGrants = all.filter(({ command_type }) => ['file.grant', 'file.revoke'].includes(command_type));
      await sessions.check(rows);
      calls.check(rows, answers);
      questions?.check(rows, answers);
      grants?.check(calls.all, rows, ofGrants, staff.everyone);
      undo?.check(all);
      await staff.check();
      for (const line of broker.logs) {
        run.expect(line.startsWith('{') && !line.includes('unexpected_error'), 'a function met the unexpected', line);
      }
    },

    /** With the faults over, newcomers get in, and they and the others are served. */
    async recover() {
      quota?.refill();
      const before = staff.live.length;
      for (const isMcp of [false, true]) await join(isMcp);
      assert.equal(staff.live.length, before + 2);
      const { google } = broker;
      google.faults = () => void (isWorkspaceCall(google.calls.at(-1)) && onArrival(google.calls.at(-1)));
      const dice = seeded('recovery');
      for (const person of staff.live.slice(-10)) {
        if (person.client_id) assert.equal(await connections.refresh(person), true);
        else if (!isChecked) assert.equal(await sessions.getToken(person, 'sheet.pull'), 200);
        assert.equal(await calls.make(person, 'read', dice, listEvents), 'made', person.email);
      }
    },
  };
}
