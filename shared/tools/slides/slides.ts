// What the tools ask of one presentation.
import * as v from 'valibot';
import type { Agent } from '../agent.ts';
import { inContent } from '../files/content.ts';

export interface Slides {
  /** `fields` are REST's masks. Only Google's MCP gives comments. */
  read<T>(schema: v.GenericSchema<unknown, T>, fields: readonly string[], withComments?: boolean): Promise<T>;
}

const restSlides = (agent: Agent, presentationId: string, reason: string): Slides => ({
  read: (schema, fields) =>
    agent.read(schema, {
      method: 'slides.presentations.get',
      params: { presentationId, fields: fields.join() },
      reason,
    }),
});

const mcpSlides = (agent: Agent, presentationId: string, reason: string, beforeWrite?: true): Slides => ({
  read(schema, fields, withComments) {
    // Google's tool documents masks with dots and brackets.
    const masks = fields.map((field) => field.replaceAll('/', '.'));
    const params = { presentationId, fields: masks, ...(withComments && { commentsIncluded: true }) };
    return agent.read(inContent(schema), { method: 'slides.read_presentation', params, reason, beforeWrite });
  },
});

export const slidesOf = (agent: Agent, id: string, reason: string, beforeWrite?: true): Slides =>
  (agent.upstream === 'mcp' ? mcpSlides : restSlides)(agent, id, reason, beforeWrite);
