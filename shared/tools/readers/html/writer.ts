// Lays text out in lines. Its work is linear in what it writes, however the HTML nests.

/** What a reader would see of some text. */
export interface Marks {
  readonly hidden: boolean;
  readonly struck: boolean;
}

const PLAIN: Marks = { hidden: false, struck: false };

/** A raised number gets a mark, or 500 with the footnote 1 would read 5001. */
export const raised = (text: string): string => text.replace(/^(?=[-−]?\d)/, '^');

/** Deeper quotes and lists are not set further in, or a small mail could make a huge text. */
const MAX_INDENT = 16;

export class Writer {
  #text = '';
  #marks = PLAIN;
  #indent = '';
  /** The indent of the next line, where it starts an item of a list. */
  #first: string | undefined;
  /** What the blank lines before the next text share with the lines around them. */
  #blank = '';
  #breaks = 0;
  #space = false;

  get length(): number {
    return this.#text.length;
  }

  /** Text whose runs of white space count as one. */
  words(given: string, marks: Marks): void {
    const text = given.replace(/\s+/g, ' ');
    this.#space ||= text.startsWith(' ');
    this.exact(text.trim(), marks);
    this.#space ||= text.endsWith(' ');
  }

  /** Part of one line. */
  exact(text: string, marks = PLAIN): void {
    if (!text) return;
    const isNewLine = this.#breaks > 0 || this.#text === '';
    const changes = isNewLine || marks.hidden !== this.#marks.hidden || marks.struck !== this.#marks.struck;
    if (changes) this.#close();
    if (isNewLine) {
      const gap = this.#breaks > 1 ? `\n${this.#blank.trimEnd()}\n` : '\n';
      this.#text += (this.#text && gap) + (this.#first ?? this.#indent);
    } else if (this.#space) this.#text += ' ';
    if (changes) this.#text += (marks.hidden ? '[hidden: ' : '') + (marks.struck ? '~~' : '');
    // Hidden text must not be able to end its own mark.
    this.#text += marks.hidden ? text.replaceAll('[', '(').replaceAll(']', ')') : text;
    [this.#marks, this.#breaks, this.#space, this.#first, this.#blank] = [marks, 0, false, undefined, this.#indent];
  }

  /** Ends the line. With 2, a blank line follows. */
  block(breaks: 1 | 2): void {
    this.#breaks = Math.max(this.#breaks, breaks);
  }

  lineBreak(): void {
    this.#breaks++;
  }

  /** Sets in all that `write` writes: its first line by `first`, and the others by `rest`. */
  indented(first: string, rest: string, write: () => void): void {
    const [outer, start] = [this.#indent, this.length];
    const pending = this.#first;
    if (outer.length < MAX_INDENT) [this.#first, this.#indent] = [(pending ?? outer) + first, outer + rest];
    write();
    [this.#indent, this.#first] = [outer, this.length === start ? pending : undefined];
    if (this.#blank.length > outer.length) this.#blank = outer;
  }

  finish(): string {
    this.#close();
    return this.#text;
  }

  #close(): void {
    this.#text += (this.#marks.struck ? '~~' : '') + (this.#marks.hidden ? ']' : '');
    this.#marks = PLAIN;
  }
}
