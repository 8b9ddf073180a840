import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { CALLBACK, signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { needs } from '../support/needs.ts';
import { useBroker } from '../support/stack.ts';
import { doc, GRANTED } from './granting.ts';

describe('granting files in a browser, where Google refuses agent accounts', needs('chromium'), () => {
  const broker = useBroker({ settings: GRANTED });
  const newTab = useChromium();
  const { use, fails } = usingMcp(broker);

  test('the agent’s next call follows each grant and each removal', async () => {
    const files = [
      doc('tea', { name: 'Tea suppliers' }),
      doc('cups', { name: 'Tea cups', owner: 'dana@example.org' }),
      doc('plan', { name: 'Launch plan' }),
    ];
    broker.google.control({ plainAccounts: false, files });
    const page = await newTab();
    const press = (name) => page.getByRole('button', { name }).click();

    const flow = await signingIn(broker).begin();
    await page.route(`${CALLBACK}*`, (route) => route.fulfill({ body: 'Connected' }));
    await page.goto(flow.url);
    await signInAtStandIn(page, 'ann@example.com');
    await page.getByRole('group', { name: 'In the files that you grant' }).waitFor();
    const [back] = await Promise.all([page.waitForRequest(`${CALLBACK}*`), press('Allow')]);
    const code = new URL(back.url()).searchParams.get('code');
    const agent = (await signingIn(broker).exchange({ ...flow, code })).json.access_token;

    const tab = await page.context().newPage();
    tab.violations = [];
    const click = (name) => tab.getByRole('button', { name }).click();
    const approved = () => tab.getByRole('heading', { name: /^Approved/ }).waitFor();
    async function asks(tool, input, heading) {
      await tab.goto(/http\S+/.exec(await fails(agent, tool, input))[0]);
      await checkPage(tab, heading);
    }

    const read = { file: 'https://docs.google.com/document/d/plan/edit' };
    await asks('read_file', read, 'Let your agent read this file?');
    await click('Allow reading');
    await approved();
    assert.match(await use(agent, 'read_file', read), /Plum/);

    const edit = { ...read, edits: [{ old: 'Plum', new: 'Pear' }] };
    await asks('edit_document', edit, 'Let your agent edit this file?');
    await click('Allow editing');
    await approved();
    assert.match(await use(agent, 'edit_document', edit), /Pear/);

    await tab.goto(`${broker.url}/account/files`);
    await tab.getByLabel('Link to a file or folder').fill('https://drive.google.com/drive/folders/team');
    await click('Grant');
    await tab.getByText('Granted. Your agent can use it now.').waitFor();
    assert.match(await use(agent, 'read_file', { file: 'budget' }), /,/);

    await asks('ask_for_files', { query: 'Tea' }, 'Which files may your agent read?');
    assert.equal(await tab.getByRole('checkbox', { checked: true }).count(), 0);
    await tab.getByLabel('Tea suppliers').check();
    await click('Allow the ticked files');
    await approved();
    const found = await use(agent, 'search_drive', { query: 'Tea' });
    assert.deepEqual([found.includes('Tea suppliers'), found.includes('Tea cups')], [true, false]);

    await tab.goto(`${broker.url}/account/files`);
    await checkPage(tab, 'Your files');
    await click('Remove Launch plan');
    await tab.getByText(/^Removed\./).waitFor();
    assert.match(await fails(agent, 'read_file', read), /^approval_required/);
    await tab.goto(`${broker.url}/account/activity`);
    await tab.getByText(/removed the grant of Launch plan/).waitFor();
  });
});
