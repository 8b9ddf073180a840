import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { batch, calling, member, OUTSIDER, upload } from '../support/calls.ts';
import { link, UPSTREAMS } from '../support/files.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';
import { insert, meeting, remove, WRITES } from './calls.ts';
import { asColleague, marked, openWords, titleOf } from './pages.ts';

const PLAN = 'Intro\n# Dates\nWe all meet on Monday.\n# Costs\nWe pay on Monday.';
const [START, END] = [28, 34];
const toFriday = (shift = 0) => [remove(START + shift, END + shift), insert(START + shift, 'Friday')];
const policy = { default: 'allow', rules: [{ access: 'write', effect: 'ask' }] };

for (const UPSTREAM of UPSTREAMS) {
  describe(`the approval page, with UPSTREAM=${UPSTREAM}`, () => {
    const broker = useBroker({
      settings: { UPSTREAM, ...(UPSTREAM === 'mcp' && { REST_METHODS: 'forms.forms.batchUpdate' }) },
      policy,
      memory: true,
    });
    const { call, held, made } = calling(broker);
    const colleague = asColleague(broker);
    const write = WRITES[UPSTREAM];
    const control = (knobs) => broker.google.control(knobs);
    const overview = () => session.browser.open(broker.url);
    let session;

    beforeEach(async () => {
      control({
        faults: [],
        review: {},
        files: [
          { id: 'plan', name: 'Plan', text: PLAN },
          {
            id: 'costs',
            name: 'Costs',
            rows: [
              ['Team', 'Sum'],
              ['Design', '=1+2'],
            ],
          },
        ],
      });
      session = await broker.signIn();
    });

    test('shows the text that an edit removes and adds, under its heading, and keeps indexes under Details', async () => {
      const page = await held(session, write.edit('plan', toFriday()));
      assert.equal(titleOf(page), 'Replace “Monday” with “Friday” in “Plan”?');
      assert.deepEqual([marked(page, 'del'), marked(page, 'ins')], [['Monday'], ['Friday']]);
      assert.match(
        openWords(page),
        /Under Dates.*We all meet on MondayFriday\.\nCosts.*Who will see it\s+You, .*everyone at example.com/s,
      );
      assert.doesNotMatch(openWords(page), /Index|\bdocs\./);
      assert.match(page.words, /Details.*startIndex: 28/s);
      assert.doesNotMatch(JSON.stringify(page.refusal), /Monday/);
    });

    test('shows cells before and after, and what a deleted sheet or slide holds', async () => {
      assert.match(
        openWords(await held(session, write.cells('costs', 'Sheet1!B2', [[5, 'x']]))),
        /Change 2 cells in “Costs”\?.*Sheet Sheet1.*B2 =1\+2 5 C2 empty x/s,
      );
      assert.equal(titleOf(await held(session, write.clear('costs', 'Sheet1'))), 'Clear 4 cells in “Costs”?');
      const sheet = await held(session, write.sheet('budget', { deleteSheet: { sheetId: 1 } }));
      assert.match(
        openWords(sheet),
        /Delete the sheet “Invoices#2” from “Quarterly budget”\?.*4 filled cells in 2 rows.*A-17 │ 480/s,
      );
      const { slides } = await colleague.get('/v1/presentations/roadmap');
      const slide = await held(session, write.slides('roadmap', { deleteObject: { objectId: slides[0].objectId } }));
      assert.match(openWords(slide), /Delete slide 1 “Roadmap” from “Roadmap”\?.*It holds \d element/s);
    });

    test('names a deleted question, unless that would take a REST method which is not listed', async () => {
      const page = await held(session, batch('forms', { deleteItem: { location: { index: 0 } } }));
      assert.match(
        openWords(page),
        UPSTREAM === 'rest' ? /Delete the question “What should we order\?”/ : /old content is unknown/,
      );
    });

    test("shows an event in the viewer's time zone, with what changes and who is added and removed", async () => {
      await broker.put('preferences', (await broker.docs('users', { email: session.email }))[0].id, {
        time_zone: 'Asia/Tokyo',
        is_chosen: true,
      });
      const invitation = await held(session, write.invite('Review', 'dana@example.org'));
      assert.equal(titleOf(invitation), 'Invite dana@example.org to “Review”, on Monday 7 January 2030 at 18:00?');
      control({ events: { [session.email]: [meeting('design', 'bob@example.com', 'carol@example.com')] } });
      const page = await held(session, write.move('design', ['bob@example.com'], OUTSIDER, 'carol@example.com'));
      assert.deepEqual(marked(page, 'del'), ['Monday 7 January 2030, 18:00 – 19:00', 'carol@example.com']);
      assert.deepEqual(marked(page, 'ins'), [
        'Tuesday 8 January 2030, 23:00 – Wednesday 9 January 2030, 00:00',
        OUTSIDER,
      ]);
      assert.match(
        titleOf(await held(session, write.cancel('design'))),
        /^Cancel “Design review”, on Monday 7 January/,
      );
    });

    test('shows a draft as a mail, and the text that a new version replaces', async () => {
      const page = await held(session, write.draft(OUTSIDER, 'Terms', 'Dear Eve,\nWe agree.'));
      assert.match(
        openWords(page),
        /Draft a mail to eve@example.org\?.*outside.*Subject Terms.*Dear Eve,\nWe agree\./s,
      );
      const again = await held(session, write.redraft('draft-0', 'June is better.'));
      assert.deepEqual(
        [...marked(again, 'del'), ...marked(again, 'ins')].map((text) => text.trim()),
        ['Shall we go in May?', 'June is better.'],
      );
    });

    test('shows all of 200 KB, and says how much of a longer text is unseen', async () => {
      const whole = await held(session, write.edit('plan', [insert(1, `${'word '.repeat(40_000)}The very end`)]));
      assert.match(marked(whole, 'ins').join(''), /^(word ){40000}The very end$/);
      assert.doesNotMatch(whole.words, /Too long/);
      const longer = await held(session, write.edit('plan', [insert(1, 'x'.repeat(300_000))]));
      const unseen = Number(/Too long to show: ([\d,]+) more/.exec(longer.words)[1].replace(',', ''));
      assert.equal(marked(longer, 'ins').join('').replace('…', '').length + unseen, 300_000);
    });

    test('says so where Google will not give the old content', async () => {
      control({ faults: [{ method: UPSTREAM === 'rest' ? 'docs.documents.get' : 'docs.read_doc', status: 403 }] });
      assert.match(
        openWords(await held(session, write.edit('plan', toFriday()))),
        /old content is unknown.*Delete content range.*Friday/s,
      );
    });

    test("an edit's approval survives typing elsewhere, serves once, and so does its refusal", async () => {
      const pinned = async (requests) =>
        write.edit('plan', requests, { requiredRevisionId: (await colleague.document('plan')).revisionId });
      await (await held(session, await pinned(toFriday()))).answer('once');
      await (await held(session, await pinned([remove(START, END)]))).answer('refuse');
      await colleague.type('plan', 1, 'Our ');
      refused(await call(session, await pinned([remove(START + 4, END + 4)])), 403, 'access_denied', /refused/);
      await made(session, await pinned(toFriday(4)));
      assert.match(await colleague.text('plan'), /^Our Intro\nDates\nWe all meet on Friday\./);
      await colleague.edit('plan', remove(START + 4, END + 4), insert(START + 4, 'Monday'));
      await held(session, await pinned(toFriday(4)));
    });

    test('an edit that is asked for again after such typing waits once, and its first page still answers it', async () => {
      const first = await held(session, write.edit('plan', toFriday()));
      await colleague.type('plan', 1, 'Our ');
      await held(session, write.edit('plan', toFriday(4)));
      assert.equal(
        (await overview()).text.match(/href="\/approvals\/\w+">Review<span class="unseen"> Edit/g).length,
        1,
      );
      await first.answer('once');
      await made(session, write.edit('plan', toFriday(4)));
      assert.doesNotMatch((await overview()).text, /Waiting for your approval/);
    });

    test('the approval to overwrite cells or a draft does not outlast what its page showed there', async () => {
      const request = write.cells('costs', 'Sheet1!A2', [['Legal']]);
      await (await held(session, request)).answer('once');
      const range = { sheetId: 0, dimension: 'ROWS', startIndex: 0, endIndex: 1 };
      await colleague.changeSheet('costs', { insertDimension: { range } });
      const again = await held(session, request);
      assert.deepEqual(marked(again, 'del'), ['Team']);
      await again.answer('once');
      await made(session, request);

      const [one, other] = ['One', 'Other'].map((body) => write.redraft('draft-0', body));
      for (const draft of [one, other]) await (await held(session, draft)).answer('once');
      await made(session, one);
      assert.match(marked(await held(session, other), 'del').join(), /One/);
    });

    test('it does not cover the same words in another place, nor the same indexes once they hold other text', async () => {
      control({ files: [{ id: 'plan', text: 'Pay on Monday.\nPay on Monday.' }] });
      const first = write.edit('plan', [remove(8, 14)]);
      await (await held(session, first)).answer('once');
      await held(session, write.edit('plan', [remove(23, 29)]));
      await colleague.type('plan', 1, 'Do not ');
      assert.deepEqual(marked(await held(session, first), 'del'), ['Pay on']);
    });

    test('the approval to delete rows does not outlast their moving', async () => {
      const range = { sheetId: 0, dimension: 'ROWS', startIndex: 1, endIndex: 2 };
      await (await held(session, write.sheet('costs', { deleteDimension: { range } }))).answer('once');
      await colleague.changeSheet('costs', { insertDimension: { range: { ...range, startIndex: 0, endIndex: 1 } } });
      assert.deepEqual(marked(await held(session, write.sheet('costs', { deleteDimension: { range } })), 'del'), [
        'Team │ Sum',
      ]);
    });

    test('the overview lists a 15-minute approval, and only its owner can end it', async () => {
      const waiting = write.cells('costs', 'A1', [['first']]);
      await held(session, waiting);
      await (await held(session, write.cells('costs', 'A1', [['second']]))).answer('window');
      await made(session, waiting);
      const page = await overview();
      assert.doesNotMatch(page.text, /Waiting for your approval/);
      assert.match(openWords(page), /Approved for 15 minutes.*Write cells: Costs/s);
      const end_approval = /name="end_approval" value="(\w+)"/.exec(page.text)[1];
      const other = await broker.signIn();
      await other.browser.submit(await other.browser.open(broker.url), { end_approval });
      await made(session, waiting);
      assert.doesNotMatch((await session.browser.submit(page, { end_approval })).text, /Approved for 15 minutes/);
      await held(session, waiting);
    });

    test('refusing a request ends the 15 minutes that cover it', async () => {
      const unwanted = await held(session, write.cells('costs', 'A1', [['first']]));
      await (await held(session, write.cells('costs', 'A1', [['second']]))).answer('window');
      await unwanted.answer('refuse');
      await held(session, write.cells('costs', 'A1', [['third']]));
    });

    if (UPSTREAM === 'rest') {
      test('the approval of a list of guests does not drop one who was invited since', async () => {
        const invite = (...guests) => control({ events: { [session.email]: [meeting('design', ...guests)] } });
        const request = write.move('design', ['bob@example.com'], 'dan@example.com');
        invite('bob@example.com');
        await (await held(session, request)).answer('once');
        invite('bob@example.com', 'carol@example.com');
        assert.ok(marked(await held(session, request), 'del').includes('carol@example.com'));
      });

      test('a write that cannot be checked is not called outside', async () => {
        const page = await held(
          session,
          upload({ mimeType: 'application/vnd.google-apps.document' }, 'application/rtf', '{\\rtf1}'),
        );
        assert.match(page.words, /The broker cannot check this/);
        assert.doesNotMatch(
          page.words + page.refusal.error_description + (await overview()).text,
          /reaches outside|>Outside</i,
        );
      });
      return;
    }

    test("a time that names no zone is in the viewer's too, or else says that it is on the calendar's clocks", async () => {
      control({ timeZones: { [session.email]: 'Asia/Tokyo' } });
      const params = { summary: 'Launch', startTime: '2030-01-07T10:00:00', endTime: '2030-01-07T11:00:00' };
      const words = async (more) =>
        openWords(await held(session, { method: 'calendar.create_event', params: { ...params, ...more } }));
      assert.match(
        await words({ addGoogleMeetUrl: true }),
        /on Monday 7 January 2030 at 01:00 UTC\?.*01:00 – 02:00.*UTC.*Adds a Google Meet link.*anyone who can see this calendar/s,
      );
      control({ faults: [{ method: 'calendar.list_calendars', status: 403 }] });
      assert.match(await words(), /on Monday 7 January 2030 at 10:00\?.*10:00 – 11:00.*the calendar’s own/s);
    });

    test('labels go by name, and the page links to the thread', async () => {
      control({ labels: { [session.email]: ['Receipts'] } });
      const { labels } = (await made(session, { method: 'gmail.list_labels' })).json;
      const labelIds = [labels.find(({ name }) => name === 'Receipts').labelId];
      const page = await held(session, {
        method: 'gmail.label_thread',
        params: { threadId: 'thread-budget', labelIds },
      });
      assert.equal(titleOf(page), 'Label 1 mail thread as Receipts?');
      assert.match(page.text, /href="https:\/\/mail.google.com\/[^"]*#all\/thread-budget"/);
    });

    const { use, fails } = usingMcp(broker);
    const edit = { file: link('document', 'plan'), edits: [{ old: 'Monday', new: 'Friday', section: 'Dates' }] };
    const pageIn = (refusal) => session.browser.open(/http\S+/.exec(refusal)[0]);
    const requests = () => broker.google.calls.filter(({ method }) => /^(?:docs|sheets|drive)\./.test(method)).length;

    test('a new slide, file, comment or label is shown in words, with who will see it', async () => {
      const [deck, sheet] = [link('presentation', 'roadmap'), link('spreadsheets', 'costs')];
      const content = '# Costs\n- [Rent](https://example.net/a) is up\n# Plan\n| a | b |\n|-|-|\n| 1 | 2 |';
      const resolving = { file: link('document', 'notes'), reply_to: 'comment-1', text: 'Done', resolve: true };
      for (const [name, input, expected] of [
        [
          'add_slides',
          { file: deck, content },
          /Add 2 slides to “Roadmap”\?.*Rent is up.*a │ b\n1 │ 2.*“Rent”: links to https:..example.net.a/s,
        ],
        ['comment', { file: deck, quote: 'spring', text: 'Why?' }, /Add a comment to “Roadmap”\?.*on slide 2.*Why\?/s],
        [
          'comment',
          { file: sheet, quote: 'Design', text: 'Why?' },
          /Add a comment to “Costs”\?.*on A2 of Sheet1.*Why\?/s,
        ],
        ['comment', resolving, /Reply to a comment in “Meeting notes”, and resolve it\?.*Done/s],
        [
          'create_file',
          { title: 'Agenda', kind: 'document', content: 'Lunch', folder: 'team' },
          /Create the document “Agenda” in the folder “Team folder”\?.*Lunch.*You, .*everyone at example.com/s,
        ],
        ['create_file', { title: 'Mine', kind: 'folder' }, /Create the folder “Mine” in My Drive\?.*Only you/s],
        ['organize_mail', { threads: ['thread-budget'], add: ['Taxes'] }, /Create the mail label “Taxes”\?.*Only you/s],
        [
          'google_write',
          { method: 'drive.copy_file', params: { fileId: 'notes', title: 'Two' } },
          /Create the copy “Two” from “Meeting notes”\?.*You, .*everyone at example.com/s,
        ],
      ]) {
        const words = openWords(await pageIn(await fails(session, name, input)));
        assert.match(words, expected);
        assert.doesNotMatch(words, /\b(?:id|index|mime type):/, name);
      }
    });

    test('text that goes to another shape than a new slide’s is not shown as part of that slide', async () => {
      const { slides } = await colleague.get('/v1/presentations/roadmap');
      const insertText = { objectId: slides[1].pageElements[0].objectId, text: 'No ' };
      const page = await held(session, write.slides('roadmap', { createSlide: { objectId: 'fresh' } }, { insertText }));
      assert.match(
        openWords(page),
        /Add a slide to “Roadmap”, and more\?.*Insert text\s+on: slide 2, at “Launch in the spring”\ntext: No/s,
      );
    });

    test("a tool's own read serves its page, and a repeat that waits sends nothing", async () => {
      for (const [name, input, change] of [
        ['edit_document', edit, 'Monday'],
        ['write_cells', { file: link('spreadsheets', 'costs'), range: 'Sheet1!B2', values: [[4]] }, '=1+2'],
      ]) {
        const before = requests();
        assert.deepEqual(marked(await pageIn(await fails(session, name, input)), 'del'), [change]);
        await fails(session, name, input);
        assert.equal(requests() - before, 3);
      }
    });

    test("edit_document's approval survives typing elsewhere, but not in what it removes", async () => {
      await session.browser.submit(await pageIn(await fails(session, 'edit_document', edit)), { answer: 'once' });
      await colleague.type('plan', 1, 'A new line\n');
      await use(session, 'edit_document', edit);
      assert.match(await colleague.text('plan'), /^A new line\n.*meet on Friday/s);

      const costs = {
        ...edit,
        edits: [
          { old: 'We pay on Monday.', new: 'Free.' },
          { old: 'Intro', new: '' },
        ],
      };
      await session.browser.submit(await pageIn(await fails(session, 'edit_document', costs)), { answer: 'once' });
      await colleague.type('plan', 17, 'duction');
      assert.match(await fails(session, 'edit_document', costs), /needs the approval/);
    });

    test("Google's question shows the same change, and its answer does not outlast what the indexes held", async () => {
      control({ review: { insideWrite: 'ask' } });
      await (await held(session, write.edit('plan', [insert(1, 'x')]))).answer('window');
      const request = write.edit('plan', toFriday());
      const page = await held(session, request);
      assert.match(page.words, /Replace “Monday” with “Friday” in “Plan”\?.*Google asks/s);
      await page.answer('ALLOW_ONCE');
      await colleague.type('plan', 1, 'Our ');
      assert.notDeepEqual(marked(await held(session, request), 'del'), ['Monday']);
    });

    test('a look-up that Google asks about is not put to the person', async () => {
      control({
        review: { outsideRead: 'ask' },
        files: [
          {
            id: 'plan',
            text: PLAN,
            owner: OUTSIDER,
            permissions: [
              { type: 'domain', role: 'writer', domain: 'example.com' },
              member(session.service_account_email ?? OUTSIDER, 'writer'),
            ],
          },
        ],
      });
      const page = await held(session, write.edit('plan', toFriday()));
      assert.match(page.words, /old content is unknown/);
      assert.doesNotMatch(page.words, /Google asks/);
    });
  });
}
