// One run of the load: its requests, its count of what happened, and the promises that it saw broken.
import { request as httpRequest } from 'node:http';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { text as textOf } from 'node:stream/consumers';
import { FUNCTIONS } from '../../../functions/manifest.ts';
import { ScriptedBrowser } from '../../../scripts/local/scripted-browser.ts';
import { DEFAULT_ANSWER_SECONDS } from '../../../shared/http/messages.ts';
import { sha256Hex } from '../../../shared/protocol/values/secrets.ts';

export const SEED = process.env.FAULT_SEED || '1';

/** A function's own clock starts when it reads the request, and a busy machine delays that. */
const ON_THE_WAY_MS = 2000;

/** Each use has its own sequence, so that the order in which requests happen to arrive changes no other. */
export function seeded(use) {
  let drawn = 0;
  const random = () => parseInt(sha256Hex(`${SEED} ${use} ${drawn++}`).slice(0, 8), 16) / 2 ** 32;
  return { random, pick: (items) => items[Math.floor(random() * items.length)] };
}

/**
 * Returns a function that gives the time since `started`, less what is the machine's and not the broker's: the start of
 * a function's process, and a stall of this one, which is both client and gateway, on the way there and on the way back.
 */
function brokerClock(host) {
  const { urlOf } = host;
  const starts = [];
  host.urlOf = (name) => {
    const began = performance.now();
    return urlOf(name).finally(() => {
      const lasted = performance.now() - began;
      if (lasted > 100) starts.push({ began, lasted });
    });
  };
  const stalls = monitorEventLoopDelay();
  stalls.enable();
  return (started) => {
    const starting = starts.reduce((most, { began, lasted }) => (began >= started ? Math.max(most, lasted) : most), 0);
    return performance.now() - started - starting - (2 * stalls.max) / 1e6;
  };
}

/** Like `broker.call`, for less CPU than `fetch` takes. Google's garbage is passed on as JSON, so `json` may be absent. */
async function call(url, method, { session = undefined, body = undefined, headers = {} } = {}) {
  const all = {
    ...(session && { authorization: `Bearer ${session.session_token ?? session}` }),
    ...(body !== undefined && { 'content-type': 'application/json' }),
    ...headers,
  };
  const response = await new Promise((resolve, reject) => {
    httpRequest(url, { method, headers: all, family: 4 }, resolve)
      .on('error', reject)
      .end(typeof body === 'object' ? JSON.stringify(body) : body);
  });
  const text = await textOf(response);
  const json = text.startsWith('{') ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: new Map(Object.entries(response.headers)), text, json };
}

/** Whether the answer is a function's own. The gateway's says nothing about what was done. */
export const functionOf = ({ headers }) => headers.get('x-extrasuite-function');

export const wordsOn = ({ text }) =>
  text
    .slice(Math.max(0, text.indexOf('<main')))
    .replace(/<[^>]*>/g, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

export class Run {
  sent = 0;
  tally = {};
  /** Each broken promise, with its first few cases. */
  broken = {};
  /** Those that have begun, and those that are over, of the events that can break a connection to the client. */
  breaks = { begun: 0, over: 0 };
  beforeEach = () => {};
  /** Every request, answer and fault, as lines of JSON. */
  journal = [];

  constructor(broker, name) {
    this.name = name;
    this.timeSince = brokerClock(broker.host);
    /** The broker, with every request to it counted and timed. */
    this.broker = {
      ...broker,
      call: (method, path, options) =>
        this.send(() => call(new URL(path, broker.url), method, options), { method, path, body: options?.body }),
    };
  }

  count(what) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }

  note(facts) {
    this.journal.push(JSON.stringify({ at: Date.now(), ...facts }));
  }

  /** `detail` names the call's reason or the person's address, by which the evidence is found. */
  expect(holds, what, detail = '') {
    if (holds || (this.broken[what] ??= []).length >= 3) return;
    this.broken[what].push(detail);
    this.note({ broken: what, detail });
  }

  /** Several requests race for one code, and again while all of them meet a fault. It gives the winner's answer. */
  async race(what, racers, exchange) {
    for (let rounds = 0; rounds < 4; rounds++) {
      const answers = await Promise.all(Array.from({ length: racers }, exchange));
      for (const { status, text } of answers) {
        this.expect([200, 400, 503].includes(status), `the exchange of ${what} was answered ${status}`, text);
      }
      const winners = answers.filter(({ status }) => status === 200);
      this.expect(winners.length <= 1, `${what} was redeemed twice`);
      if (answers.some(({ status }) => status !== 503)) return winners[0]?.json;
    }
    return undefined;
  }

  browser(email) {
    const browser = new ScriptedBrowser({ email });
    const step = browser.step.bind(browser);
    browser.step = (url, form) =>
      String(url).startsWith(this.broker.url)
        ? this.send(() => step(url, form), { email, url, form })
        : step(url, form);
    return browser;
  }

  async send(request, asked) {
    const number = this.sent++;
    this.beforeEach();
    const [started, overBefore] = [performance.now(), this.breaks.over];
    const answer = await request().catch((error) => {
      const isOfConnection = error.code !== undefined || error.cause !== undefined;
      this.expect(isOfConnection && this.breaks.begun > overBefore, 'a connection broke for no cause', error.stack);
      return { status: 503, url: new URL(this.broker.url), headers: new Map(), text: '' };
    });
    const name = functionOf(answer);
    const limit = (FUNCTIONS.find((spec) => spec.name === name)?.answerSeconds ?? DEFAULT_ANSWER_SECONDS) * 1000;
    if (name && performance.now() - started > limit) {
      const took = this.timeSince(started);
      this.expect(took < limit + ON_THE_WAY_MS, 'an answer came after its deadline', `${name}: ${took} ms`);
    }
    const { status, text, headers } = answer;
    const said = (text.startsWith('<') ? wordsOn(answer) : text).slice(0, 700) || headers.get('location');
    this.note({ request: number, ms: Math.round(performance.now() - started), ...asked, by: name, status, said });
    this.count(`answered ${answer.status}`);
    this.count(`by ${name ?? 'the gateway'}`);
    return answer;
  }
}
