import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { serveOn } from '../../scripts/loopback-server.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { createCli } from '../support/cli.ts';
import { needs } from '../support/needs.ts';
import { refused, someone, useBroker } from '../support/stack.ts';

describe('in Chromium', needs('chromium'), () => {
  const broker = useBroker({ policy: { default: 'allow', rules: [{ commands: ['gmail.compose'], effect: 'ask' }] } });
  const withNotice = useBroker({
    settings: { LOGIN_NOTICE: 'What your agent does is recorded.\nUse it for company work only.' },
  });
  const newTab = useChromium();

  async function login(page, cli, email, args = [], server = broker.url) {
    const running = await cli.startLogin(['--server', server, ...args]);
    await page.goto(running.url.href);
    if (email) await signInAtStandIn(page, email);
    return running;
  }

  async function accountPage(email) {
    const page = await newTab();
    await page.goto(broker.url);
    await checkPage(page, 'Your AI agent');
    await page.getByRole('link', { name: 'Sign in' }).click();
    await signInAtStandIn(page, email);
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    return page;
  }

  test('sign-in, the cookie shortcut and headless sign-in each give the CLI a session', async () => {
    const [page, email] = [await newTab(), someone()];
    assert.equal((await (await login(page, createCli(), email)).done).code, 0);
    await checkPage(page, /signed in/i);

    broker.google.calls.length = 0;
    assert.equal((await (await login(page, createCli())).done).code, 0);
    const headless = await login(page, createCli(), undefined, ['--headless']);
    await checkPage(page, 'Your sign-in code');
    assert.match(await page.innerText('main'), /Never give this code to anyone else/);
    await page.getByRole('button', { name: 'Copy' }).click();
    await page.getByText('Copied').waitFor();
    assert.equal(await page.evaluate('navigator.clipboard.readText()'), await page.innerText('#auth-code'));
    headless.child.stdin.end(`${await page.innerText('#auth-code')}\n`);
    assert.equal((await headless.done).code, 0);
    assert.deepEqual(broker.google.calls, []);
    assert.equal((await broker.docs('session_tokens', { email })).length, 3);
  });

  test('a refusal reaches the CLI, or is shown as a page', async () => {
    const page = await newTab();
    const { code, stderr } = await (await login(page, createCli(), 'ann@example.org')).done;
    assert.deepEqual([code, /not in a domain/.test(stderr)], [6, true]);
    await checkPage(page, /./);
    await page.goto(`${broker.url}/api/token/auth`);
    await signInAtStandIn(page, 'ann@example.org');
    await checkPage(page, 'Access refused');
  });

  test('the notice leads on to the CLI', async () => {
    const page = await newTab();
    const { done } = await login(page, createCli(), someone(), [], withNotice.url);
    await checkPage(page, 'Before you continue');
    await page.getByRole('button', { name: 'Accept' }).click();
    assert.equal((await done).code, 0);
  });

  test('an ask command waits, the user approves, and the CLI gets its token', async () => {
    const [cli, email] = [createCli({ EXTRASUITE_SERVER_URL: broker.url }), someone()];
    await cli.login(email);
    const waiting = cli.start([
      'token',
      'gmail.compose',
      '--wait',
      '--reason',
      'Send Bo the summary',
      '--context',
      'recipients=bo@example.com',
    ]);
    const page = await newTab();
    await page.goto(await waiting.shows(/http\S+\/approvals\/[0-9a-f]{64}/));
    await signInAtStandIn(page, email);
    await checkPage(page, /draft a mail/);
    assert.match(await page.innerText('main'), /Send Bo the summary.*bo@example.com.*Asked from.*send mail/s);
    await page.getByRole('button', { name: 'Approve once' }).click();
    await checkPage(page, 'Approved');
    assert.equal(broker.google.world.liveToken((await waiting.done).stdout.trim()).email, email);
  });

  test('the account page shows hostile text as text, revokes a device and signs out', async () => {
    const hostile = '<img src=x onerror="document.title=1">=1+1\u001b[2J\u202egpj.exe';
    const shown = '<img src=x onerror="document.title=1">=1+1\\u001b[2J\\u202egpj.exe';
    const session = await broker.signIn(someone(), { device_hostname: hostile });
    await broker.token(session, 'sheet.pull', { file_name: hostile }, hostile);
    await broker.token(session, 'gmail.compose', { subject: hostile }, hostile);
    const page = await accountPage(session.email);
    await checkPage(page, 'Your agent');
    assert.equal(await page.innerText('#agent-address'), session.service_account_email);
    for (const part of ['#approvals', '#devices', '#activity'])
      assert.ok((await page.innerText(part)).includes(shown), part);
    assert.equal(await page.locator('img').count(), 0);
    await page.locator('#approvals').getByRole('link', { name: 'Review' }).click();
    assert.ok((await page.innerText('dl')).includes(shown));
    await page.goBack();

    await page.getByRole('button', { name: 'Revoke' }).click();
    await checkPage(page, 'Your agent');
    assert.equal((await broker.token(session)).status, 200);
    await page.getByRole('dialog').getByRole('button', { name: 'Revoke access' }).click();
    await page.getByText('No device is signed in').waitFor();
    assert.match(await page.getByRole('status').innerText(), /Access is revoked/);
    refused(await broker.token(session), 401, 'invalid_token');
    const [{ value }] = await page.context().cookies();
    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByRole('link', { name: 'Sign in' }).waitFor();
    assert.match((await broker.call('GET', '/', { headers: { cookie: `__session=${value}` } })).text, />Sign in</);
  });

  test('another site can neither frame the page nor post its form, even knowing the token', async (t) => {
    const session = await broker.signIn();
    const page = await accountPage(session.email);
    const token = await page.locator('[name=csrf_token]').first().inputValue();
    const other = await serveOn(0, async (_, response) => {
      const form = `<form method=post action="${broker.url}/"><input name=csrf_token value="${token}"><button name=revoke value=${session.hash}>Win</button></form>`;
      response.writeHead(200, { 'content-type': 'text/html' }).end(`<iframe src="${broker.url}/"></iframe>${form}`);
    });
    t.after(() => other.stop());
    // Another port of localhost is the same site, so the cookie does go along.
    await page.goto(`http://localhost:${other.port}/`);
    assert.equal(await page.frameLocator('iframe').getByText('Your devices').count(), 0);
    await page.getByText('Win').click();
    await page.getByRole('heading', { name: 'Access refused' }).waitFor();
    assert.equal((await broker.token(session)).status, 200);
  });
});
