// The styles of a new document.
export const points = (magnitude: number): object => ({ ...(magnitude !== 0 && { magnitude }), unit: 'PT' });

export const PLAIN_PARAGRAPH = { paragraphStyle: { namedStyleType: 'NORMAL_TEXT', direction: 'LEFT_TO_RIGHT' } };

export const LINK_STYLE = {
  underline: true,
  foregroundColor: { color: { rgbColor: { red: 0.06666667, green: 0.33333334, blue: 0.8 } } },
};

export const SECTION_STYLE = {
  columnSeparatorStyle: 'NONE',
  contentDirection: 'LEFT_TO_RIGHT',
  sectionType: 'CONTINUOUS',
};

export const DOCUMENT_STYLE = {
  background: { color: {} },
  pageNumberStart: 1,
  ...Object.fromEntries(['Top', 'Bottom', 'Right', 'Left'].map((side) => [`margin${side}`, points(72)])),
  pageSize: { height: points(792), width: points(612) },
};

const NORMAL_TEXT = {
  ...{ bold: false, italic: false, underline: false, strikethrough: false, smallCaps: false },
  backgroundColor: {},
  foregroundColor: { color: { rgbColor: {} } },
  weightedFontFamily: { fontFamily: 'Arial', weight: 400 },
  baselineOffset: 'NONE',
};

const SIZES = {
  ...{ NORMAL_TEXT: 11, TITLE: 26, SUBTITLE: 15 },
  ...{ HEADING_1: 20, HEADING_2: 16, HEADING_3: 14, HEADING_4: 12, HEADING_5: 11, HEADING_6: 11 },
};

export const NAMED_STYLES = Object.entries(SIZES).map(([namedStyleType, size]) => ({
  namedStyleType,
  textStyle: { ...(namedStyleType === 'NORMAL_TEXT' && NORMAL_TEXT), fontSize: points(size) },
  paragraphStyle: { namedStyleType, direction: 'LEFT_TO_RIGHT' },
}));

export const CELL_STYLE = {
  rowSpan: 1,
  columnSpan: 1,
  backgroundColor: {},
  ...Object.fromEntries(['Left', 'Right', 'Top', 'Bottom'].map((side) => [`padding${side}`, points(5)])),
  contentAlignment: 'TOP',
};
