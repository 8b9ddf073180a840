// One page of a reply of any length, with no more than that page in memory.
import type { GoogleReply } from '../../google/workspace.ts';
import { brokeOff } from '../agent.ts';
import { fillPage, type Page, PAGE_CHARACTERS, type Place } from '../pages.ts';

/** Takes a text piece by piece, then '' for its end. What it gives must not depend on where the pieces were cut. */
export type Filter = (piece: string) => string;

export const isText = (type = ''): boolean => /^text\/|[/+](?:json|xml|javascript|x-yaml|yaml)(?:;|$)/.test(type);

/** Google indents its JSON, which a model pays for. A JSON string holds no raw line break. */
export function withoutIndents(): Filter {
  let isAtLineStart = false;
  return (piece) => {
    const marked = isAtLineStart ? `\n${piece}` : piece;
    isAtLineStart = /\n *$/.test(marked);
    return marked.replace(/\n */g, '');
  };
}

const BASE64 = ';base64,';

/** A document's Markdown holds each of its pictures whole, in a data URL. */
export function withoutPictures(): Filter {
  let held = '';
  return (piece) => {
    const kept = (held + piece).replace(/;base64,[A-Za-z0-9+/=]+/g, BASE64);
    held = piece ? kept.slice(-BASE64.length) : '';
    return kept.slice(0, kept.length - held.length);
  };
}

export async function pageOfReply(
  { body }: GoogleReply,
  from: Place,
  filter: Filter = (piece) => piece,
): Promise<Page> {
  let [kept, toSkip] = ['', from.offset];
  function take(piece: string): void {
    kept += piece.slice(toSkip);
    toSkip = Math.max(0, toSkip - piece.length);
  }
  try {
    for await (const piece of body.setEncoding('utf8')) {
      take(filter(String(piece)));
      if (kept.length > PAGE_CHARACTERS) break;
    }
  } catch (error) {
    throw brokeOff(error);
  }
  take(filter(''));
  const { content, next } = fillPage([kept], { item: 1, offset: 0 });
  return { content, next: next && { item: 1, offset: from.offset + next.offset } };
}
