// The one master that every presentation has here, with the layouts of Google's default theme.
import type { Json } from '../update-mask.ts';

export interface Placeholder {
  readonly objectId: string;
  readonly type: string;
  readonly index: number;
  /** Left, top, width and height, in EMU. */
  readonly box: readonly number[];
}

export interface Layout {
  readonly objectId: string;
  readonly name: string;
  readonly displayName: string;
  readonly placeholders: readonly Placeholder[];
}

export const MASTER_ID = 'simple-light-2';

const TOP = [311_700, 445_025, 8_520_600, 572_700];
const BELOW = [311_700, 1_152_475, 8_520_600, 3_416_400];
const MIDDLE = [311_700, 1_400_000, 8_520_600, 1_400_000];
const LOW = [311_700, 2_900_000, 8_520_600, 800_000];
const LEFT = [311_700, 1_152_475, 3_999_900, 3_416_400];
const RIGHT = [4_832_400, 1_152_475, 3_999_900, 3_416_400];

const PLANS: [name: string, displayName: string, ...placeholders: [type: string, box: number[]][]][] = [
  ['TITLE', 'Title slide', ['CENTERED_TITLE', MIDDLE], ['SUBTITLE', LOW]],
  ['SECTION_HEADER', 'Section header', ['TITLE', MIDDLE]],
  ['TITLE_AND_BODY', 'Title and body', ['TITLE', TOP], ['BODY', BELOW]],
  ['TITLE_AND_TWO_COLUMNS', 'Title and two columns', ['TITLE', TOP], ['BODY', LEFT], ['BODY', RIGHT]],
  ['TITLE_ONLY', 'Title only', ['TITLE', TOP]],
  ['ONE_COLUMN_TEXT', 'One column text', ['TITLE', TOP], ['BODY', LEFT]],
  ['MAIN_POINT', 'Main point', ['TITLE', MIDDLE]],
  [
    'SECTION_TITLE_AND_DESCRIPTION',
    'Section title and description',
    ['TITLE', TOP],
    ['SUBTITLE', LEFT],
    ['BODY', RIGHT],
  ],
  ['CAPTION_ONLY', 'Caption', ['BODY', LOW]],
  ['BIG_NUMBER', 'Big number', ['TITLE', MIDDLE], ['BODY', LOW]],
  ['BLANK', 'Blank'],
];

export const LAYOUTS: readonly Layout[] = PLANS.map(([name, displayName, ...places], number) => ({
  objectId: `p${number + 2}`,
  name,
  displayName,
  placeholders: places.map(([type, box], at) => ({
    objectId: `p${number + 2}_i${at}`,
    type,
    index: places.slice(0, at).filter(([other]) => other === type).length,
    box,
  })),
}));

export const MASTER_PLACEHOLDERS: readonly Placeholder[] = [
  { objectId: 'p1_i0', type: 'TITLE', index: 0, box: TOP },
  { objectId: 'p1_i1', type: 'BODY', index: 0, box: BELOW },
];

export const THEME_IDS: readonly string[] = [
  MASTER_ID,
  ...[...MASTER_PLACEHOLDERS, ...LAYOUTS, ...LAYOUTS.flatMap((one) => one.placeholders)].map((one) => one.objectId),
];

export const sizeOf = (width = 0, height = 0): Json => ({
  width: { magnitude: width, unit: 'EMU' },
  height: { magnitude: height, unit: 'EMU' },
});

export const frameOf = ([translateX, translateY, width, height]: readonly number[]): Json => ({
  size: sizeOf(width, height),
  transform: { scaleX: 1, scaleY: 1, translateX, translateY, unit: 'EMU' },
});
