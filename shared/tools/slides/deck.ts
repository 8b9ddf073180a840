// What adding slides must know of a presentation: its layouts, and the slides that it has.
import * as v from 'valibot';
import { listOf, Text } from '../agent.ts';
import { textIn } from './presentation.ts';
import type { Slides } from './slides.ts';

const Placeholder = v.object({ type: Text, index: v.optional(v.number(), 0) });
const Element = v.object({
  objectId: Text,
  shape: v.optional(v.object({ placeholder: v.optional(Placeholder), text: v.optional(v.unknown()) })),
});
const Length = v.object({ magnitude: v.number(), unit: Text });
const Presentation = v.object({
  title: Text,
  pageSize: v.optional(v.object({ width: Length, height: Length })),
  slides: listOf(
    v.object({
      objectId: Text,
      pageElements: listOf(Element),
      slideProperties: v.optional(v.object({ masterObjectId: Text })),
    }),
  ),
  layouts: listOf(
    v.object({
      objectId: Text,
      pageElements: listOf(Element),
      layoutProperties: v.optional(v.object({ name: Text, masterObjectId: Text })),
    }),
  ),
});

const FIELDS = [
  'title',
  'pageSize',
  'slides(objectId,slideProperties/masterObjectId,pageElements(objectId,shape(placeholder,text/textElements/textRun/content)))',
  'layouts(objectId,layoutProperties,pageElements(objectId,shape/placeholder))',
];

/** The ids of a page's placeholders. */
export const Places = v.object({ title: v.string(), body: v.optional(v.string()) });
export type Places = v.InferOutput<typeof Places>;

const Layout = v.object({ id: v.string(), ...Places.entries });
export type Layout = v.InferOutput<typeof Layout>;

export const Deck = v.object({
  title: v.string(),
  /** In EMU. */
  width: v.number(),
  height: v.number(),
  slideIds: v.array(v.string()),
  /** The empty title slide that a new presentation has, if it is still the only one. */
  blank: v.optional(Layout),
  withBody: v.optional(Layout),
  titleOnly: v.optional(Layout),
});
export type Deck = v.InferOutput<typeof Deck>;

type Page = Pick<v.InferOutput<typeof Presentation>['slides'][number], 'objectId' | 'pageElements'>;

function layoutOf({ objectId, pageElements }: Page, bodyType: string): Layout | undefined {
  const idOf = (...types: string[]): string | undefined =>
    pageElements.find(({ shape }) => types.includes(shape?.placeholder?.type ?? ''))?.objectId;
  const title = idOf('TITLE', 'CENTERED_TITLE');
  return title ? { id: objectId, title, body: idOf(bodyType) } : undefined;
}

const inEmu = ({ magnitude, unit }: v.InferOutput<typeof Length>): number => magnitude * (unit === 'PT' ? 12_700 : 1);

export async function readDeck(presentation: Slides): Promise<Deck> {
  const { title, pageSize, slides, layouts } = await presentation.read(Presentation, FIELDS);
  // Google takes only the layouts of the previous slide's master.
  const master = slides.at(-1)?.slideProperties?.masterObjectId;
  const usable = layouts.filter(
    ({ layoutProperties: own }) => !master || !own?.masterObjectId || own.masterObjectId === master,
  );

  // A company's own theme has other names for its layouts. Then the one with the least on it will do.
  function choose(name: string, hasBody: boolean): Layout | undefined {
    const rank = ({ layoutProperties, pageElements }: (typeof layouts)[number]): number =>
      layoutProperties?.name === name ? 0 : pageElements.length;
    return usable
      .toSorted((a, b) => rank(a) - rank(b))
      .map((layout) => layoutOf(layout, 'BODY'))
      .find((layout) => layout && (layout.body !== undefined) === hasBody);
  }

  const [first, ...others] = slides;
  const isBlank =
    others.length === 0 && first?.pageElements.every(({ shape }) => shape?.placeholder && !textIn(shape).trim());
  return {
    title,
    width: pageSize ? inEmu(pageSize.width) : 9_144_000,
    height: pageSize ? inEmu(pageSize.height) : 5_143_500,
    slideIds: slides.map(({ objectId }) => objectId),
    blank: first && isBlank ? layoutOf(first, 'SUBTITLE') : undefined,
    withBody: choose('TITLE_AND_BODY', true),
    titleOnly: choose('TITLE_ONLY', false),
  };
}
