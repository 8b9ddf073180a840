// One person's share of Google's daily quota, so that an agent in a loop cannot use up the company's day.
import { Refusal } from '../../protocol/errors.ts';
import { HIGH_DAILY_REQUESTS, type ToolSpec } from '../../protocol/methods/tool-spec.ts';
import { googleDay, untilNextGoogleDay } from '../../protocol/values/google-day.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { after, DAY } from '../../protocol/values/time.ts';
import { countOf, type DailyRequests, dailyRequests } from '../../store/daily-requests.ts';
import type { Doc, Ref, Write } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';

type Cost = Pick<ToolSpec, 'product' | 'weight'>;

/** With more than this left, racing calls cannot pass the share, so they add to the count without waiting in turn. */
const ROOM_TO_RACE = 2000;

/** For one call. Requests are noted as they are made, and counted in the commit of the audit row. */
export class DailyShare {
  readonly refs: readonly [own: Ref, company: Ref];
  readonly #day: string;
  #own?: DailyRequests;
  #company?: DailyRequests;
  /** By product: made, and not counted yet. */
  readonly #uncounted = new Map<string, number>();
  /** Counted with the audit row, and not made yet. */
  #prepaid: Cost[] = [];

  constructor(
    private readonly broker: RequestBroker,
    private readonly caller: Pick<Caller, 'email' | 'isPerson'>,
  ) {
    this.#day = googleDay(broker.now());
    this.refs = [dailyRequests.ref(`${this.#day}_${sha256Hex(caller.email)}`), dailyRequests.ref(this.#day)];
  }

  /** Takes what a read of `refs` gave. */
  load([own, company]: readonly (Doc | undefined)[]): void {
    [this.#own, this.#company] = [dailyRequests.parse(own), dailyRequests.parse(company)];
  }

  /** Why these requests may not be made, if so. */
  refusal(costs: readonly Cost[]): Refusal | undefined {
    const share = this.broker.settings.DAILY_REQUESTS;
    const totals = this.#with(costs);
    const over = costs.find(({ product }) => countOf(this.#own, product) + (totals.get(product) ?? 0) > share);
    // What the person does at the console is counted, and never refused.
    if (!over || this.caller.isPerson) return undefined;
    const { words, seconds } = untilNextGoogleDay(this.broker.now());
    return new Refusal(
      'rate_limited',
      `The agents of ${this.caller.email} have used their share of today's requests to ${over.product}, which is ${share}. Nothing was done. ${words}. An administrator can raise DAILY_REQUESTS.`,
      { retryAfter: seconds },
    );
  }

  /** Call it before each request. It gives a refusal in place of noting one that is over the share. */
  spend(cost: Cost): Refusal | undefined {
    const paid = this.#prepaid.findIndex(({ product, weight }) => product === cost.product && weight === cost.weight);
    if (paid >= 0) return void this.#prepaid.splice(paid, 1);
    const refusal = this.refusal([cost]);
    if (!refusal) this.#uncounted.set(cost.product, (this.#uncounted.get(cost.product) ?? 0) + cost.weight);
    return refusal;
  }

  /** Counts what was made, and the `coming` requests. Near the share's end, it holds only if nobody counted meanwhile. */
  writes(coming: readonly Cost[] = []): Write[] {
    const added = [...this.#with(coming)];
    if (added.length === 0) return [];
    const [own, company] = this.refs;
    const fields = { day: this.#day, expires_at: after(this.broker.now(), 2 * DAY) };
    const mine = { ...fields, email: this.caller.email };
    const sums = Object.fromEntries(added.map(([product, more]) => [product, countOf(this.#own, product) + more]));
    const mayRace =
      coming.length === 0 || Math.max(...Object.values(sums)) + ROOM_TO_RACE < this.broker.settings.DAILY_REQUESTS;
    const counted: Write = mayRace
      ? { op: 'merge', ref: own, fields: mine, add: Object.fromEntries(added) }
      : this.#own
        ? { op: 'update', ref: own, fields: sums, version: this.#own.version }
        : { op: 'create', ref: own, fields: { ...mine, ...sums } };
    // The company's count serves only the alert. It stops there, so that everyone's calls do not queue at one document.
    const reported = this.#company?.reported ?? [];
    const watched = added.filter(([product]) => !reported.includes(product));
    if (watched.length === 0) return [counted];
    const high = this.#newlyHigh(coming).map(([product]) => product);
    const marked = high.length > 0 ? { ...fields, reported: [...reported, ...high] } : fields;
    return [counted, { op: 'merge', ref: company, fields: marked, add: Object.fromEntries(watched) }];
  }

  /** Call it once `writes(coming)` is committed. */
  committed(coming: readonly Cost[] = []): void {
    const added = [...this.#with(coming)];
    for (const [product, requests] of this.#newlyHigh(coming)) {
      this.broker.log('warning', 'daily_quota_high', { product, requests });
    }
    const sums = Object.fromEntries(added.map(([product, more]) => [product, countOf(this.#own, product) + more]));
    const fields = { day: this.#day, expires_at: this.broker.now(), ...this.#own, ...sums };
    this.#own = dailyRequests.parse({ ...this.refs[0], version: '', fields });
    this.#uncounted.clear();
    this.#prepaid = [...coming];
  }

  /** Counts the requests made since the audit row: a second try, or an answer sent again. */
  async settle(): Promise<void> {
    const writes = this.writes();
    if (writes.length === 0) return;
    this.committed();
    await this.broker.store
      .commit(writes)
      .catch(() => this.broker.log('warning', 'requests_not_counted', { email: this.caller.email }));
  }

  /** Racing calls can carry the count past the line unawares. Then the next call reports it. */
  #newlyHigh(coming: readonly Cost[]): [product: string, requests: number][] {
    return [...this.#with(coming)]
      .map(([product, more]): [string, number] => [product, countOf(this.#company, product) + more])
      .filter(([product, requests]) => requests >= HIGH_DAILY_REQUESTS && !this.#company?.reported.includes(product));
  }

  #with(costs: readonly Cost[]): Map<string, number> {
    const totals = new Map(this.#uncounted);
    for (const { product, weight } of costs) totals.set(product, (totals.get(product) ?? 0) + weight);
    return totals;
  }
}
