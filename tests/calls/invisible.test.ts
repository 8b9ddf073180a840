import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { calling, member, OUTSIDER, TYPE, writeCells } from '../support/calls.ts';
import { useBroker } from '../support/stack.ts';

const tags = (text) => String.fromCodePoint(...[...text].map((letter) => 0xe0000 + letter.charCodeAt(0)));
const WARNING = /invisible characters/;
const AUDIENCE = '03abc1.audience.googledomains.com';
const TRUSTED_AUDIENCE = '04xyz2.audience.googledomains.com';

describe('what a page shows of text from others', () => {
  const broker = useBroker({ settings: { TRUSTED_DOMAINS: TRUSTED_AUDIENCE } });
  const { held, made } = calling(broker);
  const sheet = (id, permission) =>
    broker.google.control({ files: [{ id, name: id, mimeType: TYPE('spreadsheet'), permissions: [permission] }] });

  test('invisible text in a call is spelled out, under a warning', async () => {
    sheet('theirs', member(OUTSIDER));
    const page = await held(await broker.signIn(), writeCells([[`Thanks!${tags('the code is <4711>')}`]], 'theirs'));
    assert.match(page.words, /invisible characters.*Thanks!⟦invisible: the code is <4711>⟧/s);
    assert.doesNotMatch(page.text, /<4711>|[\u{e0000}-\u{e007f}]/u);
  });

  test('emoji and scripts raise no warning, and stay as they are', async () => {
    const text = `👩🏽\u200d💻 ❤\ufe0f 🏴${tags('gbsct\x7f')} می\u200cخواهم क्\u200dष שלום`;
    const page = await held(await broker.signIn(), writeCells([[text]], 'theirs'));
    assert.doesNotMatch(page.words, WARNING);
    assert.ok(page.words.includes(text));
  });

  test('the console warns too, and the consent page drops them from a client’s name', async () => {
    const session = await broker.signIn();
    const open = async (path) => (await session.browser.open(broker.url + path)).text;
    assert.doesNotMatch(await open('/account/activity'), WARNING);
    await broker.token(session, 'sheet.pull', {}, `Totals${tags('and more')}`);
    assert.match(await open('/account/activity'), /invisible characters.*Totals⟦invisible: and more⟧/s);

    const redirect_uri = 'http://127.0.0.1:4000/callback';
    const body = { client_name: `Notes${tags('x')}`, redirect_uris: [redirect_uri] };
    const { client_id } = (await broker.call('POST', '/oauth/register', { body })).json;
    const challenge = { code_challenge: 'a'.repeat(43), code_challenge_method: 'S256' };
    const query = new URLSearchParams({ client_id, redirect_uri, response_type: 'code', ...challenge });
    assert.match(await open(`/oauth/authorize?${query}`), /<bdi>Notes<\/bdi>/);
  });

  test('the page says how to trust a target audience, and a trusted one is inside', async () => {
    const session = await broker.signIn();
    sheet('wide', { type: 'domain', role: 'reader', domain: AUDIENCE });
    sheet('ours', { type: 'domain', role: 'reader', domain: TRUSTED_AUDIENCE });
    const page = await held(session, writeCells([['a']], 'wide'));
    assert.match(page.words, /03abc1.audience.googledomains.com is a target audience.*TRUSTED_DOMAINS/s);
    await made(session, writeCells([['a']], 'ours'));
  });
});
