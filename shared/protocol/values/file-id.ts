const ID = /^[\w-]{1,200}$/;

/** After `/d/`, `/folders/` or `/projects/`. A published file's link, `/d/e/…`, holds a token that is not its id. */
const IN_PATH = /\/(?:d|folders|projects)\/(?!e\/)([\w-]{1,200})(?:\/|$)/;
/** Tried before a link is parsed, which takes quadratic time for a host that is not ASCII. */
const AT_DRIVE = /^https?:\/\/(?:docs|drive|sheets|slides|forms|script)\.google\.com(?::\d+)?[/?]/i;

/** A Drive file's id, from the id itself or from a link as a browser shows it. */
export function fileIdOf(idOrLink: string): string | undefined {
  const text = idOrLink.trim();
  if (ID.test(text)) return text;
  if (text.length > 4000) return undefined;
  const address = /^https?:\/\//i.test(text) ? text : `https://${text}`;
  const url = AT_DRIVE.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!url) return undefined;
  const ids = [IN_PATH.exec(url.pathname)?.[1] ?? [], url.searchParams.getAll('id')].flat();
  const [id = ''] = ids;
  // Some links are sent as they came, and Google might go by another of their ids. Its oldest ones have `key`.
  const isPlain = [...ids, ...url.searchParams.getAll('key')].every((other) => other === id);
  return isPlain && ID.test(id) ? id : undefined;
}

/** Opens a file of any type. */
export const fileLink = (id: string): string => `https://drive.google.com/open?id=${encodeURIComponent(id)}`;
