// A PDF has no lines or tables, only pieces of text at positions.

export interface Piece {
  readonly str: string;
  readonly hasEOL: boolean;
  readonly width: number;
  readonly height: number;
  readonly transform: readonly [number, slant: number, number, number, x: number, y: number];
}

/** Text with no wide gap in it. */
interface Cell {
  text: string;
  left: number;
  right: number;
}

const MAX_COLUMNS = 60;

/** A list's bullet. Word takes it from a font of symbols. */
const MARKER = /^[•◦▪\uf0a7\uf0b7]$/;

/** Such as `1,234.50`, `-5 %` or `EUR 19`. */
const AMOUNT = /^(?:[A-Z]{3} )?[-−(\p{Sc} ]{0,3}\d[\d.,' ]{0,20}[-)%\p{Sc}]?(?: ?[A-Z]{3})?$/u;

interface Line {
  readonly y: number;
  readonly cells: Cell[];
}

/** An invoice may draw all its labels first, and their amounts later. Columns of prose stay apart. */
function withAmountsBeside(lines: readonly Line[]): Cell[][] {
  const levels = new Map<number, Cell[]>();
  return lines.flatMap(({ y, cells }) => {
    const earlier = levels.get(Math.round(y));
    const edge = earlier?.at(-1)?.right ?? Infinity;
    if (earlier && cells.every(({ text, left }) => left > edge && AMOUNT.test(text))) {
      earlier.push(...cells);
      return [];
    }
    levels.set(Math.round(y), cells);
    return [cells];
  });
}

function linesOf(pieces: readonly Piece[]): Line[] {
  const lines: Line[] = [];
  let [lastY, isEnded, space] = [0, true, ''];
  for (const { str, hasEOL, width, height, transform } of pieces) {
    const [, slant, , , x, y] = transform;
    if (str.trim()) {
      const isLevel = slant === 0;
      if (isEnded || (isLevel && Math.abs(y - lastY) > height)) lines.push({ y, cells: [] });
      const last = lines.at(-1)?.cells.at(-1);
      const next = { text: str, left: x, right: x + width };
      if (!last || (isLevel && !MARKER.test(last.text) && gapBetween(last, next) > height))
        lines.at(-1)?.cells.push(next);
      else {
        last.text = MARKER.test(last.text) ? `- ${str}` : last.text + space + str;
        [last.left, last.right] = [Math.min(last.left, next.left), Math.max(last.right, next.right)];
      }
      [lastY, isEnded, space] = [y, false, ''];
    } else if (str) space = ' ';
    isEnded ||= hasEOL;
  }
  return lines;
}

/** Below zero where they overlap. */
const gapBetween = (a: Cell, b: Cell): number => Math.max(a.left, b.left) - Math.min(a.right, b.right);

/** A number at the right of its column can be nearer to the next heading than to its own. */
const misfit = (column: Cell, cell: Cell): number => gapBetween(column, cell) + (column.left >= cell.right ? 1000 : 0);

/** The fullest row gives the columns, so that a row with an empty cell keeps the others under their headings. */
function tableOf(rows: readonly Cell[][]): string[] {
  const fullest = rows.reduce((most, row) => (row.length > most.length ? row : most), []);
  if (rows.length < 2 || fullest.length < 3 || fullest.length > MAX_COLUMNS) {
    return rows.map((row) => row.map(({ text }) => text).join('\t'));
  }
  const columns = fullest.toSorted((a, b) => a.left - b.left);
  return rows.map((row) => {
    const texts = columns.map(() => '');
    let from = 0;
    for (const [index, cell] of row.toSorted((a, b) => a.left - b.left).entries()) {
      // It must leave a column for each cell that follows it.
      const gaps = columns.slice(from, columns.length - row.length + index + 1).map((one) => misfit(one, cell));
      from += gaps.indexOf(Math.min(...gaps)) + 1;
      texts[from - 1] = cell.text;
    }
    return `| ${texts.join(' | ')} |`;
  });
}

export function pageText(pieces: readonly Piece[]): string {
  // Lines in a row that each have a wide gap are taken for a table.
  const groups: Cell[][][] = [];
  for (const line of withAmountsBeside(linesOf(pieces))) {
    const group = groups.at(-1);
    if (group && line.length > 1 && (group[0]?.length ?? 0) > 1) group.push(line);
    else groups.push([line]);
  }
  return groups.flatMap(tableOf).join('\n');
}
