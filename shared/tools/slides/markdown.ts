// Markdown as slides: one for each heading.
import type { MarkedToken, Token } from 'marked';
import { withoutEntities } from '../../text/entities.ts';
import { quote } from '../../text/plain-text.ts';
import { invalid } from '../tool.ts';

export interface Run {
  readonly text: string;
  /** As Slides' TextStyle. */
  readonly style: Readonly<Record<string, unknown>>;
}

export interface Paragraph {
  readonly runs: readonly Run[];
  /** The items of one list share `id`. */
  readonly list?: { readonly id: object; readonly level: number; readonly isNumbered: boolean };
}

export interface Draft {
  readonly title: readonly Run[];
  readonly body: Paragraph[];
  /** Rows of cells. */
  table?: (readonly Run[])[][];
}

const MOST_SLIDES = 100;

// The parser's time grows much faster than a paragraph's length or depth, and other people's calls wait for it.
const MOST_CHARACTERS = 30_000;
const MOST_IN_PARAGRAPH = { characters: 2000, marks: 60 };
const TOO_DEEP = /^(?:[ \t]*(?:>|[-+*] |\d+[.)] )){10}|^[ \t]{40}[-+*>\d]/m;

const CODE = { fontFamily: 'Courier New' };

/** The lexer has no extensions here, so every token is one of its own. */
const isMarked = (token: Token): token is MarkedToken => typeof token.type === 'string';

/** Slides drops these from inserted text, which would shift every later index. A vertical tab breaks a line. */
const insertable = (text: string): string => text.replace(/\n/g, '\v').replace(/(?![\t\v])[\p{Cc}\ue000-\uf8ff]/gu, '');

function runsOf(tokens: readonly Token[], style: Run['style'] = {}): Run[] {
  const run = (text: string, more = {}): Run[] => [{ text: insertable(text), style: { ...style, ...more } }];
  return tokens.filter(isMarked).flatMap((token): Run[] => {
    switch (token.type) {
      case 'strong':
        return runsOf(token.tokens, { ...style, bold: true });
      case 'em':
        return runsOf(token.tokens, { ...style, italic: true });
      case 'del':
        return runsOf(token.tokens, { ...style, strikethrough: true });
      case 'link':
        return runsOf(token.tokens, { ...style, link: { url: token.href } });
      case 'image':
        throw invalid('These slides cannot hold a picture. Leave it out, or give a link to it.');
      case 'codespan':
        return run(token.text, CODE);
      case 'checkbox':
        return [];
      case 'br':
        return run('\n');
      case 'html':
        return run(/^<br ?\/?>$/i.test(token.text) ? '\n' : token.text);
      case 'text':
        return token.tokens ? runsOf(token.tokens, style) : run(withoutEntities(token.text));
      default:
        return run('text' in token ? token.text : token.raw);
    }
  });
}

function paragraphsOf(token: Token, list?: Paragraph['list']): Paragraph[] {
  if (!isMarked(token)) return [];
  switch (token.type) {
    case 'space':
    case 'hr':
    case 'def':
    case 'checkbox':
      return [];
    case 'list': {
      // Slides gives a whole list one kind of bullet.
      const own = list ? { ...list, level: list.level + 1 } : { id: token, level: 0, isNumbered: token.ordered };
      return token.items.flatMap(({ tokens, task, checked }) => {
        const [first, ...rest] = tokens.flatMap((inner) => paragraphsOf(inner, own));
        const box = task ? [{ text: checked ? '☑ ' : '☐ ', style: {} }] : [];
        return first ? [{ ...first, runs: [...box, ...first.runs] }, ...rest] : [];
      });
    }
    case 'blockquote':
      return token.tokens.flatMap((inner) => paragraphsOf(inner, list));
    case 'code':
      return [{ runs: [{ text: insertable(token.text), style: CODE }], list }];
    case 'paragraph':
    case 'heading':
      return [{ runs: runsOf(token.tokens), list }];
    case 'table':
      throw invalid('A table cannot be inside a list or a quotation on a slide. Put it directly under a heading.');
    default:
      return [{ runs: runsOf([token]), list }];
  }
}

async function tokensOf(markdown: string): Promise<Token[]> {
  if (markdown.length > MOST_CHARACTERS)
    throw invalid(`content is over ${MOST_CHARACTERS} characters. Add the slides in parts.`);
  if (TOO_DEEP.test(markdown)) throw invalid('content nests lists or quotations more deeply than a slide can.');
  const { Lexer } = await import('marked');
  const lexer = new Lexer();
  const inline = lexer.inline.bind(lexer);
  lexer.inline = (source, tokens) => {
    const marks = source.match(/\*+|(?<![a-z\d])_+|~+|[[`<]/gi)?.length ?? 0;
    if (source.length <= MOST_IN_PARAGRAPH.characters && marks <= MOST_IN_PARAGRAPH.marks)
      return inline(source, tokens);
    throw invalid(`The paragraph ${quote(source)} is too long for a slide, or has too many marks. Split it.`);
  };
  return lexer.lex(markdown.replace(/^\ufeff/, ''));
}

export async function draftsOf(markdown: string): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (const token of (await tokensOf(markdown)).filter(isMarked)) {
    const draft = drafts.at(-1);
    if (token.type === 'heading') drafts.push({ title: runsOf(token.tokens), body: [] });
    else if (token.type === 'space' || token.type === 'hr') continue;
    else if (!draft) break;
    else if (token.type !== 'table') draft.body.push(...paragraphsOf(token));
    else if (draft.table) throw invalid(`Slide ${drafts.length} has two tables. Give each its own heading.`);
    else {
      const rows = token.rows.map((row) => row.map(({ tokens }) => runsOf(tokens)));
      draft.table = [token.header.map(({ tokens }) => runsOf(tokens, { bold: true })), ...rows];
    }
  }
  if (drafts.length === 0) throw invalid('content must start with a heading, such as "# Title". Each starts a slide.');
  if (drafts.length > MOST_SLIDES) throw invalid(`content has over ${MOST_SLIDES} headings. Add them in parts.`);
  return drafts;
}
