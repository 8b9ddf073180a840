import * as v from 'valibot';
import type { Agent } from '../agent.ts';
import { parseFile } from '../files/file-link.ts';
import { unlessOffice } from '../files/office.ts';
import { lines } from '../pages.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { Deck, readDeck } from './deck.ts';
import { type Draft, draftsOf } from './markdown.ts';
import { type Addition, addition } from './requests.ts';
import { slidesOf } from './slides.ts';

export async function addDrafts(
  agent: Agent,
  presentationId: string,
  drafts: readonly Draft[],
  reason: string,
): Promise<Addition['first']> {
  const deck = await agent.step('read slides', Deck, () => readDeck(slidesOf(agent, presentationId, reason, true)));
  const { requests, first } = addition(deck, drafts);
  await agent.write(v.unknown(), {
    method: 'slides.update_presentation',
    params: { presentationId, requests },
    reason,
  });
  return first;
}

export const addSlides = defineTool(
  {
    name: 'add_slides',
    title: 'Add slides',
    description: "Adds a slide for each Markdown heading to the end of a presentation, in the presentation's theme.",
    effect: 'adds',
    methods: ['slides.update_presentation'],
    takes: {
      file: text("The presentation's link or id."),
      content: text('Markdown. Under a heading: text, lists and one table. No pictures.', 30_000),
      reason: REASON,
    },
  },
  async (agent, { file, content, reason }) => {
    const { id, kind } = parseFile(file);
    if (kind && kind !== 'presentation')
      throw invalid(`That link is to a ${kind}, and add_slides needs a presentation.`);
    const drafts = await draftsOf(content);
    const first = await unlessOffice(id, () => addDrafts(agent, id, drafts, reason));
    const added =
      drafts.length === 1 ? `slide ${first.number}` : `slides ${first.number} to ${first.number + drafts.length - 1}`;
    return lines(
      `Added ${added}: https://docs.google.com/presentation/d/${id}/edit#slide=id.${first.id}`,
      first.isAfterNewTitle && "Slide 1 was empty, and now has the presentation's name.",
    );
  },
);
