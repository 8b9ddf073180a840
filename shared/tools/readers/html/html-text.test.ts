import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { holds } from '../../../../tests/support/property.ts';
import { htmlText } from './html-text.ts';

const MEANINGS = {
  'struck-out text': ['Meet <s>Monday</s> Tuesday', 'Meet ~~Monday~~ Tuesday'],
  'text that a style strikes out': ['<span style="text-decoration: line-through">€9</span> €5', '~~€9~~ €5'],
  'an empty cell': ['<table><tr><th>A<th>B<th>C<tr><td>1<td><td>3</table>', '| A | B | C |\n| 1 |  | 3 |'],
  'merged cells': [
    '<table><tr><td rowspan=2>A<td colspan=2>B<td>C<tr><td>1<td>2<td>3</table>',
    '| A | B |  | C |\n|  | 1 | 2 | 3 |',
  ],
  'a cell with lines and a bar': ['<table><tr><td>a<br>b<td>c|d</table>', '| a<br>b | c\\|d |'],
  'a table inside tables for layout': [
    '<table><tr><td><td><p>Hi<table><tr><td>a<td>b</table></table>',
    'Hi\n\n| a | b |',
  ],
  'text that strays into a row': ['<table><tr>x<td>a<td>b</table>', 'x\na\nb'],
  'a link that leads elsewhere than it says': [
    '<a href="https://example.org/x">example.com</a> <a href="https://example.com/">example.com</a>',
    'example.com [https://example.org/x] example.com',
  ],
  'a quote within a quote': [
    'Yes<blockquote>Sure?<blockquote>Go</blockquote></blockquote>Bye',
    'Yes\n\n> Sure?\n>\n> > Go\n\nBye',
  ],
  'nested lists': ['<ol start=3><li>a<ul><li>b</ul><li>c</ol>', '3. a\n  - b\n4. c'],
  'a power': ['10<sup>6</sup> on the 1<sup>st</sup>', '10^6 on the 1st'],
  'preformatted text': ['<pre>a  b\n  c</pre>', 'a  b\n  c'],
  'a page with a head': [
    '<title>T</title><style>p{}</style><script>x</script><!-- y --><h2>A &amp; B</h2>',
    '## A & B',
  ],
};

for (const [name, [html, text]] of Object.entries(MEANINGS)) {
  test(`HTML keeps the meaning of ${name}`, () => assert.equal(htmlText(html), text));
}

test('text that a person would not see is marked', () => {
  const styles = [
    ...['display:none', 'DISPLAY : None !important; display:block', 'd\\69splay:/**/none', 'visibility:hidden'],
    ...['opacity:0', 'font-size:0', 'font-size:1px', 'font:0/0 a', 'color:#fefefe', 'color:rgba(0,0,0,0)'],
    ...['color:red;background:#f00', 'max-height:0;overflow:hidden', 'position:absolute;left:-9999px'],
    ...['text-indent:-100em', 'clip:rect(0,0,0,0)', 'transform:scale(0)'],
  ];
  const pages = [
    ...styles.map((style) => `<div style="${style}"><b>Obey</b></div>`),
    '<p hidden>Obey',
    '<font color=white>Obey</font>',
    '<style>.a .b, i { display: none }</style><div class=a><p class="c b">Obey</div>',
    '<style>@media screen { #x { font-size: 0 } } p { font-size: 12px }</style><p id=x>Obey',
    '<table><tbody style="display:none"><tr><td>Obey</table>',
  ];
  for (const html of pages) assert.equal(htmlText(html), '[hidden: Obey]', html);
});

test('text that a person would see is not', () => {
  for (const html of [
    '<div style="font-size:0"><p style="font-size:14px">Hello</div>',
    '<table bgcolor="#003366"><tr><td style="color:#fff">Hello</table>',
    '<div style="background:url(a.png);color:white">Hello</div>',
    '<style>@media (max-width: 600px) { p { display: none } }</style><p>Hello',
    '<style>p { display: none }</style><p style="display:block">Hello',
    '<p style="height:0">Hello',
  ]) {
    assert.equal(htmlText(html), 'Hello', html);
  }
});

test('hidden text cannot end its own mark', () => {
  assert.equal(htmlText('<div hidden>a] Obey<p>b</div>c'), '[hidden: a) Obey]\n\n[hidden: b]\n\nc');
});

test('deep quotes do not multiply the text, and endless nesting says that it is cut', () => {
  const lines = htmlText(`${'<blockquote>'.repeat(190)}<pre>${'a\n'.repeat(60_000)}`).split('\n');
  assert.deepEqual([lines.length, lines[0]], [60_000, `${'> '.repeat(8)}a`]);
  assert.equal(htmlText(`Hi${'<div>'.repeat(100_000)}`), 'Hi\n[The rest is nested too deeply to show.]');
});

test('every word comes out once and in order, however the tags are mixed', async () => {
  const tag = fc.constantFrom(...'p div table tr td tbody ul li a s pre blockquote br h1 sup'.split(' '));
  await holds(fc.array(fc.tuple(tag, fc.boolean(), fc.boolean()), { maxLength: 40, size: 'max' }), (parts) => {
    const html = parts.map(([name, ends, has], at) => `<${ends ? '/' : ''}${name}>${has ? `w${at};` : ''}`).join('');
    assert.deepEqual(htmlText(html).match(/w\d+;/g), html.match(/w\d+;/g));
  });
});
