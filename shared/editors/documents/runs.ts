// A paragraph's elements as runs: stretches of text in one style, and objects such as pictures and chips.
import type { ElementJson, ParagraphJson, TabContentJson, TextStyle } from './docs-json.ts';
import { type Marks, marksOf, safeAddress } from './marks.ts';

export interface Run {
  readonly start: number;
  readonly end: number;
  /** For an object, the Markdown that stands for it. */
  readonly text: string;
  readonly marks: Marks;
  readonly style: TextStyle;
  /** No deletion of text removes a `fixed` object. */
  readonly object?: 'inline' | 'fixed';
}

/** Google drops these from inserted text, so one that is there must be kept like an object. */
const PRIVATE_USE = /([\ue000-\uf8ff])/;
/** What Google puts in the text for a chip that its API does not describe. */
const UNKNOWN_CHIP = '\ue907';

const label = (text: string): string => text.replace(/[\s[\]|\\<>]+/g, ' ').trim();
const chip = (text: string, address = ''): string => `[@${label(text)}]${address && `(${safeAddress(address)})`}`;

function picture(id: string, tab: TabContentJson): string {
  const found = tab.inlineObjects[id]?.inlineObjectProperties ?? tab.positionedObjects[id]?.positionedObjectProperties;
  return `![${label(found?.embeddedObject?.description || found?.embeddedObject?.title || 'picture')}](${safeAddress(id)})`;
}

function objectText(element: ElementJson, tab: TabContentJson, isWholeLine: boolean): string {
  const person = element.person?.personProperties;
  const file = element.richLink?.richLinkProperties;
  const date = element.dateElement?.dateElementProperties;
  if (element.inlineObjectElement) return picture(element.inlineObjectElement.inlineObjectId, tab);
  if (element.footnoteReference) return `[^${label(element.footnoteReference.footnoteNumber)}]`;
  if (person) return person.name ? chip(person.name, `mailto:${person.email}`) : chip(person.email);
  if (file) return chip(file.title, file.uri);
  if (date) return chip(date.displayText || date.timestamp);
  if (element.dropdown) return chip(element.dropdown.dropdownProperties?.displayValue ?? 'dropdown');
  if (element.autoText) return element.autoText.type === 'PAGE_COUNT' ? '[page count]' : '[page number]';
  if (element.horizontalRule) return isWholeLine ? '---' : '<hr>';
  if (element.pageBreak) return '[page break]';
  if (element.columnBreak) return '[column break]';
  return element.equation ? '[equation]' : chip('chip');
}

export const fixedObject = (text: string, start: number, end: number): Run => ({
  start,
  end,
  text,
  marks: {},
  style: {},
  object: 'fixed',
});

export function runsOf(paragraph: ParagraphJson, end: number, tab: TabContentJson, isInCell: boolean): Run[] {
  const { elements, positionedObjectIds = [], bullet } = paragraph;
  const isWholeLine = !isInCell && !bullet && elements.length === 2 && elements[1]?.textRun?.content === '\n';
  const runs = elements.flatMap((element): Run[] => {
    const { startIndex, endIndex, ...kinds } = element;
    const [inner] = Object.values(kinds);
    const style = inner?.textStyle ?? {};
    const suggested = inner?.suggestedDeletionIds?.length
      ? 'del'
      : inner?.suggestedInsertionIds?.length
        ? 'ins'
        : undefined;
    if (!element.textRun) {
      const text = objectText(element, tab, isWholeLine && !suggested && positionedObjectIds.length === 0);
      return [{ start: startIndex, end: endIndex, text, marks: { suggested }, style, object: 'inline' }];
    }
    const marks = { ...marksOf(style), suggested };
    let next = startIndex;
    return element.textRun.content
      .split(PRIVATE_USE)
      .filter(Boolean)
      .map((text) => {
        const run = { start: next, end: (next += text.length), text, marks, style };
        if (!PRIVATE_USE.test(text)) return run;
        return { ...run, text: text === UNKNOWN_CHIP ? chip('chip') : text, marks: { suggested }, object: 'inline' };
      });
  });
  if (positionedObjectIds.length === 0) return runs;
  // A floating picture takes up no index. It is shown just before its paragraph's newline.
  const last = runs.pop();
  return [
    ...runs,
    ...(last && last.text !== '\n' ? [{ ...last, end: end - 1, text: last.text.slice(0, -1) }] : []),
    ...positionedObjectIds.map((id) => fixedObject(picture(id, tab), end - 1, end - 1)),
    { start: end - 1, end, text: '\n', marks: {}, style: last?.style ?? {} },
  ];
}
