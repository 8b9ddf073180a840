// The batch that adds slides to the end of a presentation.
import { sha256Hex } from '../../protocol/values/secrets.ts';
import type { Deck } from './deck.ts';
import type { Draft, Paragraph, Run } from './markdown.ts';

/** A shape, or a table's cell. */
interface Holder {
  readonly objectId: string;
  readonly cellLocation?: { readonly rowIndex: number; readonly columnIndex: number };
}

const fixed = (startIndex: number, endIndex: number): object => ({ type: 'FIXED_RANGE', startIndex, endIndex });

function fill(holder: Holder, paragraphs: readonly Paragraph[]): object[] {
  let text = '';
  const styles: object[] = [];
  const lists = new Map<object, { start: number; end: number; isNumbered: boolean }>();
  for (const [index, { runs, list }] of paragraphs.entries()) {
    if (index > 0) text += '\n';
    const start = text.length;
    text += '\t'.repeat(list?.level ?? 0);
    for (const { text: part, style } of runs) {
      const [textRange, fields] = [fixed(text.length, text.length + part.length), Object.keys(style).join()];
      if (part && fields) styles.push({ updateTextStyle: { ...holder, textRange, style, fields } });
      text += part;
    }
    if (list) lists.set(list.id, { start, ...list, ...lists.get(list.id), end: text.length });
  }
  // Bullets take their level from leading tabs and remove them, so they come last, and from the end backwards.
  const bullets = [...lists.values()].toReversed().map(({ start, end, isNumbered }) => ({
    createParagraphBullets: {
      ...holder,
      textRange: fixed(start, end),
      bulletPreset: isNumbered ? 'NUMBERED_DIGIT_ALPHA_ROMAN' : 'BULLET_DISC_CIRCLE_SQUARE',
    },
  }));
  return text ? [{ insertText: { ...holder, text } }, ...styles, ...bullets] : [];
}

/** Between these fractions of the page's height. */
function band({ width, height }: Deck, pageObjectId: string, top: number, bottom: number): object {
  const emu = (magnitude: number): object => ({ magnitude: Math.round(magnitude), unit: 'EMU' });
  const [translateX, translateY] = [Math.round(width * 0.05), Math.round(height * top)];
  return {
    pageObjectId,
    size: { width: emu(width * 0.9), height: emu(height * (bottom - top)) },
    transform: { scaleX: 1, scaleY: 1, translateX, translateY, unit: 'EMU' },
  };
}

function tableRequests(objectId: string, elementProperties: object, rows: (readonly Run[])[][]): object[] {
  return [
    { createTable: { objectId, elementProperties, rows: rows.length, columns: rows[0]?.length } },
    ...rows.flatMap((cells, rowIndex) =>
      cells.flatMap((runs, columnIndex) => fill({ objectId, cellLocation: { rowIndex, columnIndex } }, [{ runs }])),
    ),
  ];
}

function slideRequests(deck: Deck, id: string, { title, body, table }: Draft): object[] {
  // A body's placeholder fills the slide, and would lie under a table.
  const layout = body.length > 0 && !table ? (deck.withBody ?? deck.titleOnly) : deck.titleOnly;
  const [titleId, bodyId] = [`${id}_title`, `${id}_body`];
  const placeholderIdMappings = [
    { layoutPlaceholderObjectId: layout?.title, objectId: titleId },
    ...(layout?.body ? [{ layoutPlaceholderObjectId: layout.body, objectId: bodyId }] : []),
  ];
  const box = (objectId: string, top: number, bottom: number): object => ({
    createShape: { objectId, shapeType: 'TEXT_BOX', elementProperties: band(deck, id, top, bottom) },
  });
  return [
    {
      createSlide: {
        objectId: id,
        ...(layout && { slideLayoutReference: { layoutId: layout.id }, placeholderIdMappings }),
      },
    },
    ...(layout ? [] : [box(titleId, 0.06, 0.2)]),
    ...(body.length === 0 || layout?.body ? [] : [box(bodyId, 0.22, table ? 0.42 : 0.92)]),
    ...fill({ objectId: titleId }, [{ runs: title }]),
    ...fill({ objectId: bodyId }, body),
    ...(table ? tableRequests(`${id}_table`, band(deck, id, body.length > 0 ? 0.44 : 0.24, 0.9), table) : []),
  ];
}

/** The same slides get the same ids, so that a held batch is the same when it is repeated. */
function freeStem({ slideIds }: Deck, drafts: readonly Draft[]): string {
  const hash = sha256Hex(JSON.stringify(drafts.map(({ title }) => title))).slice(0, 10);
  for (let copy = 0; ; copy++) {
    const stem = `s${hash}_${copy}_`;
    if (!slideIds.some((id) => id.startsWith(stem))) return stem;
  }
}

export interface Addition {
  readonly requests: readonly object[];
  /** The first slide that holds the new content, counted from 1. */
  readonly first: { readonly number: number; readonly id: string; readonly isAfterNewTitle: boolean };
}

/** A new presentation's empty title slide is filled, since deleting it would be a destructive call. */
export function addition(deck: Deck, drafts: readonly Draft[]): Addition {
  const { blank, slideIds } = deck;
  const [opening] = drafts;
  const isPlain =
    !opening?.table && opening?.body.every(({ list }) => !list) && opening.body.length <= (blank?.body ? 2 : 0);
  const cover = blank && isPlain ? opening : undefined;
  const stem = freeStem(deck, drafts);
  const requests = [
    ...(blank ? fill({ objectId: blank.title }, [{ runs: cover?.title ?? [{ text: deck.title, style: {} }] }]) : []),
    ...(blank?.body && cover ? fill({ objectId: blank.body }, cover.body) : []),
    ...drafts.slice(cover ? 1 : 0).flatMap((draft, index) => slideRequests(deck, `${stem}${index}`, draft)),
  ];
  return {
    requests,
    first:
      blank && cover
        ? { number: 1, id: blank.id, isAfterNewTitle: false }
        : { number: slideIds.length + 1, id: `${stem}0`, isAfterNewTitle: !!blank },
  };
}
