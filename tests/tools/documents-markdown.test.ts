import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { marked } from 'marked';
import { isContent } from '../../shared/tools/documents/model/inline.ts';
import { placedPieces, toMarkdown } from '../../shared/tools/documents/model/markdown.ts';
import { holds } from '../support/property.ts';
import { markdownOf, paragraphsOf, read } from './documents/apply.ts';
import {
  bold,
  doc,
  footnote,
  h,
  item,
  link,
  named,
  p,
  person,
  picture,
  styled,
  tab,
  table,
  withTabs,
} from './documents/build.ts';
import { anySeed, caseOf } from './documents/random.ts';

const indented = (magnitude, block) => ({ ...block, paragraphStyle: { indentStart: { magnitude, unit: 'PT' } } });
const suggested = (text, kind) => styled(text, {}, { [`suggested${kind}Ids`]: ['s'] });
const logo = { inlineObjectProperties: { embeddedObject: { description: 'Our [new] logo' } } };

describe('a document as Markdown', () => {
  for (const [name, json, expected] of [
    ['headings', doc(named('TITLE', 'Plan'), '', h(3, 'Dates '), 'Soon'), '# Plan\n\n### Dates\n\nSoon'],
    ['struck text', doc(p('Meet ', styled('Monday ', { strikethrough: true }), 'Tuesday')), 'Meet ~~Monday~~ Tuesday'],
    ['bold where ** would not count', doc(p(bold('a.'), 'b un', bold('happy'))), '<b>a.</b>b un**happy**'],
    ['a power', doc(p('10', styled('6', { baselineOffset: 'SUPERSCRIPT' }))), '10<sup>6</sup>'],
    [
      'links',
      doc(p(link('a [b]', 'https://example.com/(c)'), ' ', styled('top', { link: { heading: { id: 'h.1' } } }))),
      '[a \\[b\\]](https://example.com/%28c%29) [top](#heading=h.1)',
    ],
    [
      'text that looks like marks',
      doc('# a', '1. b', '- c', '| d', '---', '*e* <f> [g](h)'),
      '\\# a\n\n1\\. b\n\n\\- c\n\n\\| d\n\n\\---\n\n\\*e\\* \\<f> [g]\\(h)',
    ],
    [
      'a list that goes on after a paragraph',
      doc(item('numbers', 0, 'a'), item('numbers', 1, 'b'), 'c', item('numbers', 0, 'd')),
      '1. a\n   1. b\n\nc\n\n2. d',
    ],
    [
      'a list that is nested by its indent alone',
      doc(item('numbers', 0, 'a'), indented(54, item('bullets', 0, 'b')), item('numbers', 0, 'c')),
      '1. a\n   - b\n2. c',
    ],
    [
      'empty and merged cells',
      doc('', table([{ blocks: 'a|b', rowSpan: 2, columnSpan: 2 }, '', ''], ['', '', [p('c'), p('d')]]), ''),
      '|a\\|b|⇐||\n|---|---|---|\n|⇑|⇑|c<br>d|',
    ],
    [
      'suggestions',
      doc(p('In ', suggested('May', 'Deletion'), suggested('June', 'Insertion'))),
      'In <del>May</del><ins>June</ins>',
    ],
    [
      'chips',
      doc(
        p(
          person('Ann', 'ann@example.com'),
          ' ',
          { richLink: { richLinkProperties: { title: 'Plan', uri: 'https://example.com' } } },
          ' ',
          { dateElement: { dateElementProperties: { displayText: '7 Jan' } } },
          ' \ue907',
        ),
      ),
      '[@Ann](mailto:ann@example.com) [@Plan](https://example.com) [@7 Jan] [@chip]',
    ],
    [
      'pictures and footnotes',
      withTabs(
        tab('t.0', 'A', [p(picture('kix.1'), footnote('f', '1'))], {
          inlineObjects: { 'kix.1': logo },
          footnotes: { f: ['Drawn in 2020'] },
        }),
      ),
      '![Our new logo](kix.1)[^1]\n\n[^1]: Drawn in 2020',
    ],
  ]) {
    test(name, () => assert.equal(markdownOf(json), expected));
  }

  test('each character of the text maps to the index that holds it', () =>
    holds(anySeed, (seed) => {
      const { json } = caseOf(seed);
      const units = [];
      for (const { startIndex, textRun } of paragraphsOf(json).flatMap(({ elements }) => elements)) {
        textRun?.content.split('').forEach((unit, at) => (units[startIndex + at] = unit));
      }
      const { text, flows } = toMarkdown(read(json));
      for (const [piece, at] of flows[0].lines.flatMap((line) => [...placedPieces(line)])) {
        if (!isContent(piece) || piece.role !== 'text') continue;
        assert.equal(
          text.slice(at, at + piece.text.length),
          units.splice(piece.start, piece.text.length, ...piece.text.split('').fill('')).join(''),
        );
      }
      assert.equal(units.join('').trim(), '');
    }));

  test('a Markdown parser finds each word, in its style', () =>
    holds(anySeed, (seed) => {
      const runs = paragraphsOf(caseOf(seed, false).json)[0].elements.map(({ textRun }) => textRun);
      // With no space between them, runs meet in every way.
      const words = runs.filter(({ content }) => content !== '\n' && (seed % 2 || content.trim()));
      const html = marked.parseInline(markdownOf(doc(p(...words.map((textRun) => ({ textRun }))))));
      const [open, found] = [new Set(), []];
      for (const [, closes, tag, text] of html.matchAll(/<(\/?)(\w+)[^>]*>|(&\w+;|[^<\s])/gu)) {
        const name = { strong: 'b', em: 'i', del: 's' }[tag] ?? tag;
        if (tag) open[closes ? 'delete' : 'add'](name);
        else found.push(`${{ '&lt;': '<', '&amp;': '&' }[text] ?? text} ${[...open].sort()}`);
      }
      const expected = words.flatMap(
        ({ content, textStyle: { link, bold, italic, strikethrough, baselineOffset } }) => {
          const tags = [link && 'a', bold && 'b', italic && 'i', strikethrough && 's', baselineOffset && 'sup'];
          return [...content.trim()].map((character) => `${character} ${tags.filter(Boolean)}`);
        },
      );
      assert.deepEqual(found, expected);
    }));

  test('a table of short values costs at most 1.3 times its text', () => {
    const rows = Array.from({ length: 300 }, (_, row) => [String(row), '', 'x']);
    assert.ok(markdownOf(doc('', table(...rows), '')).length <= 1.3 * rows.flat().join('\n').length + 500);
  });
});
