import { revealInvisible } from './invisible.ts';
import { plainText } from './plain-text.ts';

/** Markup that is safe to send as it is. */
export class Html {
  constructor(
    readonly markup: string,
    /** Some of its text had invisible characters, which the markup spells out. */
    readonly revealsInvisible = false,
  ) {}
}

type Part = Html | string | number | false | null | undefined | readonly Part[];

/** A template that escapes every value but other `Html`. Put attribute values in double quotes. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Html {
  return render(literals.flatMap((literal, index) => [new Html(literal), parts[index]]));
}

function render(part: Part): Html {
  if (part === false || part === null || part === undefined) return new Html('');
  if (part instanceof Html) return part;
  if (typeof part === 'object') {
    const rendered = part.map(render);
    return new Html(
      rendered.map(({ markup }) => markup).join(''),
      rendered.some(({ revealsInvisible }) => revealsInvisible),
    );
  }
  const text = String(part);
  const shown = revealInvisible(text);
  const markup = plainText(shown).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return new Html(markup, shown !== text);
}
