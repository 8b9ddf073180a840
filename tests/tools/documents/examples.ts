// Edits with the Markdown that they must give. Two models of Docs apply them.
import {
  bold,
  doc,
  footnote,
  h,
  item,
  link,
  p,
  person,
  picture,
  SECTION,
  styled,
  tab,
  table,
  withTabs,
} from './build.ts';

export const edit = (old, wanted, section) => ({ old, new: wanted, section });
const bullets = (...texts) => texts.map((text) => item('bullets', 0, text));
export const twice = doc(h(1, 'North'), h(2, 'Costs'), 'Total: 5', h(1, 'South'), h(2, 'Costs'), 'Total: 7');
const north = '# North\n\n## Costs\n\nTotal: 5';
const grid = doc('Staff', table([[p(bold('Name'))], [p(bold('Age'))]], ['Ann', '30'], ['Bob', '']), '');
const head = 'Staff\n\n|**Name**|**Age**|\n|---|---|';
const total = doc(p(bold('Total due'), ' by ', link('the plan', 'https://example.com/plan'), '.'));
const plan = '[the plan](https://example.com/plan)';
const tabs = withTabs(tab('t.0', 'One', ['Same'], { childTabs: [tab('t.1', 'Two', ['Same', 'Other'])] }));
const notes = withTabs(
  tab('t.0', 'Tab 1', [p('A claim', footnote('kix.f', '1'), ' here.')], {
    footnotes: { 'kix.f': [' See page 4.'] },
    headers: { 'kix.h': ['Draft'] },
  }),
);

export const EXAMPLES = [
  ['a word under a heading', twice, [edit('Total', 'Sum', 'South')], `${north}\n\n# South\n\n## Costs\n\nSum: 7`],
  [
    'a heading named with its parent',
    twice,
    [edit('', 'More', 'north > ## Costs')],
    `${north}\n\nMore\n\n# South\n\n## Costs\n\nTotal: 7`,
  ],
  [
    'a heading named by its place',
    twice,
    [edit('Total', 'Sum', 'Costs (2)')],
    `${north}\n\n# South\n\n## Costs\n\nSum: 7`,
  ],
  ['two edits in one paragraph', doc('a b c d'), [edit('d', 'D'), edit('a', '**A**')], '**A** b c D'],
  ['two additions keep their order', doc('a'), [edit('', 'b'), edit('', 'c')], 'a\n\nb\n\nc'],
  ['an addition beside an edit', doc('a'), [edit('', 'b'), edit('a', 'A')], 'A\n\nb'],
  ['text that moves between two edits', doc('a', 'b', 'c'), [edit('a', ''), edit('c', 'c\n\na')], 'b\n\nc\n\na'],
  ['an empty document', doc(''), [edit('', '# Plan\nSoon\n\n* a\n    * b')], '# Plan\n\nSoon\n\n- a\n  - b'],
  ['all of a document', doc(h(1, 'Plan'), ...bullets('a')), [edit('# Plan\n\n- a', '')], ''],
  ['a word after emoji', doc('👩‍👩‍👧 🇮🇳 old 😀'), [edit('old', 'new 🎉')], '👩‍👩‍👧 🇮🇳 new 🎉 😀'],
  ['characters that Google drops', doc('a'), [edit('a', 'x\r\ny\u0007\ue000{\ue0000} **z**')], 'x\n\ny{0} **z**'],
  [
    'text that looks like marks',
    doc('a'),
    [edit('a', '5 * 3, ~5 to ~9, my_file, ______ and <none>')],
    '5 * 3, \\~5 to \\~9, my_file, ______ and \\<none>',
  ],
  ['code', doc('a'), [edit('', '```sh\n# run *\n```\n> Use `x`')], 'a\n\n\\# run \\*\n\nUse x'],
  ['a line break', doc('a\vb'), [edit('a<br>b', 'a<br>b<br>c')], 'a<br>b<br>c'],
  ['the end of bold text', total, [edit(' due', ' due:')], `**Total due:** by ${plan}.`],
  ['the last word of bold text', total, [edit(' due', '')], `**Total** by ${plan}.`],
  ['bold that is taken off', total, [edit('**Total due**', 'Total due')], `Total due by ${plan}.`],
  [
    'a quotation that holds one mark of two',
    total,
    [edit('due** by', 'owed** under')],
    `**Total owed** under ${plan}.`,
  ],
  [
    "a link's text",
    total,
    [edit('the plan', 'our scheme')],
    '**Total due** by [our scheme](https://example.com/plan).',
  ],
  ["a link's address", total, [edit('.com/plan', '.org/new')], '**Total due** by [the plan](https://example.org/new).'],
  [
    'an address that is its own link',
    doc(p(link('https://example.com/a', 'https://example.com/a'))),
    [edit('.com', '.org')],
    '<https://example.org/a>',
  ],
  [
    'missing marks',
    total,
    [edit('Total due by the plan.', 'Total owed by the plan today.')],
    `**Total owed** by ${plan} today.`,
  ],
  ['missing marks around all that changes', total, [edit('Total due by', 'Pay under')], `**Pay under** ${plan}.`],
  ['missing marks, and new ones', total, [edit('due by the', 'due *by* the')], `**Total due** *by* ${plan}.`],
  [
    'missing marks of a list',
    doc(h(2, 'List'), ...bullets('one', 'two')),
    [edit('List\none\ntwo', 'List\nthe one\ntwo!')],
    '## List\n\n- the one\n- two!',
  ],
  [
    'missing marks, and a line that goes',
    doc(...bullets('one', 'two', 'three')),
    [edit('one\ntwo\nthree', 'one\nthree')],
    '- one\n- three',
  ],
  [
    'missing marks, and a line before',
    doc(p(bold('Total'), ' due')),
    [edit('Total due', '# Bill\n\nTotal due')],
    '# Bill\n\n**Total** due',
  ],
  [
    'other marks of a list',
    doc(...bullets('one', 'two')),
    [edit('* one\n* two', '* one\n* more\n* two')],
    '- one\n- more\n- two',
  ],
  [
    'straight quotes for curly ones',
    doc('It’s “fine”\u00a0– 5\u00a0kg'),
    [edit(`It's "fine" - 5 kg`, `It's "good" - 6 kg`)],
    'It’s “good”\u00a0– 6\u00a0kg',
  ],
  [
    'straight quotes, and bold that ends earlier',
    doc(p(bold('a’s b c'))),
    [edit("**a's b c**", "**a's** b **c**")],
    '**a’s** b **c**',
  ],
  ['a missing backslash', doc('Use a*b now'), [edit('a*b now', 'a*b later')], 'Use a\\*b later'],
  ['an invisible character', doc('Pass\u200bword one'), [edit('Password one', 'Password two')], 'Pass\u200bword two'],
  ['an item by its text', doc(...bullets('one', 'two', 'three')), [edit('two', '')], '- one\n- three'],
  ['an item with its newline', doc(...bullets('one', 'two', 'three')), [edit('two\n', '')], '- one\n- three'],
  ['an item with its mark', doc(...bullets('one', 'two', 'three')), [edit('- two\n', '')], '- one\n- three'],
  ['the last item', doc(...bullets('one', 'two')), [edit('- two', '')], '- one'],
  [
    'a mark that only new has',
    doc(h(1, 'Plan'), ...bullets('one')),
    [edit('Plan', '## Plan'), edit('one', '- uno')],
    '## Plan\n\n- uno',
  ],
  ['a number in a heading', doc(h(1, 'Plan')), [edit('Plan', '1. Plan')], '# 1. Plan'],
  ['a paragraph after a list', doc(...bullets('one')), [edit('', 'Done')], '- one\n\nDone'],
  [
    'numbers that count on across text, a heading and bullets',
    doc('a'),
    [edit('', '1. one\n\nWhy\n\n2. two\n- x\n## Next\n3. three\n\nEnd\n\n1. anew')],
    'a\n\n1. one\n\nWhy\n\n2. two\n- x\n\n## Next\n\n3. three\n\nEnd\n\n1. anew',
  ],
  ['one dash under each title', doc('a'), [edit('', '|A|B|\n|-|-|\n|1|2|')], 'a\n\n|A|B|\n|---|---|\n|1|2|'],
  ['a row of dashes', doc('a'), [edit('', '|A|B|\n|---|---|\n|--|--|')], 'a\n\n|A|B|\n|---|---|\n|\\--|\\--|'],
  ['an underlined heading', doc('a'), [edit('', 'Plan\n====\nb')], 'a\n\n# Plan\n\nb'],
  ['bold with no space after it', doc('a'), [edit('a', '**注意：**这是')], '<b>注意：</b>这是'],
  ['references to characters', doc('a'), [edit('a', '5 &mdash; &#8364;&#x20AC; &#13;')], '5 — €€ \\&#13;'],
  ['bullets within numbers', doc('a'), [edit('', '1. one\n   - x\n2. two')], 'a\n\n1. one\n   - x\n2. two'],
  ['an item that moves in', doc(...bullets('one', 'two')), [edit('- two', '  - two')], '- one\n  - two'],
  ['a cell', grid, [edit('30', '31')], `${head}\n|Ann|31|\n|Bob||`],
  ['an empty cell, with spaces', grid, [edit('| Bob | |', '| Bob | - |')], `${head}\n|Ann|30|\n|Bob|\\-|`],
  ['a list in a cell', grid, [edit('30', '- a<br>- b\\|c')], `${head}\n|Ann|- a<br>- b\\|c|\n|Bob||`],
  ['a row at the end', grid, [edit('', '| Cy | 5 |')], `${head}\n|Ann|30|\n|Bob||\n|Cy|5|`],
  ['a row under the titles', grid, [edit('|Ann|', '|Al|9|\n|Ann|')], `${head}\n|Al|9|\n|Ann|30|\n|Bob||`],
  ['a row that goes', grid, [edit('|Ann|30|', '')], `${head}\n|Bob||`],
  [
    'a column',
    grid,
    [edit('|**Age**|', '|**Age**|Town|'), edit('|30|', '|30|Pune|'), edit('|Bob||', '|Bob||Goa|')],
    'Staff\n\n|**Name**|**Age**|Town|\n|---|---|---|\n|Ann|30|Pune|\n|Bob||Goa|',
  ],
  [
    'a table after a heading',
    doc(h(1, 'Data')),
    [edit('', 'a | b\n--|--\n1 | **2**\n\nEnd')],
    '# Data\n\n|a|b|\n|---|---|\n|1|**2**|\n\nEnd',
  ],
  ['a table in an empty document', doc(''), [edit('', '|a|\n|---|\n|1|')], '|a|\n|---|\n|1|'],
  ['the paragraph before a table', grid, [edit('Staff', '')], '|**Name**|**Age**|\n|---|---|\n|Ann|30|\n|Bob||'],
  [
    'a merged cell',
    doc('', table([{ blocks: 'Both', columnSpan: 2 }, ''], ['c', 'd']), ''),
    [edit('|Both|⇐|', '|All|⇐|')],
    '|All|⇐|\n|---|---|\n|c|d|',
  ],
  ['a table within a cell', doc('', table([['', table(['x', 'y']), '']]), ''), [edit('y', 'z')], '|<tr>x<td>z|\n|---|'],
  [
    'text around a section break',
    doc('a', SECTION, 'b'),
    [edit('a\n\n[section break]\n\nb', 'A\n\n[section break]\n\nnew\n\nb')],
    'A\n\n[section break]\n\nnew\n\nb',
  ],
  [
    'a child tab',
    tabs,
    [edit('Same', 'New', 'Two')],
    '=== Tab: One (t.0) ===\n\nSame\n\n=== Tab: One > Two (t.1) ===\n\nNew\n\nOther',
  ],
  [
    'a footnote and a header',
    notes,
    [edit('[^1]:  See page 4', '[^1]:  See page 5'), edit('Draft', 'Final')],
    'A claim[^1] here.\n\n[^1]:  See page 5.\n\n[header]: Final',
  ],
  [
    "text around a footnote's mark that was left out",
    notes,
    [edit('A claim here.', 'One claim there.')],
    'One claim[^1] there.\n\n[^1]:  See page 4.\n\n[header]: Draft',
  ],
  [
    'text around a chip and a picture',
    doc(p('Ask ', person('Ann', 'ann@example.com'), ' for ', picture('kix.1'))),
    [
      edit(
        'Ask [@Ann](mailto:ann@example.com) for ![picture](kix.1)',
        'Tell [@Ann](mailto:ann@example.com) of ![picture](kix.1)!',
      ),
    ],
    'Tell [@Ann](mailto:ann@example.com) of ![picture](kix.1)!',
  ],
  [
    'text beside a suggestion',
    doc(p('We ', styled('may ', {}, { suggestedDeletionIds: ['s'] }), 'go')),
    [edit('We <del>may</del> go', 'They <del>may</del> go')],
    'They <del>may</del> go',
  ],
];
