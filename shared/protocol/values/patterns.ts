import { ALL_COMMANDS, type AnyCommand } from '../commands.ts';

/** Matches the whole of `text`. `*` stands for any run of characters; nothing else is special. */
export function matchesPattern(pattern: string, text: string): boolean {
  const [head = '', ...middle] = pattern.split('*');
  const tail = middle.pop();
  if (tail === undefined) return text === head;
  if (!text.startsWith(head)) return false;
  let position = head.length;
  for (const part of middle) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.length - position >= tail.length && text.endsWith(tail);
}

export function commandsMatching(patterns: readonly string[]): AnyCommand[] {
  return ALL_COMMANDS.filter((type) => patterns.some((pattern) => matchesPattern(pattern, type)));
}
