// MIME as a tree, for uploads and for Gmail's `payload`. postal-mime flattens the tree and changes the charset.
export interface MimePart {
  readonly headers: { readonly name: string; readonly value: string }[];
  /** With only the transfer encoding removed. */
  readonly bytes: Buffer;
}

export const headerOf = ({ headers }: Pick<MimePart, 'headers'>, wanted: string): string =>
  headers.find(({ name }) => name.toLowerCase() === wanted)?.value ?? '';

export function parameterOf(header: string, name: string): string | undefined {
  const found = new RegExp(`;\\s*${name}=(?:"([^"]*)"|([^;\\s]+))`, 'i').exec(header);
  return found?.[1] ?? found?.[2];
}

function decoded(encoding: string, bytes: Buffer): Buffer {
  if (encoding === 'base64') return Buffer.from(bytes.toString('latin1'), 'base64');
  if (encoding !== 'quoted-printable') return bytes;
  const text = bytes
    .toString('latin1')
    .replace(/=(?:[ \t]*\r?\n|([\da-f]{2}))/gi, (_, hex?: string) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : '',
    );
  return Buffer.from(text, 'latin1');
}

export function parseMime(raw: Buffer): MimePart {
  const gap = /(?:^|\r?\n)\r?\n/.exec(raw.toString('latin1', 0, 1 << 18));
  const lines = raw.toString('utf8', 0, gap?.index).replace(/\r?\n(?=[ \t])/g, '');
  const headers = [...lines.matchAll(/^([!-9;-~]+):[ \t]*(.*)$/gm)].map(([, name = '', value = '']) => ({
    name,
    value,
  }));
  const body = raw.subarray(gap ? gap.index + gap[0].length : raw.length);
  return { headers, bytes: decoded(headerOf({ headers }, 'content-transfer-encoding').trim().toLowerCase(), body) };
}

/** Each part with its headers. One that no boundary closes is left out. */
export function splitMultipart(contentType: string, bytes: Buffer): Buffer[] {
  const boundary = parameterOf(contentType, 'boundary');
  if (!boundary) return [];
  const mark = `--${boundary}`;
  const parts: Buffer[] = [];
  let open: { start: number; crlf: boolean } | undefined;
  for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, at + 1)) {
    const after = at + mark.length;
    const rest = /^(?:(--)|[ \t]*(\r?)\n)/.exec(bytes.toString('latin1', after, after + 80));
    if (!rest || (at > 0 && bytes[at - 1] !== 10)) continue;
    // Where lines end in a bare LF, a CR before the boundary is content.
    if (open) parts.push(bytes.subarray(open.start, at - (open.crlf && bytes[at - 2] === 13 ? 2 : 1)));
    if (rest[1]) break;
    open = { start: after + rest[0].length, crlf: Boolean(rest[2]) };
  }
  return parts;
}
