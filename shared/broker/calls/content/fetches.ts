// What formulas, markup and Markdown would fetch, as parts of a survey.
import { type Found, found, together } from '../survey.ts';
import { importedFiles } from './formulas.ts';
import { fetchedByMarkup } from './markup.ts';

export const inFormula = (formula: string): Found => ({
  ...found('formula', formula),
  imports: importedFiles(formula),
});

export const inMarkup = (markup: string): Found => ({
  findings: fetchedByMarkup(markup).map((detail) => ({ kind: 'url', detail })),
});

const PLAIN_PICTURE = /!\[[\w ,.'-]{0,200}\]\(([\w:/.?=%#~+-]{1,2000})\)/g;
const MOST_PICTURES = 200;

/** Every picture begins with `![`. One that is not written plainly may take its address from anywhere in the text. */
export function inMarkdown(markdown: string): Found {
  const urls: Found[] = [];
  for (const [, url = ''] of markdown.matchAll(PLAIN_PICTURE)) if (urls.push(found('url', url)) > MOST_PICTURES) break;
  const hasOthers = markdown.split('![', urls.length + 2).length > urls.length + 1;
  return together([...urls, hasOthers && found('unchecked', 'A picture in Markdown'), inMarkup(markdown)]);
}
