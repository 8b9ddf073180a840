// Each kind of approval page in Chromium: accessible, and no wider than a phone.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { calling, member, OUTSIDER, share } from '../support/calls.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { link } from '../support/files.ts';
import { usingMcp } from '../support/mcp.ts';
import { needs } from '../support/needs.ts';
import { useBroker } from '../support/stack.ts';
import { meeting, remove, WRITES } from './calls.ts';

const PLAN = `# Launch plan
This plan covers the spring release.
## Dates
The beta opens in March.
We launch on 12 May, if the review passes.
Support is trained a week earlier.
## Risks
${Array.from({ length: 14 }, (_, index) => `Risk ${index + 1}: the supplier of part ${index + 1} may deliver late, so we keep a second offer open.`).join('\n')}`;

describe('approval pages in Chromium', needs('chromium'), () => {
  const settings = { UPSTREAM: 'mcp', REST_METHODS: 'drive.permissions.create', DESTRUCTIVE_CALLS: 'ask' };
  const broker = useBroker({
    settings,
    policy: { default: 'allow', rules: [{ access: 'write', effect: 'ask' }] },
    memory: true,
  });
  const { call } = calling(broker);
  const { fails } = usingMcp(broker);
  const newTab = useChromium();
  const write = WRITES.mcp;
  let session;
  let page;

  before(async () => {
    session = await broker.signIn('ann@example.com', { device_hostname: 'ann-laptop' });
    broker.google.control({
      files: [{ id: 'plan', name: 'Spring launch', text: PLAN }],
      events: { [session.email]: [meeting('design', 'bob@example.com', 'carol@example.com')] },
    });
    page = await newTab({ timezoneId: 'Europe/Paris' });
    await page.goto(`${broker.url}/api/token/auth?next=/approvals/${'0'.repeat(64)}`);
    await signInAtStandIn(page, session.email);
    await page.waitForURL(/approvals/);
  });

  const reason = 'As you asked';
  const ofCall = (request) => async () => (await call(session, { ...request, reason })).json.approval_url;
  const ofTool = (name, input) => async () => /http\S+/.exec(await fails(session, name, { ...input, reason }))[0];
  const edits = [
    { old: '12 May, if the review passes.', new: '**2 June**.' },
    { old: '', new: 'Marketing starts in April.', section: 'Dates' },
  ];
  const KINDS = [
    [
      'Change the text of “Spring launch” in several places?',
      ofTool('edit_document', { file: link('document', 'plan'), edits }),
    ],
    [/^Remove 1,\d+ characters of text from “Spring launch”\?/, ofCall(write.edit('plan', [remove(158, 1275)]))],
    [
      'Change 3 cells in “Quarterly budget”?',
      ofCall(
        write.cells('budget', 'Sheet1!A4', [
          ['Sales', 2600],
          ['Total', '=SUM(B2:B4)'],
        ]),
      ),
    ],
    [
      'Add 1 row to “Quarterly budget”?',
      ofTool('write_cells', {
        file: link('spreadsheets', 'budget'),
        range: 'Sheet1',
        append: true,
        values: [['Legal', 900]],
      }),
    ],
    [
      'Delete the sheet “Invoices#2” from “Quarterly budget”?',
      ofCall(write.sheet('budget', { deleteSheet: { sheetId: 1 } })),
    ],
    [
      'Invite dana@example.org to “Review”, on Monday 7 January 2030 at 10:00?',
      ofCall(write.invite('Review', 'dana@example.org')),
    ],
    [
      'Move “Design review” to Tuesday 8 January 2030 at 15:00, and change its guests?',
      ofCall(write.move('design', [], OUTSIDER, 'carol@example.com')),
    ],
    ['Cancel “Design review”', ofCall(write.cancel('design'))],
    [
      'Draft a mail to eve@example.org?',
      ofTool('draft_mail', {
        to: [OUTSIDER],
        subject: 'Our offer',
        body: 'Dear Eve,\n\nWe can deliver by June.\n\nAnn',
      }),
    ],
    [
      'Sort all cells from A2 in “Quarterly budget” by column B, descending?',
      ofCall(
        write.sheet('budget', {
          sortRange: {
            range: { sheetId: 0, startRowIndex: 1 },
            sortSpecs: [{ dimensionIndex: 1, sortOrder: 'DESCENDING' }],
          },
        }),
      ),
    ],
    ['Share “Meeting notes” with eve@example.org?', ofCall(share('notes', member(OUTSIDER, 'commenter')))],
    [
      'Archive 1 mail thread?',
      ofCall({ method: 'gmail.unlabel_thread', params: { threadId: 'thread-budget', labelIds: ['INBOX'] } }),
    ],
    [
      'Add the slide “Costs” to “Roadmap”?',
      ofTool('add_slides', { file: link('presentation', 'roadmap'), content: '# Costs\n- Rent is up' }),
    ],
    [
      'Create the document “Agenda” in the folder “Team folder”?',
      ofTool('create_file', { title: 'Agenda', kind: 'document', content: '# Agenda', folder: 'team' }),
    ],
    [
      'Edit a presentation: “Roadmap”?',
      ofCall(write.slides('roadmap', { replaceAllText: { containsText: { text: 'spring' }, replaceText: 'summer' } })),
    ],
  ];

  for (const [title, linkOf] of KINDS) {
    test(String(title), async () => {
      await page.goto(await linkOf());
      await checkPage(page, title);
    });
  }

  test('added text has a frame, and no underline that would make it look like a link', async () => {
    await page.goto(await KINDS[0][1]());
    const look = await page
      .locator('ins')
      .first()
      .evaluate((element) => {
        const { textDecorationLine, borderTopStyle } = element.ownerDocument.defaultView.getComputedStyle(element);
        return [textDecorationLine, borderTopStyle];
      });
    assert.deepEqual(look, ['none', 'solid']);
  });

  test('with no scripts, a folded part opens and the request can be approved', async () => {
    const plain = await newTab({ javaScriptEnabled: false, storageState: await page.context().storageState() });
    await plain.goto(await KINDS[1][1]());
    const last = plain.locator('del', { hasText: 'Risk 13' });
    assert.equal(await last.isVisible(), false);
    await plain.getByText('more characters').click();
    assert.equal(await last.isVisible(), true);
    await plain.getByRole('button', { name: 'Approve for 15 minutes' }).click();
    await plain.getByRole('heading', { name: 'Approved' }).waitFor();
    await page.goto(broker.url);
    await page.getByRole('button', { name: 'End now' }).waitFor();
    await checkPage(page, 'Your agent');
  });
});
