// Reads MIME within a function's memory. postal-mime takes up to a hundred bytes for each line break or sign it rewrites.
import type { Email } from 'postal-mime';
import * as v from 'valibot';
import { MAX_DEPTH } from './mime-doubts.ts';

/** The parser takes a twentieth of a millisecond for each, however small. */
const MAX_PARTS = 500;

const Internals = v.object({
  textMap: v.map(
    v.unknown(),
    v.custom<{ html?: unknown[]; plain?: unknown[] }>((part) => typeof part === 'object'),
  ),
  renderTextContent: v.function(),
});

/** Undefined if it cannot be read. */
export async function readMime(bytes: Buffer): Promise<Email | undefined> {
  // Only drafts need the parser, so no other call waits for it to load.
  const { default: PostalMime } = await import('postal-mime');
  const parser = new PostalMime({ maxNestingDepth: MAX_DEPTH, maxPartCount: MAX_PARTS });
  const render = v.parse(Internals, parser).renderTextContent;
  // It would turn each plain part into HTML as well, and each HTML part into text. It has no option to say otherwise.
  function renderTextContent(): void {
    for (const part of v.parse(Internals, parser).textMap.values()) {
      part.html ??= [];
      part.plain ??= [];
    }
    render.call(parser);
  }
  return Object.assign(parser, { renderTextContent })
    .parse(bytes)
    .catch(() => undefined);
}
