import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { calling, readCells, share, writeCells } from '../support/calls.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { needs } from '../support/needs.ts';
import { fill, inDays, referenceRow } from '../support/seed.ts';
import { refused, someone, useBroker } from '../support/stack.ts';
import { recordsIn } from './browsing.ts';

describe('the console in Chromium', needs('chromium'), () => {
  const broker = useBroker({ policy: { default: 'allow', rules: [{ commands: ['script.push'], effect: 'deny' }] } });
  const { call, made } = calling(broker);
  const newTab = useChromium();

  async function tabAt(path, email, options = {}) {
    const page = await newTab(options);
    await page.goto(broker.url + path);
    await signInAtStandIn(page, email);
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    return page;
  }

  test('with no scripts, an administrator finds who touched a file last week, exports that, and offboards them', async () => {
    const [ann, earlier, other] = [await broker.signIn(), someone(), await broker.signIn()];
    await made(ann, writeCells([[1]]));
    await made(ann, readCells());
    await made(other, readCells('another'));
    await fill(broker.store, 'access_logs', 1, () =>
      referenceRow(earlier, { files: ['budget'], timestamp: inDays(-9) }),
    );

    const page = await tabAt('/admin', 'admin@example.com', { javaScriptEnabled: false });
    await page.getByRole('link', { name: 'All activity' }).click();
    await page
      .getByLabel('File', { exact: true })
      .fill('https://docs.google.com/spreadsheets/d/budget/edit?gid=0#gid=0');
    await page.getByRole('button', { name: 'Last 7 days' }).click();
    const answer = page.locator('#about-file');
    assert.match(await answer.innerText(), new RegExp(`Quarterly budget\\s+Used by the agent of ${ann.email}\\.`));

    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Export CSV' }).click(),
    ]);
    assert.deepEqual(
      recordsIn(readFileSync(await download.path())).map(({ summary }) => summary),
      ['read cells in Quarterly budget at “A1:B2”', 'wrote cells in Quarterly budget at “D1”'].map(
        (deed) => `${ann.email}’s agent ${deed}`,
      ),
    );

    await answer.getByRole('link', { name: ann.email }).click();
    await page.getByRole('link', { name: 'Offboard' }).click();
    await page.getByRole('button', { name: 'Offboard this user' }).click();
    assert.match(await page.getByRole('status').innerText(), /is offboarded/);
    refused(await broker.token(ann), 401, 'invalid_token');
  });

  test("times follow the browser's zone, until the user chooses one", async () => {
    const email = someone();
    await fill(broker.store, 'access_logs', 1, () => referenceRow(email, { timestamp: new Date('2026-03-01T20:00Z') }));
    const page = await tabAt('/account/activity?from=2026-03-02&to=2026-03-02', email, { timezoneId: 'Asia/Tokyo' });
    await page.getByText('05:00').waitFor();
    await page.getByRole('link', { name: 'Change the time zone' }).click();
    await checkPage(page, 'Time zone');
    await page.getByLabel('Show times in').selectOption('America/New_York');
    await page.getByRole('button', { name: 'Save' }).click();
    await page.getByText('Nothing matches these filters').waitFor();
    await page.getByRole('link', { name: 'Clear' }).click();
    await page.getByText('15:00').waitFor();
  });

  test('every page is accessible and fits a phone, empty and full', async () => {
    const newcomer = await tabAt('/account/activity', someone());
    await checkPage(newcomer, 'Your activity');
    await newcomer.goto(broker.url);
    await checkPage(newcomer, 'Your agent');
    for (const text of [
      `npm install -g ${broker.url}/extrasuite-auth.tgz`,
      `login --server ${broker.url}`,
      `${broker.url}/mcp`,
    ])
      assert.ok((await newcomer.innerText('#set-up')).includes(text), text);

    const long = 'w'.repeat(200);
    const user = await broker.signIn(`maria-fernanda.de-la-cruz.${'w'.repeat(30)}@example.com`, {
      device_hostname: long,
    });
    await broker.token(user, 'script.push', { file_url: 'code', file_name: long }, long);
    await call(user, share('budget', { type: 'user', role: 'reader', emailAddress: 'eve@example.org' }));
    const page = await tabAt('/admin/users', 'admin@example.com');
    await checkPage(page, 'Users');
    for (const [path, heading] of [
      [`users/${user.email}`, user.email],
      [`users/${user.email}/revoke?session=${user.hash.slice(0, 16)}`, 'Revoke'],
      ['users/nobody@example.com', 'nobody'],
      ['users/block?person=x', 'Block an address'],
      ['activity?file=code', 'All activity'],
      [`policy?person=${user.email}`, 'Policy'],
    ]) {
      await page.goto(`${broker.url}/admin/${path}`);
      await checkPage(page, heading);
    }
  });
});
