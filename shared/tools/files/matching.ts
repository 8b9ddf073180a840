// What `find` needs, in a spreadsheet or a stored file.

/** Text as a search compares it: case, accents, curly quotes and the kind of space do not count. */
export const folded = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase();

/** Takes the number of filled cells in each of the first rows. A title above a table fills fewer than its header. */
export const headerAmong = (filled: readonly number[]): number =>
  filled.findIndex((count) => count > Math.max(...filled) / 2);
