// Granted files, promise 18. What a person has granted is worked out from what they pressed, and where a file is from
// the stand-in. A press whose answer was lost may or may not have counted, so there is a `may` and a `sure`.
import { inBrowser } from './answering.ts';
import { FILES, FOLDERS, nameOf, WANDERERS } from './requests.ts';
import { seeded, wordsOn } from './run.ts';

/** No request lasts longer, so by then a press has counted or never will. */
const SETTLED_MS = 60_000;
/** The broker may remember a file's folder for a minute, from when Google's reply reached it. */
const REMEMBERED_MS = 70_000;
/** So each of the wanderers stays for longer than it is remembered. */
const BETWEEN_MOVES_MS = 20_000;

const NOT_GRANTED = 'This needs access to files that';
const TOLD = /(?:Dossier|Contents)_([a-z]+\d*)|(namesake)/g;

/** A person's grants, as `{id, access, until, settled, isSure}`. They pass to the same person under a new address. */
export const grantsOf = (person) => (person.grants ??= []);

/** A reset ends all but those whose press may still be on its way. */
export const afterReset = (person) =>
  grantsOf(person)
    .filter(({ settled }) => settled > person.resetBegan)
    .map((grant) => ({ ...grant, isSure: false }));

export function watchingGrants(run) {
  const { google, url } = run.broker;
  /** By file: each folder that it has been in, and until when. */
  const places = new Map(
    FILES.map(({ id, parents = [] }) => [id, parents.map((parent) => ({ parent, until: Infinity }))]),
  );
  const { pick } = seeded('moves');
  const removals = [];
  let [moves, movedAt] = [0, 0];

  /** The file, and each folder that the broker may take it to be in at some time after `since`. */
  const chainOf = (id, since) => [
    id,
    ...(places.get(id) ?? [])
      .filter(({ until }) => until + REMEMBERED_MS >= since)
      .flatMap(({ parent }) => chainOf(parent, since)),
  ];
  function mayReach(person, id, access, since) {
    const chain = chainOf(id, since);
    const isEnough = (grant) => grant.access === 'edit' || access === 'read';
    return grantsOf(person).some((grant) => chain.includes(grant.id) && isEnough(grant) && grant.until >= since);
  }

  async function whileGranting(person, files, submit) {
    const added = files.map((file) => ({
      ...file,
      ...{ until: Infinity, settled: Infinity },
      // A removal whose answer was lost may yet land after this.
      isRaced: person.doubts?.[file.id] > Date.now(),
    }));
    grantsOf(person).push(...added);
    const isSure = await submit();
    for (const grant of added) Object.assign(grant, { isSure, settled: Date.now() + (isSure ? 0 : SETTLED_MS) });
    if (isSure) run.count(files.some(({ id }) => FOLDERS.includes(id)) ? 'folders granted' : 'files granted');
  }

  /** Posts a form of the page of files, and says whether the broker confirmed it. */
  async function post({ browser }, page, fields, done) {
    const [, csrf_token] = /name="csrf_token" value="([^"]*)"/.exec(page.text);
    const after = await browser.open(page.url, () => true, { csrf_token, ...fields });
    return after.status === 0 && after.url.searchParams.get('done') === done;
  }

  const paste = (person, page, id, access) =>
    whileGranting(person, [{ id, access }], () => post(person, page, { link: id, access }, 'grant'));

  async function remove(person, page, id) {
    const [began, same] = [Date.now(), grantsOf(person).filter((grant) => grant.id === id)];
    for (const grant of same) grant.isSure = false;
    const doubts = (person.doubts ??= {});
    const earlier = doubts[id] ?? 0;
    doubts[id] = Infinity;
    const isDone = await post(person, page, { remove: id }, 'revoke');
    doubts[id] = isDone ? earlier : Date.now() + SETTLED_MS;
    if (!isDone) return;
    for (const grant of same) if (grant.settled <= began) grant.until = Math.min(grant.until, Date.now());
    removals.push({ email: person.email, id });
    run.count('grants removed');
  }

  return {
    whileGranting,
    offeredOn: (page) =>
      [...wordsOn(page).matchAll(/To (read|edit) · Open Dossier_([a-z]+\d*)/g)].map(([, access, id]) => ({
        id,
        access,
      })),

    pasteLink: (person, pages, id) =>
      inBrowser(person, async () => {
        const page = await pages.open(person, `${url}/account/files`);
        if (page.status === 200) await paste(person, page, id, 'edit');
      }),

    /** The person removes a grant, or pastes a link. It gives a file that their agent should then try. */
    change: (person, pages, dice) =>
      inBrowser(person, async () => {
        const page = await pages.open(person, `${url}/account/files`);
        if (page.status !== 200) return undefined;
        const listed = [...page.text.matchAll(/name="remove" value="(\w+)"/g)]
          .map(([, id]) => id)
          .filter((id) => places.has(id));
        const removes = listed.length > 0 && dice.random() < 0.55;
        const id = dice.pick(removes ? listed : [...FOLDERS, ...FOLDERS, 'inside', 'w0']);
        const access = dice.pick(['read', 'edit']);
        if (removes) await remove(person, page, id);
        else await paste(person, page, id, access);
        return FOLDERS.includes(id) ? dice.pick(['inside', ...WANDERERS]) : id;
      }),

    /** Someone else moves a file: to another folder, or out of all. */
    onRequest(sent) {
      if (sent < 100 || Date.now() - movedAt < BETWEEN_MOVES_MS) return;
      const [id, parent] = [WANDERERS[moves++ % WANDERERS.length], pick([...FOLDERS, 'nowhere'])];
      movedAt = places.get(id).at(-1).until = Date.now();
      places.get(id).push({ parent, until: Infinity });
      google.company.drive.files.get(id).parents = parent === 'nowhere' ? [] : [parent];
      run.note({ moved: id, to: parent });
      run.count('files moved');
    },

    onAttempt(call) {
      const { person, file, reason, received } = call;
      const [began, before, isFirst] = [Date.now(), received.length, call.attempts === 0];
      const access = call.isWrite ? 'edit' : 'read';
      const sure = grantsOf(person).filter(({ id, isSure, isRaced }) => id === file && isSure && !isRaced);
      return ({ outcome, text }) => {
        for (const [, id = 'namesake'] of text.matchAll(TOLD)) {
          run.expect(
            mayReach(person, id, 'read', began),
            'an agent learnt of a file that was not granted',
            `${reason}: ${id}`,
          );
        }
        if (!file) return;
        const asksForIt = text.includes(NOT_GRANTED);
        const isLost = asksForIt && isFirst && !call.isWrite && !person.left && sure.some(({ isSure }) => isSure);
        run.expect(!isLost, 'a grant was lost', `${reason}: ${person.email} ${file}`);
        if (outcome === 'made' && person.wasRenamed && sure.length > 0) run.count('grants used after a rename');
        if (mayReach(person, file, access, began)) return void (call.wasGranted = true);
        run.expect(received.length === before, 'a call reached a file that was not granted', `${reason}: ${file}`);
        // A call whose grant was removed while it waited goes on waiting.
        run.expect(
          outcome !== 'approval_required' || asksForIt || call.wasGranted,
          'a file that was not granted got its own answer',
          reason,
        );
        if (asksForIt) run.count('held for a grant');
      };
    },

    /** `events` are the audit rows of grants and removals. */
    check(calls, rows, events, everyone) {
      for (const { file, wasGranted, reason } of calls) {
        if (!file || wasGranted) continue;
        const isNamed = rows.get(reason)?.some((row) => JSON.stringify(row).includes(nameOf(file)));
        run.expect(!isNamed, 'an audit row names a file that was not granted', reason);
      }
      const recorded = new Set(events.map(({ command_type, email, files }) => `${command_type} ${email} ${files[0]}`));
      for (const { email, id } of removals) {
        run.expect(recorded.has(`file.revoke ${email} ${id}`), 'a removal has no audit row', `${email} ${id}`);
      }
      const pressed = new Set(
        everyone.flatMap((person) => grantsOf(person).map(({ id }) => `file.grant ${person.email} ${id}`)),
      );
      for (const event of recorded) {
        run.expect(event.startsWith('file.revoke') || pressed.has(event), 'a file was granted with no press', event);
      }
    },
  };
}
