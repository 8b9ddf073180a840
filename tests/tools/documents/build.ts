// Small documents, as documents.get gives them.
const LEVELS = (glyph) =>
  Array.from({ length: 9 }, (_, level) => ({
    ...glyph(level % 3),
    indentStart: { magnitude: 36 * (level + 1), unit: 'PT' },
    glyphFormat: `%${level}${glyph(0).glyphType ? '.' : ''}`,
    startNumber: 1,
  }));
const LISTS = {
  bullets: { listProperties: { nestingLevels: LEVELS((level) => ({ glyphSymbol: '●○■'[level] })) } },
  numbers: {
    listProperties: { nestingLevels: LEVELS((level) => ({ glyphType: ['DECIMAL', 'ALPHA', 'ROMAN'][level] })) },
  },
};

export const styled = (content, textStyle, more = {}) => ({ textRun: { content, textStyle, ...more } });
export const bold = (text) => styled(text, { bold: true });
export const link = (text, url) => styled(text, { link: { url }, underline: true });
export const picture = (inlineObjectId) => ({ inlineObjectElement: { inlineObjectId, textStyle: {} } });
export const person = (name, email) => ({ person: { personProperties: { name, email }, textStyle: {} } });
export const footnote = (footnoteId, footnoteNumber) => ({ footnoteReference: { footnoteId, footnoteNumber } });

export const p = (...parts) => ({ parts, paragraphStyle: { namedStyleType: 'NORMAL_TEXT' } });
export const named = (namedStyleType, ...parts) => ({ parts, paragraphStyle: { namedStyleType } });
export const h = (level, ...parts) => named(`HEADING_${level}`, ...parts);
export const item = (listId, nestingLevel, ...parts) => ({ ...p(...parts), bullet: { listId, nestingLevel } });
/** A cell is a text, a list of blocks, or `{ blocks, rowSpan, columnSpan }`. */
export const table = (...rows) => ({ rows });
export const SECTION = { sectionBreak: {} };

function contentOf(blocks, at) {
  const spanning = (fields) => {
    const startIndex = at.index;
    return { startIndex, ...fields(), endIndex: at.index };
  };
  const element = (part) =>
    spanning(() => {
      const own = typeof part === 'string' ? styled(part, {}) : part;
      at.index += own.textRun?.content.length ?? 1;
      return own;
    });
  const cell = (given) =>
    spanning(() => {
      at.index++;
      const { blocks = given, rowSpan = 1, columnSpan = 1 } = given;
      return {
        content: contentOf(typeof blocks === 'string' ? [p(blocks)] : blocks, at),
        tableCellStyle: { rowSpan, columnSpan },
      };
    });
  const row = (cells) => spanning(() => (at.index++, { tableCells: cells.map(cell) }));
  return blocks.map((block) =>
    spanning(() => {
      const { parts, rows, ...rest } = typeof block === 'string' ? p(block) : block;
      if (parts) return { paragraph: { elements: [...parts.filter(Boolean), '\n'].map(element), ...rest } };
      at.index++;
      if (!rows) return rest;
      const tableRows = rows.map(row);
      at.index++;
      return { table: { rows: rows.length, columns: rows[0].length, tableRows } };
    }),
  );
}

const segments = (all = {}) =>
  Object.fromEntries(Object.entries(all).map(([id, blocks]) => [id, { content: contentOf(blocks, { index: 0 }) }]));

export function tab(tabId, title, blocks, { childTabs, footnotes, headers, ...more } = {}) {
  const body = { content: contentOf([SECTION, ...blocks], { index: 0 }) };
  const documentTab = { body, lists: LISTS, footnotes: segments(footnotes), headers: segments(headers), ...more };
  return { tabProperties: { tabId, title }, documentTab, ...(childTabs && { childTabs }) };
}

export const withTabs = (...tabs) => ({ documentId: 'document', title: 'A document', tabs });
export const doc = (...blocks) => withTabs(tab('t.0', 'Tab 1', blocks));
