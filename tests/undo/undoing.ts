import assert from 'node:assert/strict';
import { before } from 'node:test';
import { tabsView } from '../../scripts/stand-in/editors/docs/view.ts';
import { enteredData } from '../../scripts/stand-in/editors/sheets/view.ts';
import { browsing } from '../console/browsing.ts';
import { usingMcp } from '../support/mcp.ts';
import { useBroker } from '../support/stack.ts';
import { looksOf } from './looks.ts';

export const UNDO = { AGENT_ACCESS: 'calls,mcp', UPSTREAM: 'mcp', UNDO_HOURS: '24' };

const plain = (value) =>
  JSON.parse(
    JSON.stringify(value, (_, inner) =>
      inner && JSON.stringify(inner, undefinedIfBare) === undefined ? undefined : inner,
    ) ?? '{}',
  );
const undefinedIfBare = (_, inner) =>
  typeof inner === 'object' &&
  inner &&
  !Array.isArray(inner) &&
  Object.values(inner).every((one) => undefinedIfBare('', one) === undefined)
    ? undefined
    : inner;

let things = 0;

/** A broker that keeps changes, for the enclosing `describe`. What Google holds is read from the stand-in itself. */
export function useUndo({ settings = {}, ...options } = {}) {
  const broker = useBroker({ settings: { ...UNDO, ...settings }, ...options });
  const mcp = usingMcp(broker);
  const pages = browsing(broker);
  const control = (knobs) => broker.google.control(knobs);
  const file = (id) => broker.google.company.drive.files.get(id);

  async function run(who, name, input) {
    const { json, text } = await mcp.rpc(who, 'tools/call', { name, arguments: { reason: 'A test', ...input } });
    assert.ok(json?.result, text);
    const { content, isError = false, _meta } = json.result;
    return { text: content[0].text, isError, change: _meta?.['extrasuite/change'], error: _meta?.['extrasuite/error'] };
  }

  const world = {
    broker,
    ...mcp,
    ...pages,
    control,
    run,
    colleague: undefined,
    /** The id of the change that a tool makes. */
    async change(who, name, input) {
      const { text, isError, change } = await run(who, name, input);
      assert.ok(!isError && change && text.includes(change), text);
      return change;
    },
    add(facts) {
      const id = `file${++things}`;
      control({ files: [{ id, name: 'Plans', ...facts }] });
      return id;
    },
    meeting({ email }, facts = {}) {
      const id = `meeting${++things}`;
      const [start, end] = ['10', '11'].map((hour) => ({
        dateTime: `2030-01-07T${hour}:00:00+01:00`,
        timeZone: 'Europe/Berlin',
      }));
      control({ events: { [email]: [{ id, summary: 'Review', start, end, ...facts }] } });
      return id;
    },
    threads({ email }, count, labelIds = ['INBOX']) {
      const ids = Array.from({ length: count }, () => `thread${++things}`);
      const raw = `From: bob@example.com\r\nTo: ${email}\r\nSubject: Hello\r\n\r\nHello`;
      control({ messages: { [email]: ids.map((threadId) => ({ threadId, labelIds, raw })) } });
      return ids;
    },

    /** By sheet and address: each cell's value or formula, and its formats. */
    cells: (id) =>
      file(id).tabs.map(({ title, rows, properties }) => ({
        title,
        frozen: properties.gridProperties?.frozenRowCount ?? 0,
        ...plain(
          Object.fromEntries(
            rows.flatMap((row = [], down) =>
              row.map((cell, across) => [`${String.fromCharCode(65 + across)}${down + 1}`, enteredData(cell)]),
            ),
          ),
        ),
      })),
    json: (id) => JSON.parse(JSON.stringify({ tabs: tabsView(file(id).document) })),
    document: (id) => looksOf(world.json(id)),
    events({ email }) {
      const calendar = broker.google.company.calendarOf(email);
      const live = [...calendar.events.values()].filter(({ status }) => status !== 'cancelled');
      return live.map(({ id, summary, description, location, start, end, attendees = [] }) => ({
        id,
        texts: [summary, description, location].map((text) => text ?? ''),
        times: [start, end].map(({ date, dateTime, timeZone }) => date ?? [Date.parse(dateTime), timeZone]),
        guests: attendees.map((guest) => `${guest.email} ${guest.responseStatus ?? 'needsAction'}`).sort(),
      }));
    },
    labels: ({ email }) =>
      [...broker.google.company.mailboxOf(email).messages.values()].map(({ labelIds }) => labelIds.toSorted()),

    /** The Workspace requests that Google carried out during `work`. */
    async sent(work) {
      const earlier = broker.google.calls.length;
      await work();
      return broker.google.calls.slice(earlier).flatMap(({ method, ran }) => (ran ? method : []));
    },

    /** Presses the first Undo or Stop button of a page, and posts again as a browser does on a 307. */
    async press(who, path) {
      const { text } = await pages.open(who, path);
      const csrf_token = /action="\/account\/undo"><input type="hidden" name="csrf_token" value="([^"]+)"/.exec(
        text,
      )?.[1];
      assert.ok(csrf_token, `${path} has no button`);
      let [answer, rounds] = [{ status: 307, headers: new Headers({ location: '/account/undo' }) }, 0];
      for (; answer.status === 307; rounds++)
        answer = await who.browser.step(broker.url + answer.headers.get('location'), { csrf_token });
      assert.equal(answer.status, 303, answer.text);
      return { ...(await pages.open(who, answer.headers.get('location'))), rounds };
    },
  };
  before(async () => void (world.colleague = await broker.signIn()));
  return world;
}

export const stopPath = ({ hash }) => `/account/stop?device=${hash}`;
export const changePath = (change) => `/account/changes/${change}`;
