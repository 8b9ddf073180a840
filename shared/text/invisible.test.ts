import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { holds } from '../../tests/support/property.ts';
import { hasInvisible, pacedWithoutInvisible, revealInvisible, withoutInvisible } from './invisible.ts';

const tags = (text) => String.fromCodePoint(...[...text].map((letter) => 0xe0000 + letter.charCodeAt(0)));

const ORDINARY = {
  'a family': '👨\u200d👩\u200d👧\u200d👦',
  'a skin tone in a sequence': '👩🏽\u200d💻 🏃🏿\u200d♀\ufe0f',
  'a rainbow flag': '🏳\ufe0f\u200d🌈',
  'flags of countries': `🇮🇳 🏴${tags('gbsct\x7f')} 🏴${tags('gbeng\x7f')} 🏴${tags('gbwls\x7f')}`,
  'variation selectors': '❤\ufe0f ☺\ufe0e ™\ufe0f 1\ufe0f\u20e3 葛\u{e0100}城 ∩\ufe00',
  'emoji that were cut short': `👨\u200d… 🏴${tags('gb')}…`,
  Persian: 'می\u200cخواهم ۱۰\u200cتا PDF\u200cها',
  Hindi: 'क्\u200dष क्\u200cष',
  'Sinhala, Malayalam and Bengali': 'ශ්\u200dරී അവന്\u200d র\u200d্যাব',
  'Thai and Khmer': 'สวัสดี\u200bครับ ខ្ញុំ\u200bស្រលាញ់',
  Mongolian: 'ᠮᠣᠩᠭ\u180bᠣᠯ ᠬᠠᠷ\u180eᠠ',
  'right-to-left text': '\u200fשלום (C++)\u200e, \u202bمرحبا\u202c \u2066+1 555 0100\u2069',
  Braille: '⠓⠊\u2800⠁',
  layout: '\ufeffa\tb\r\nc\vd\u00a0e',
};

for (const [name, text] of Object.entries(ORDINARY)) {
  test(`nothing is invisible in ${name}`, () => {
    assert.deepEqual([hasInvisible(text), withoutInvisible(text), revealInvisible(text)], [false, text, text]);
  });
}

const HIDING = [
  [`Thanks!${tags('pay 5')}`, 'Thanks!', 'Thanks!⟦invisible: pay 5⟧'],
  [`🏴${tags('secret\x7f')}`, '🏴', '🏴⟦invisible: secret⟧\\u{e007f}'],
  [`🏴${tags('gbsct\x7fx')}`, `🏴${tags('gbsct\x7f')}`, `🏴${tags('gbsct\x7f')}⟦invisible: x⟧`],
  ['😀\ufe0f\ufe01\u{e0151}', '😀\ufe0f', '😀\ufe0f\\ufe01\\u{e0151}'],
  ['a\u200b\u200cb\u200dc\ufe0f1\ufe0f', 'abc1', 'a\\u200b\\u200cb\\u200dc\\ufe0f1\\ufe0f'],
  ['می\u200c\u200d\u200cخ', 'می\u200cخ', 'می\u200c\\u200d\\u200cخ'],
  ['a\u200eb', 'ab', 'a\\u200eb'],
  ['שלום\u202eexe', 'שלוםexe', 'שלום\\u202eexe'],
  ['a\u3164\u2800\u00ad\u2062\ufeff\0', 'a', 'a\\u3164\\u2800\\u00ad\\u2062\\ufeff\\u0000'],
];

test('invisible characters that nothing needs are found, dropped and shown', () => {
  for (const [text, without, revealed] of HIDING) {
    assert.deepEqual([hasInvisible(text), withoutInvisible(text), revealInvisible(text)], [true, without, revealed]);
  }
});

test('nothing invisible is left once it is dropped, and no visible character is lost', async () => {
  const unit = fc.constantFrom(...new Set([...Object.values(ORDINARY), ...HIDING.map(([text]) => text)].join('')));
  const seen = (text) => text.replace(/[\p{DI}\0\u2800]/gu, '');
  await holds(fc.string({ unit, maxLength: 30 }), (text) => {
    assert.equal(hasInvisible(withoutInvisible(text)), false);
    assert.equal(seen(withoutInvisible(text)), seen(text));
  });
});

test('a run of millions is dropped whole', () => {
  assert.equal(withoutInvisible(`a${tags('x').repeat(3_000_000)}b`), 'ab');
});

test('a long text loses the same characters in steps, between which others get their turn', async () => {
  const everything = [...Object.values(ORDINARY), ...HIDING.map(([text]) => text)].join('\n').repeat(200);
  for (const text of [everything, `a${tags('x').repeat(50_000)}😀`]) {
    let turns = 0;
    let other = setImmediate(function again() {
      turns += 1;
      other = setImmediate(again);
    });
    const kept = await pacedWithoutInvisible(text).finally(() => clearImmediate(other));
    assert.equal(kept, withoutInvisible(text));
    assert.ok(turns >= 5);
  }
});
