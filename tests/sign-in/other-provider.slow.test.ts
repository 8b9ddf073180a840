import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { describe, test } from 'node:test';
import Provider from 'oidc-provider';
import { listen } from '../../scripts/loopback-server.ts';
import { useChromium } from '../support/chromium.ts';
import { createCli } from '../support/cli.ts';
import { needs } from '../support/needs.ts';
import { startBroker } from '../support/stack.ts';

describe('with oidc-provider, which we did not write', needs('chromium'), () => {
  const newTab = useChromium();

  for (const [where, conformIdTokenClaims] of [
    ['the user info', true],
    ['the ID token', false],
  ]) {
    test(`sign-in, a rename and a new owner work with the address in ${where}`, async (t) => {
      const server = createServer();
      const issuer = await listen(server);
      t.after(() => issuer.stop());
      const secret = 'a secret: with+signs%';
      const broker = await startBroker({
        settings: { OIDC_ISSUER: issuer.url, GOOGLE_CLIENT_ID: 'broker', GOOGLE_CLIENT_SECRET: secret },
      });
      t.after(() => broker.stop());
      let name = 'Ann';
      const provider = new Provider(issuer.url, {
        clients: [{ client_id: 'broker', client_secret: secret, redirect_uris: [`${broker.url}/api/auth/callback`] }],
        claims: { email: ['email', 'email_verified'] },
        conformIdTokenClaims,
        pkce: { required: () => true },
        findAccount: (_, sub) => ({
          accountId: sub,
          claims: () => ({ sub, email: `${name}@Example.com`, email_verified: true }),
        }),
      });
      server.on('request', provider.callback());

      const cli = createCli({ EXTRASUITE_SERVER_URL: broker.url });
      const { url, done } = await cli.startLogin();
      const page = await newTab();
      await page.goto(url.href);
      await page.fill('[name=login]', 'Ann');
      await page.fill('[name=password]', 'any');
      await page.getByRole('button', { name: 'Sign-in' }).click();
      await page.getByRole('button', { name: 'Continue' }).click();
      assert.equal((await done).code, 0);
      const { stdout } = await cli.ok(['token', 'gmail.read', '--reason', 'r']);
      assert.equal(broker.google.world.liveToken(stdout.trim()).email, 'ann@example.com');
      assert.deepEqual((await broker.docs('users'))[0].identities, [{ issuer: issuer.url, sub: 'Ann' }]);

      // The provider renames her, and later gives the new address to someone else.
      const [{ service_account_email: account }] = await broker.docs('users');
      async function signInAgain(login) {
        const tab = await newTab();
        await tab.context().clearCookies();
        await tab.goto(`${broker.url}/api/token/auth`);
        await tab.fill('[name=login]', login);
        await tab.fill('[name=password]', 'any');
        await tab.getByRole('button', { name: 'Sign-in' }).click();
        await tab.getByRole('button', { name: 'Continue' }).click();
        await tab.waitForURL(`${broker.url}/api/auth/callback*`);
        return tab.locator('body').innerText();
      }
      name = 'Ann.Lee';
      const { json: renamed } = await broker.exchange(/[\w-]{43}/.exec(await signInAgain('Ann'))[0]);
      assert.deepEqual([renamed.email, renamed.service_account_email], ['ann.lee@example.com', account]);
      assert.deepEqual(await broker.docs('session_tokens', { email: 'ann@example.com', revoked_at: null }), []);
      assert.match(await signInAgain('Another'), /must reset it/);
      assert.equal((await broker.token(renamed)).status, 401);
    });
  }
});
