// Rows of cells as lines, with every cell in its column.

export interface Cell {
  readonly text: string;
  readonly columns: number;
  readonly rows: number;
}

const MAX_SPAN = 50;

export const spanOf = (given: string | undefined): number =>
  Math.min(Math.max(parseInt(given ?? '') || 1, 1), MAX_SPAN);

/** Returns a function that takes a table's rows in turn. A merged cell's text stands once, in its first place. */
export function rowWriter(): (cells: readonly Cell[]) => string {
  /** For each column, how many more rows a cell from above covers. */
  let covered: number[] = [];
  return (cells) => {
    const texts: string[] = [];
    const below = covered.map((rows) => rows - 1);
    for (const { text, columns, rows } of cells) {
      while ((covered[texts.length] ?? 0) > 0) texts.push('');
      for (let column = 0; column < columns; column++) {
        if (rows > 1) below[texts.length] = rows - 1;
        texts.push(column > 0 ? '' : text.replaceAll('|', '\\|').replace(/\n+/g, '<br>'));
      }
    }
    while ((covered[texts.length] ?? 0) > 0) texts.push('');
    covered = below;
    return texts.some(Boolean) ? `| ${texts.join(' | ')} |` : '';
  };
}
