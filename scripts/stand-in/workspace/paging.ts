import { invalid } from './refusal.ts';

export interface Page<T> {
  readonly items: T[];
  readonly nextPageToken: string | undefined;
}

/** A token has characters that need encoding in a URL, as Google's do. */
export function pageOf<T>(all: readonly T[], params: URLSearchParams, usual: number, most: number): Page<T> {
  const asked = Number(params.get('pageSize') ?? params.get('maxResults') ?? 0);
  if (asked < 0) invalid(`Invalid value '${asked}'. Values must be within the range: [1, ${most}]`);
  const token = params.get('pageToken');
  const start = token ? Number(/^~!\+\/(\d+)=$/.exec(token)?.[1] ?? invalid('Invalid page token.')) : 0;
  const end = start + Math.min(asked || usual, most);
  return { items: all.slice(start, end), nextPageToken: end < all.length ? `~!+/${end}=` : undefined };
}
