// A document as a reader has it, taken from Google's JSON by other code than the undo's.
import { isDeepStrictEqual } from 'node:util';

const without = (json, ...names) =>
  Object.fromEntries(Object.entries(json ?? {}).filter(([name]) => !names.includes(name)));

/** Every character with its style, and every paragraph and cell with its own. Only Google's ids are left out. */
export function looksOf(json) {
  const tabs = (holder) =>
    [...(holder.tabs ?? holder.childTabs ?? [])].flatMap((tab) => [tab.documentTab, ...tabs(tab)]);
  return (json.tabs ? tabs(json) : [json]).map((tab) => {
    const counts = new Map();
    const named = (type) => tab.namedStyles?.styles.find(({ namedStyleType }) => namedStyleType === type)?.textStyle;
    function paragraph({ elements, paragraphStyle, bullet, ...rest }, isInCell) {
      const inherited = { ...named('NORMAL_TEXT'), ...named(paragraphStyle?.namedStyleType) };
      const own = (style = {}) =>
        Object.fromEntries(Object.entries(style).filter(([name, value]) => !isDeepStrictEqual(value, inherited[name])));
      const units = elements.flatMap(({ textRun, ...element }) =>
        textRun
          ? textRun.content.split('').map((unit) => [unit, own(textRun.textStyle)])
          : Object.values(without(element, 'startIndex', 'endIndex')).map((inner) => ({
              ...inner,
              textStyle: own(inner.textStyle),
            })),
      );
      const level = bullet?.nestingLevel ?? 0;
      const { glyphSymbol, glyphType } = tab.lists?.[bullet?.listId]?.listProperties.nestingLevels[level] ?? {};
      const count = (counts.get(bullet?.listId) ?? []).slice(0, level + 1);
      count[level] = (count[level] ?? 0) + 1;
      counts.set(bullet?.listId, count);
      const label = bullet && [
        level,
        glyphSymbol ?? `${glyphType} ${count[level]}`,
        own({ underline: false, ...bullet.textStyle }),
      ];
      const style = {
        direction: 'LEFT_TO_RIGHT',
        ...without(paragraphStyle, 'headingId', ...(isInCell ? ['pageBreakBefore'] : [])),
      };
      return { units, style, label, ...rest };
    }
    const content = (blocks, isInCell = false) =>
      blocks.map(({ paragraph: one, table }) => {
        if (one) return paragraph(one, isInCell);
        const cell = (given) => ({
          style: { rowSpan: 1, columnSpan: 1, ...given.tableCellStyle },
          content: content(given.content, true),
        });
        const widths = table?.tableStyle?.tableColumnProperties.filter(({ width }) => width) ?? [];
        return (
          table && { widths, rows: table.tableRows.map((row) => [row.tableRowStyle ?? {}, row.tableCells.map(cell)]) }
        );
      });
    return [tab.body, ...Object.values({ ...tab.headers, ...tab.footers, ...tab.footnotes })].map((segment) =>
      content(segment.content),
    );
  });
}
