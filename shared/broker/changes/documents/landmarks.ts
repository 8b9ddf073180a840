// A request with each index replaced by what stands there. That stays the same when someone types elsewhere.
import { isJson } from '../outline.ts';
import type { MarkedText } from './marked-text.ts';
import type { Texts } from './requests.ts';

const REACH = 24;
const MOST_ALIKE = 1000;

/** The words around an index within its paragraph, how often they came before, and their heading. */
function landmark(text: MarkedText, index: number): unknown {
  const found = text.at(index);
  if (!found) return index;
  const origin = found.stretch.origin + found.offset;
  if (found.stretch.mark === 'added') return ['added', origin];
  const { original } = text;
  const before = /\n?[^\n]*$/.exec(original.slice(Math.max(0, origin - REACH), origin))?.[0].replace('\n', '') ?? '';
  const after = /^[^\n]*\n?/.exec(original.slice(origin, origin + REACH))?.[0] ?? '';
  // Every paragraph ends as an empty one does, so the end of the last says which this is.
  const lead = before === '' && after === '\n' ? original.slice(Math.max(0, origin - REACH), origin) : before;
  const [words, start] = [lead + after, origin - lead.length];
  let earlier = 0;
  for (let at = original.indexOf(words); at < start; at = original.indexOf(words, at + 1)) {
    if (++earlier > MOST_ALIKE) return ['index', origin];
  }
  const heading = text.headingAbove(origin);
  return [text.readable(lead), text.readable(after), earlier, heading?.id || heading?.text];
}

export function withLandmarks(value: unknown, texts: Texts): unknown {
  if (Array.isArray(value)) return value.map((item) => withLandmarks(item, texts));
  if (!isJson(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => {
      const text = typeof inner === 'number' && /^(?:index|startIndex|endIndex)$/.test(name) && texts.of(value);
      // A range goes by its own last character, and not by the next paragraph's first.
      return [name, text ? landmark(text, Number(inner) - Number(name === 'endIndex')) : withLandmarks(inner, texts)];
    }),
  );
}
