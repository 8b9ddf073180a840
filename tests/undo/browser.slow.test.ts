import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { needs } from '../support/needs.ts';
import { useUndo } from './undoing.ts';

describe('Stop and undo in Chromium', needs('chromium'), () => {
  const world = useUndo({ settings: { DESTRUCTIVE_CALLS: 'ask' } });
  const newTab = useChromium();

  test('cells, a section, a meeting and 30 threads are as before, and a colleague’s later change is left alone', async () => {
    const { broker, add, change } = world;
    const me = await broker.signIn(undefined, { device_hostname: 'laptop' });
    const budget = add({
      name: 'Budget',
      rows: [
        ['Item', 'Cost'],
        ['Desk', 120],
        ['Total', '=SUM(B2:B2)'],
      ],
    });
    const rota = add({ name: 'Rota', rows: [['Monday', 'Early shift']] });
    const notes = add({
      name: 'Launch plan',
      text: '# Goals\nShip **by June**.\n- Test it\n- Sell it\n# Risks\nNone.',
    });
    const event = world.meeting(me, { attendees: [{ email: 'bob@example.com' }] });
    const threads = world.threads(me, 30);
    const state = () => [world.cells(budget), world.document(notes), world.events(me), world.labels(me)];
    const was = state();

    await change(me, 'organize_mail', { threads, remove: ['INBOX'] });
    await change(me, 'write_cells', { file: budget, range: 'B2', values: [[999], [0]] });
    await change(me, 'edit_document', {
      file: notes,
      edits: [{ old: 'Ship **by June**.\n\n- Test it\n- Sell it', new: 'We give up.' }],
    });
    await change(me, 'update_event', { event, start: '2030-01-09T15:00' });
    await change(me, 'write_cells', { file: rota, range: 'B1', values: [['Late shift']] });
    await change(world.colleague, 'write_cells', { file: rota, range: 'B1', values: [['Off']] });
    for (const [index, now] of state().entries()) assert.notDeepEqual(now, was[index]);

    const page = await newTab();
    await page.goto(`${broker.url}/account/activity`);
    await signInAtStandIn(page, me.email);
    await checkPage(page, 'Your activity');
    await page.getByRole('link', { name: /^Move “Review”/ }).click();
    await checkPage(page, /^Move “Review”/);
    await page.goto(broker.url);
    await checkPage(page, 'Your agent');
    await page.getByRole('link', { name: 'Stop and undo laptop' }).click();
    await checkPage(page, 'Stop and undo');

    const plain = await newTab({ javaScriptEnabled: false, storageState: await page.context().storageState() });
    await plain.goto(page.url());
    await plain.getByRole('button', { name: 'Stop and undo 5 changes' }).click();
    assert.match(await plain.getByRole('status').innerText(), /laptop has no access. Undone: 4. Left alone: 1./);
    assert.match(await plain.locator('li.kept').first().innerText(), /Left alone.*restore by hand.*Early shift/s);
    assert.deepEqual(state(), was);
    assert.equal(world.cells(rota)[0].B1.userEnteredValue.stringValue, 'Off');
    assert.equal((await world.rpc(me, 'tools/list')).status, 401);

    await page.context().addCookies(await plain.context().cookies());
    await page.reload();
    await checkPage(page, 'Stopped');
  });
});
