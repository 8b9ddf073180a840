// Reads a change back from its page, and reaches the stand-in as a colleague would.
import assert from 'node:assert/strict';
import { scopeUrl } from '../../shared/protocol/scopes.ts';

export const plain = (markup) =>
  markup
    .replace(/<span class="unseen">.*?<\/span>|<summary>.*?<\/summary>/g, '')
    .replace(/<[^>]*>/g, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

export const titleOf = ({ text }) => plain(/<h1>(.*?)<\/h1>/s.exec(text)[1]);

/** What a person reads without opening "Details". */
export const openWords = ({ text }) =>
  plain(
    text
      .replace(/^.*<main>|<details><summary>Details.*?<\/details>|<script>.*/gs, '')
      .replace(/<\/(?:d[dt]|div|t[dh]|h\d|p|small)>/g, ' '),
  );

export const marked = ({ text }, tag) =>
  [...text.matchAll(new RegExp(`<${tag}>(.*?)</${tag}>`, 'gs'))].map(([, inner]) => plain(inner));

/** Each box of the change, as markup: its heading, and the rest. */
export const boxesOf = ({ text }) =>
  text
    .slice(text.indexOf('<div class="change">'), text.indexOf('<dt>File'))
    .split(/<div class="part[^>]*>/)
    .slice(1)
    .map((box) => ({
      where: plain(box.slice(0, box.indexOf('</div>'))),
      markup: box.slice(box.indexOf('</div>') + 6),
    }));

export function asColleague(broker) {
  async function send(path, body) {
    const token = broker.google.world.issueToken('bob@example.com', [scopeUrl('drive')], 3600);
    const response = await fetch(new URL(path, broker.google.url), {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    return { ok: response.ok, json: await response.json() };
  }
  const textIn = (content = []) =>
    content
      .map(({ paragraph, table }) =>
        table
          ? table.tableRows.flatMap((row) => row.tableCells.map((cell) => textIn(cell.content))).join('')
          : (paragraph?.elements
              .map(({ textRun, pageBreak }) => textRun?.content ?? (pageBreak ? '[page break]' : '[object]'))
              .join('') ?? ''),
      )
      .join('');
  const edit = async (id, ...requests) => (await send(`/v1/documents/${id}:batchUpdate`, { requests })).ok;
  return {
    edit,
    get: async (path) => (await send(path)).json,
    type: async (id, index, text) => assert.ok(await edit(id, { insertText: { location: { index }, text } })),
    document: async (id) => (await send(`/v1/documents/${id}`)).json,
    text: async (id) => textIn((await send(`/v1/documents/${id}`)).json.body.content),
    changeSheet: async (id, ...requests) => (await send(`/v4/spreadsheets/${id}:batchUpdate`, { requests })).ok,
    cells: async (id, sheet = 'Sheet1') =>
      (await send(`/v4/spreadsheets/${id}/values/${sheet}?valueRenderOption=FORMULA`)).json.values ?? [],
  };
}
