// A copy, a share or an invitation passes on content that the call itself does not hold. Its approval is for that content
// as it was, so an agent must not be able to change it between the answer and the sending.
import { Refusal, unavailable } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { lastWrites } from '../../store/held-calls.ts';
import { Conflict, type Write } from '../../store/store.ts';
import { digestOf, type PassedOn } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import { backoff } from '../retry.ts';
import type { Examined } from './call-question.ts';

/** Longer than any request. */
const FROZEN_FOR = MINUTE;
const KEPT_FOR = 60 * MINUTE;

const keyOf = ({ email }: Examined, thing: string): string => sha256Hex(`${email} ${thing}`);

/** One date of a series has the series' id, then `_` and its time. */
const eventKey = (id: string): string => `event ${id.split('_', 1).join()}`;

function filesPassedOn({ call, survey }: Examined): string[] {
  return call.method.id === 'drive.permissions.create' ? [String(call.params.fileId)] : [...survey.sources].sort();
}

function thingsPassedOn(examined: Examined): string[] {
  const { event, invitesAnew } = examined;
  return [...filesPassedOn(examined), ...(event && invitesAnew ? [eventKey(event.id)] : [])];
}

/** What a write leaves on the things that it changes. */
export interface Marking {
  readonly keys: readonly string[];
  readonly mark: string;
}

interface Content extends PassedOn {
  /** What `digest` will be once this is committed. */
  digestAfter(marking: Marking): string;
}

/** Undefined if the call passes nothing on. */
export async function passedOn(broker: RequestBroker, examined: Examined): Promise<Content | undefined> {
  const ids = thingsPassedOn(examined).map((thing) => keyOf(examined, thing));
  if (ids.length === 0) return undefined;
  const [docs, files] = await Promise.all([
    broker.store.read(ids.map((id) => lastWrites.ref(id))),
    Promise.all(filesPassedOn(examined).map((id) => examined.lookUp.file(id))),
  ]);
  const [stamps, now] = [docs.map((doc) => lastWrites.parse(doc)), broker.now()];
  // Another call is passing it on just now. This one is decided again in a moment.
  if (stamps.some((stamp) => stamp?.frozen_until && stamp.frozen_until > now)) throw new Conflict();
  const frozen = { frozen_until: after(now, FROZEN_FOR), expires_at: after(now, KEPT_FOR) };
  const { summary, description, location, attachments } = examined.event ?? {};
  // Google's time of change lags, so the broker keeps its own mark too. Google's also covers what a token wrote.
  const digestAfter = ({ keys, mark }: Marking): string =>
    digestOf([
      ids.map((id, index) => (keys.includes(id) ? mark : (stamps[index]?.mark ?? ''))),
      files.map((file) => (file instanceof Refusal ? '' : file.modifiedTime)),
      [summary, description, location, attachments],
    ]);
  return {
    digest: digestAfter({ keys: [], mark: '' }),
    digestAfter,
    freeze: ids.map((id, index) => {
      const stamp = stamps[index];
      return stamp ? lastWrites.change(stamp, frozen) : lastWrites.create(id, { ...frozen, mark: '' });
    }),
    // If this fails, the time runs out.
    thaw: () => broker.store.commit(ids.map((id) => lastWrites.update(id, { frozen_until: null }))).catch(() => {}),
  };
}

/**
 * For what a write changes. A file's folder counts too, since sharing that passes the file on. An invitation changes
 * the event that it passes on. With `isFrozen` it was approved for that event, and must not wait for its own freeze.
 */
export async function markingOf(examined: Examined, isFrozen: boolean): Promise<Marking> {
  const { call, survey, lookUp, event } = examined;
  if (call.method.access === 'read') return { keys: [], mark: '' };
  const folders = (await lookUp.knownFiles(survey.targets)).flatMap((file) => file?.parents ?? []);
  const isShare = call.method.id === 'drive.permissions.create';
  const things = new Set([...(isShare ? [] : [...survey.targets, ...folders]), ...(event ? [eventKey(event.id)] : [])]);
  const spared = ['root', ...(isFrozen ? thingsPassedOn(examined) : [])];
  const keys = [...things].filter((thing) => !spared.includes(thing)).map((thing) => keyOf(examined, thing));
  return { keys, mark: randomSecret() };
}

export function markChanged({ now }: RequestBroker, { keys, mark }: Marking): Write[] {
  const fields = { mark, expires_at: after(now(), KEPT_FOR) };
  return keys.map((key) => ({ op: 'merge', ref: lastWrites.ref(key), fields }));
}

/** Call it after the marks are committed. Then either an approved call sees the mark, or this write sees its freeze. */
export async function untilThawed(broker: RequestBroker, keys: readonly string[]): Promise<Refusal | undefined> {
  for (const wait = backoff(broker, 100, 1000); keys.length > 0;) {
    const docs = await broker.store.read(keys.map((key) => lastWrites.ref(key))).catch(() => undefined);
    if (docs?.every((doc) => (lastWrites.parse(doc)?.frozen_until ?? 0) <= broker.now())) break;
    if (!docs || !(await wait()))
      return unavailable('An approved call may be passing this content on. Nothing was done. Try again.');
  }
  return undefined;
}
