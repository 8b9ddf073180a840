// Mail programs read well-formed MIME alike, and mend the rest each in their own way. So what our parser finds in a
// draft is what Gmail will find only if the draft is well formed. This says where it is not.

/** Each level is read once more, so this also bounds the time. */
export const MAX_DEPTH = 16;

export const isMarkupType = (type: string): boolean => /html|xml$/.test(type);

const DECIDING = ['content-type', 'content-transfer-encoding', 'content-disposition'];
const AS_IT_IS = ['7bit', '8bit', 'binary'];

/** No header that decides how a part is read needs more. */
const MAX_HEADER = 4000;

const TOKEN = String.raw`[\w!#$%&'*+.^|~-]+`;
const TYPE = new RegExp(String.raw`^${TOKEN}/${TOKEN} *`);

/** Senders often leave out the quotes around a boundary that has `=`, or a file's name that has spaces. */
const PARAMETER = new RegExp(String.raw`; *(${TOKEN}) *= *(?:"((?:[^"\\]|\\.)*)" *|([^";\\]*))`, 'gy');

/** `trim` would also take characters that are no space in MIME. */
const unfolded = (value: string): string => value.replace(/[\t\r\n]/g, ' ').replace(/^ +|(?<! ) +$/g, '');

interface ContentType {
  readonly type: string;
  readonly charset?: string;
  readonly boundary?: string;
}

function contentTypeOf(header: string): ContentType | undefined {
  const [type] = (header.length <= MAX_HEADER && TYPE.exec(header)) || [];
  if (!type) return undefined;
  const parameters = new Map<string, string>();
  let end = type.length;
  for (const [whole, given = '', quoted, bare = ''] of header.slice(end).matchAll(PARAMETER)) {
    const [name, value] = [given.toLowerCase(), quoted ?? unfolded(bare)];
    const isPlain = !name.includes('*') && !/\\|=\?|[^ -~]| {2}/.test(value) && !(bare && /[ (]/.test(value));
    if (/^(?:charset|boundary)/.test(name) && (parameters.has(name) || !isPlain)) return undefined;
    parameters.set(name, value);
    end += whole.length;
  }
  if (!['', ';'].includes(header.slice(end))) return undefined;
  return { type: type.trim().toLowerCase(), charset: parameters.get('charset'), boundary: parameters.get('boundary') };
}

/** A program that ignores the label then reads the same tags. In ISO-2022-JP, ASCII's bytes can be other letters. */
function keepsAscii(charset: string, isMarkup: boolean): boolean {
  try {
    const { encoding } = new TextDecoder(charset);
    return !encoding.startsWith('utf-16') && !(isMarkup && encoding.startsWith('iso-2022'));
  } catch {
    return false;
  }
}

function isWellEncoded(body: string, encoding: string): boolean {
  if (encoding === 'quoted-printable') return !/=(?![0-9A-F]{2}|\r?\n|$)/.test(body);
  if (encoding !== 'base64') return true;
  const padding = body.indexOf('=');
  return !/[^A-Za-z0-9+/=\r\n \t]/.test(body) && (padding < 0 || !/[^=\s]/.test(body.slice(padding)));
}

/** Undefined unless each line that begins like the boundary is the boundary, and nothing hides around the parts. */
function partsOf(body: string, boundary: string): string[] | undefined {
  const [preamble = '', ...pieces] = `\n${body}`.split(`\n--${boundary}`);
  const epilogue = pieces.at(-1)?.startsWith('--') ? (pieces.pop() ?? '') : '--';
  const isSound =
    pieces.length > 0 &&
    pieces.every((piece) => /^[ \t]*\r?\n/.test(piece)) &&
    /^--[ \t]*(?:\r?\n|$)/.test(epilogue) &&
    ![preamble, epilogue].some((text) => /<|content-/i.test(text));
  return isSound ? pieces.map((piece) => piece.slice(piece.indexOf('\n') + 1).replace(/\r$/, '')) : undefined;
}

function doubtAboutPart(part: string, depth: number): string | undefined {
  if (depth > MAX_DEPTH) return 'parts that nest too deep';
  const gap = /^\r?\n|\r?\n\r?\n|(?:\r?\n)?$/.exec(part);
  const [head, body] = [part.slice(0, gap?.index), gap ? part.slice(gap.index + gap[0].length) : ''];
  const headers = new Map<string, string>();
  for (const field of head ? head.split(/\r?\n(?![ \t])/) : []) {
    const name = /^[!-9;-~]+(?=:)/.exec(field)?.[0].toLowerCase();
    if (!name || /\0|\n[ \t]+(?:\r?\n|$)/.test(field)) return 'a line among its headers that is not one';
    if (/^content-type:[^]*boundary *= *"[^"]*[\t\n]/i.test(field.slice(0, MAX_HEADER)))
      return 'a boundary that is folded';
    if (headers.has(name)) return `two ${name} headers`;
    if (DECIDING.includes(name)) headers.set(name, unfolded(field.slice(name.length + 1)));
  }

  const contentType = contentTypeOf(headers.get('content-type') ?? 'text/plain');
  if (!contentType) return 'a content-type that is not well formed';
  const { type, charset = 'utf-8', boundary } = contentType;
  const encoding = headers.get('content-transfer-encoding')?.toLowerCase() ?? '7bit';
  const holdsParts = type.startsWith('multipart/') || type === 'message/rfc822';
  if (![...AS_IT_IS, ...(holdsParts ? [] : ['base64', 'quoted-printable'])].includes(encoding)) {
    return 'an encoding that the broker does not read';
  }
  if (type === 'message/rfc822') return doubtAboutPart(body, depth + 1);
  if (holdsParts) {
    // In a digest, a part with no type is a mail.
    const parts = boundary && !boundary.endsWith(' ') && type !== 'multipart/digest' && partsOf(body, boundary);
    if (!parts) return 'parts that cannot be told apart';
    return parts.reduce<string | undefined>((doubt, inner) => doubt ?? doubtAboutPart(inner, depth + 1), undefined);
  }

  const isMarkup = isMarkupType(type);
  const isShown = type === 'text/plain' && !/^attachment\b/i.test(headers.get('content-disposition') ?? '');
  if (!isMarkup && !isShown) return undefined;
  if (!keepsAscii(charset, isMarkup)) return 'a charset that the broker does not read';
  return isWellEncoded(body, encoding) ? undefined : `text that is not well-formed ${encoding}`;
}

/** What the draft has that programs may read in different ways. `source` has one character for each byte. */
export function doubtAboutMime(source: string): string | undefined {
  return /\r(?!\n)/.test(source) ? 'a carriage return that ends no line' : doubtAboutPart(source, 0);
}
