import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { markdownOf } from '../tools/documents/apply.ts';
import { anySeed, caseOf } from '../tools/documents/random.ts';
import { useUndo } from './undoing.ts';

const { constantFrom: oneOf, record, array, nat, option } = fc;
const maybe = (arbitrary) => option(arbitrary, { nil: undefined, freq: 2 });

const cell = oneOf(
  '',
  null,
  'text',
  '007',
  '2030-01-31',
  '12%',
  '$5',
  3.5,
  true,
  '=A1&"x"',
  '=SUM(B1:B3)',
  "'=kept",
  'TRUE',
);
const range = oneOf('A1', 'B2', 'C3', 'A5', 'E9', 'Other!B1');
const format = record({
  bold: fc.boolean(),
  number_format: maybe(oneOf('0.00', '@', 'general')),
  frozen_rows: maybe(nat(2)),
  range: maybe(oneOf('A1:B2', 'Other!A1:C1')),
});
const rows = array(array(cell, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 });
const times = oneOf(
  { start: '2030-02-01T09:00', end: '2030-02-01T09:30' },
  { start: '2030-03-05', end: '2030-03-06' },
  { start: '2030-07-01T23:00-05:00', end: '2030-07-02T01:00-05:00' },
);
const guests = fc.subarray(['ann@example.com', 'bob@example.com', 'cy@example.com']);
const text = maybe(oneOf('One', 'Two', ''));
const markdown = oneOf(
  '',
  'Plain **bold** text',
  '## Heading\n\n- one\n  - two',
  '| a | b |\n|-|-|\n| 1 | 2 |',
  '1. [Link](https://example.com)',
);

const WISHES = {
  write_cells: fc.oneof(
    record({ range, values: rows, as_text: maybe(fc.boolean()), format: maybe(format) }),
    record({ range: oneOf('Sheet1', 'A1:C2'), values: rows, append: fc.constant(true), format: maybe(format) }),
    record({ range: oneOf('A1:C2', 'B2'), format }),
  ),
  edit_document: record({ line: nat(), lines: fc.integer({ min: 1, max: 3 }), keeps: fc.boolean(), markdown }),
  create_event: record({ times, attendees: guests, location: text, repeat: maybe(oneOf('weekly')) }),
  update_event: record({
    which: nat(),
    times: maybe(times),
    title: maybe(oneOf('New', 'Newer')),
    description: text,
    location: text,
    add_guests: guests,
  }),
  organize_mail: record({
    count: fc.integer({ min: 1, max: 3 }),
    label: oneOf('INBOX', 'UNREAD', 'STARRED', 'Receipts'),
  }),
};
const wish = fc.oneof(...Object.entries(WISHES).map(([tool, input]) => fc.tuple(fc.constant(tool), input)));

describe('random changes with the five tools, undone in reverse', () => {
  const world = useUndo();

  test('leave the values, formulas, text, styles, times, guests and labels as they were', async () => {
    const undone = Object.fromEntries(Object.keys(WISHES).map((tool) => [tool, 0]));
    async function check(seed, wishes) {
      const me = await world.broker.signIn();
      const sheet = world.add({
        sheets: {
          Sheet1: [['Item', 'Cost', '0012'], ['Desk', 120, '=B2*2'], [], ['Total', '=SUM(B2:B3)']],
          Other: [['x', false]],
        },
      });
      const notes = world.add({ document: caseOf(seed, false).json });
      world.meeting(me, { location: 'Room 1', attendees: [{ email: 'bob@example.com', responseStatus: 'accepted' }] });
      const threads = world.threads(me, 3, ['INBOX', 'UNREAD']);
      const state = () => [world.cells(sheet), world.document(notes), world.events(me), world.labels(me)];

      const INPUTS = {
        write_cells: (input) => ({ file: sheet, ...input }),
        edit_document({ line, lines, keeps, markdown: added }) {
          const all = markdownOf(world.json(notes)).match(/.+\n*/g) ?? [''];
          const old = all
            .slice(line % all.length)
            .slice(0, lines)
            .join('');
          return { file: notes, edits: [{ old, new: `${keeps ? `${old}\n\n` : ''}${added}\n\n` }] };
        },
        create_event: ({ times, ...input }) => ({ title: 'Made', ...times, ...input }),
        update_event: ({ which, times, ...input }) => ({
          event: world.events(me).at(which % world.events(me).length).id,
          ...times,
          ...input,
        }),
        // An undo only reverses the operation, so each goes to threads that it really changes.
        organize_mail({ count, label }) {
          const has = world
            .labels(me)
            .slice(-3)
            .map((ids) => ids.some((id) => (label === 'Receipts' ? id.startsWith('Label') : id === label)));
          return {
            threads: threads.filter((_, at) => has[at] === has[0]).slice(0, count),
            [has[0] ? 'remove' : 'add']: [label],
          };
        },
      };
      const made = [];
      for (const [tool, input] of wishes) {
        const before = state();
        const { change, text, isError } = await world.run(me, tool, INPUTS[tool](input));
        if (change) made.push({ tool, change, before });
        else if (!isError && /has no undo/.test(text)) made.length = 0;
        else assert.deepEqual(state(), before, `${text}\nThat changed something, and said nothing of an undo.`);
      }
      for (const { tool, change, before } of made.reverse()) {
        await world.use(me, 'undo', { change });
        assert.deepEqual(state(), before, tool);
        undone[tool]++;
      }
    }
    const wishes = array(wish, { minLength: 5, maxLength: 9 });
    await fc.assert(fc.property(anySeed, fc.noShrink(fc.noBias(wishes)), check), {
      seed: 20261221,
      numRuns: 15,
    });
    for (const [tool, count] of Object.entries(undone)) assert.ok(count >= 5, `${tool} was undone only ${count} times`);
  });
});
