// A document is its text, which ends with a newline, and a named style for each paragraph.
export interface Document {
  text: string;
  styles: string[];
}

export interface Paragraph {
  readonly text: string;
  readonly style: string;
  /** Docs counts UTF-16 units from 1. */
  readonly startIndex: number;
  readonly endIndex: number;
}

const NORMAL = 'NORMAL_TEXT';

export const headingLevel = (style: string): number =>
  style === 'TITLE' ? 1 : Number(/^HEADING_(\d)$/.exec(style)?.[1] ?? 0);

export function documentFrom(source: string, markdown = false): Document {
  const lines = source.replace(/^\ufeff|\r?\n$/g, '').split(/\r?\n/);
  const levels = lines.map((line) => (markdown && /^(#{1,6}) /.exec(line)?.[1]?.length) || 0);
  return {
    text: lines.map((line, index) => `${levels[index] ? line.replace(/^#+ /, '') : line}\n`).join(''),
    styles: levels.map((level) => (level ? `HEADING_${level}` : NORMAL)),
  };
}

export function paragraphsOf({ text, styles }: Document = documentFrom('')): Paragraph[] {
  let endIndex = 1;
  return text
    .split('\n')
    .slice(0, -1)
    .map((line, index) => {
      const startIndex = endIndex;
      endIndex += line.length + 1;
      return { text: `${line}\n`, style: styles[index] ?? NORMAL, startIndex, endIndex };
    });
}

/** Replaces the text between two of Docs' indexes. A new paragraph takes the style of the one that it splits. */
export function splice(document: Document, start: number, end: number, inserted: string): void {
  const { text, styles } = document;
  const breaks = (part: string): number => part.split('\n').length - 1;
  const first = breaks(text.slice(0, start - 1));
  const added = Array.from({ length: breaks(inserted) }, () => styles[first] ?? NORMAL);
  document.styles = [
    ...styles.slice(0, first),
    ...added,
    ...styles.slice(first + breaks(text.slice(start - 1, end - 1))),
  ];
  document.text = text.slice(0, start - 1) + inserted + text.slice(end - 1);
}
