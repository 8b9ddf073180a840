// Three ways to read the same cells: with a token, by a checked call, and by an MCP tool.
import * as v from 'valibot';
import { TokenReply } from '../../shared/protocol/replies.ts';
import { startDelay } from './delay.ts';
import { inTurns, median, ratio, timed } from './result.ts';
import { ask, askToken, load, type Measurement, type Rig, type Running, sessionsFor } from './rig.ts';
import { REASON, useTool } from './tools.ts';

const [SHEET, RANGE, CELL] = ['bench-sheet', 'A1:J20', 'Cell 19.9'];

export type Read = (target: Running, session: string) => Promise<unknown>;

export function addSheet({ stack, account }: Rig): string {
  const rows = Array.from({ length: 20 }, (_, row) =>
    Array.from({ length: 10 }, (_, column) => `Cell ${row}.${column}`),
  );
  stack.google.control({
    files: [{ id: SHEET, rows, permissions: [{ type: 'user', role: 'writer', emailAddress: account }] }],
  });
  return SHEET;
}

function expectCells(answer: unknown): void {
  const text = JSON.stringify(answer);
  if (!text.includes(CELL)) throw new Error(`A read did not give the cells: ${text.slice(0, 300)}`);
}

export const checkedRead: Read = async ({ url }, session) => {
  const call = {
    method: 'sheets.spreadsheets.values.get',
    params: { spreadsheetId: SHEET, range: RANGE },
    reason: REASON,
  };
  expectCells(await ask(`${url}/api/call`, 'POST', session, call));
};

export const mcpRead: Read = async (target, session) => {
  const call = { method: 'sheets.spreadsheets.values.get', params: { spreadsheetId: SHEET, range: RANGE } };
  await useTool(target, session, 'google_read', call, new RegExp(CELL));
};

const readWithToken =
  (google: string): Read =>
  async (target, session) => {
    const [credential] = v.parse(TokenReply, await askToken(target, session)).credentials;
    expectCells(await ask(`${google}/v4/spreadsheets/${SHEET}/values/${RANGE}`, 'GET', credential?.token ?? ''));
  };

export const warmReads: Measurement = async (rig, size) => {
  addSheet(rig);
  const delay = await startDelay(rig.stack.emulatorHost ?? '', 10);
  try {
    const [session, others] = [await rig.session(), await sessionsFor(rig, 10)];
    const ways = { token: readWithToken(rig.stack.google.url), call: checkedRead, mcp: mcpRead };
    const sides: (() => Promise<number>)[] = [];
    for (const [name, read] of Object.entries(ways)) {
      const target = await rig.launch(name, { storeHost: delay.host });
      await load(target, others, size(1000), read);
      sides.push(() => timed(() => read(target, session)));
    }
    rig.stack.google.control({ faults: [{ lagMs: 50 }] });
    const [token = NaN, call = NaN, mcp = NaN] = (await inTurns(size(100), sides)).map(median);
    return [
      ratio('A warm checked read, against a token and then Google', ['≤', 0.75], call, token, 'ms'),
      ratio('A warm MCP read, against its checked call', ['≤', 1.1], mcp, call, 'ms'),
    ];
  } finally {
    delay.stop();
  }
};
