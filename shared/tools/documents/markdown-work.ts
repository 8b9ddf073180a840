// Google's description of a document, which may be 16 MiB, as Markdown.
import * as v from 'valibot';
import { tabsOf } from '../../editors/documents/content.ts';
import { defineWork } from '../long-work/work.ts';
import { documentIn } from './google-docs.ts';
import { toMarkdown } from './model/markdown.ts';
import { sectionNamed, sectionsOf, tabsNamed } from './sections.ts';

export const WRITING_MARKDOWN = defineWork({
  name: 'markdown',
  input: v.object({ reply: v.unknown(), tab: v.optional(v.string()), section: v.optional(v.string()) }),
  output: v.object({
    text: v.string(),
    /** How many the document has, if the text leaves some out. */
    tabs: v.optional(v.number()),
    isFirstTabOnly: v.boolean(),
    comments: v.optional(v.unknown()),
  }),
  run({ reply, tab, section: heading }) {
    const document = documentIn(reply);
    const all = tabsOf(document);
    const tabs = tabsNamed(all, tab);
    const markdown = toMarkdown(tabs);
    const section = heading ? sectionNamed(sectionsOf(markdown), heading) : undefined;
    return {
      text: markdown.text.slice(section?.from, section?.to),
      tabs: tabs.length < all.length ? all.length : undefined,
      isFirstTabOnly: !all[0]?.id,
      comments: document.comments,
    };
  },
});
