// What formulas, markup and Markdown would fetch, and whom a comment would notify, as parts of a survey.
import { hasInvisible } from '../../../text/invisible.ts';
import { type Found, found, together } from '../survey.ts';
import { fetchingRows, fetchingTable, importedFiles } from './formulas.ts';
import { fetchedByMarkup, isTooDense, RUNS_CODE, withoutEntities } from './markup.ts';

export const inFormula = (formula: string): Found => ({
  ...found('formula', formula),
  imports: importedFiles(formula),
});

export function inMarkup(markup: string): Found {
  if (isTooDense(markup)) return markup.includes('<') ? found('unchecked', 'Markup with too many escapes to read') : {};
  const inEntities = markup.includes('&') && hasInvisible(withoutEntities(markup)) ? { hasInvisible: true } : {};
  if (!markup.includes('<')) return inEntities;
  const urls = fetchedByMarkup(markup);
  return together([
    inEntities,
    // Where the addresses cannot be told, all of it is shown, so that no part passes for a harmless one.
    ...(urls ?? [markup]).map((url) => found('url', url)),
    !urls && found('unchecked', 'Markup whose addresses cannot each be told'),
    RUNS_CODE.test(markup) && found('unchecked', 'Markup with a script, or with entities of its own'),
  ]);
}

export function inPaste(text: string, delimiter: string, isHtml: boolean): Found {
  const inTable = isHtml ? [inMarkup(text), fetchingTable(text) && inFormula(text)] : [];
  return together([...inTable, ...fetchingRows(text, delimiter).map(inFormula)]);
}

/** It looks back from each `@`, and never past the one before, so its time is linear. */
const MENTION = /@(?<=(?<![\w.%+-])[@+]([^\s@<>(),;"]{1,100})@)([^\s@<>(),;"]*[^\s@<>(),;".:!?'])/g;

/** More than a call may name. */
const MOST_MENTIONS = 20_000;

export function inMentions(text: string): Found {
  const recipients = new Set<string>();
  for (const [, name = '', domain = ''] of text.matchAll(MENTION)) {
    if (recipients.add(`${name}@${domain}`).size > MOST_MENTIONS) break;
  }
  return { recipients: [...recipients] };
}

const PLAIN_PICTURE = /!\[[\w ,.'-]{0,200}\]\(([\w:/.?=%#~+-]{1,2000})\)/g;
const MOST_PICTURES = 200;

/** Every picture begins with `![`. One that is not written plainly may take its address from anywhere in the text. */
export function inMarkdown(markdown: string): Found {
  const urls: Found[] = [];
  for (const [, url = ''] of markdown.matchAll(PLAIN_PICTURE)) if (urls.push(found('url', url)) > MOST_PICTURES) break;
  const hasOthers = markdown.split('![', urls.length + 2).length > urls.length + 1;
  return together([...urls, hasOthers && found('unchecked', 'A picture in Markdown'), inMarkup(markdown)]);
}
