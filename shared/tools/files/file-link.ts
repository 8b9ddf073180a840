// What a pasted link says about its file, so that no Drive call is needed to learn it.
import { fileIdOf } from '../../protocol/values/file-id.ts';
import { quote } from '../../text/plain-text.ts';
import { invalid } from '../tool.ts';

/** As they end Drive's types: application/vnd.google-apps.KIND. */
export type Kind = 'document' | 'spreadsheet' | 'presentation' | 'form' | 'script' | 'folder';

export interface NamedFile {
  readonly id: string;
  /** Absent for a bare id, and for a link that does not tell. */
  readonly kind?: Kind;
  /** A sheet's id. */
  readonly gid?: number;
  /** A document's tab, such as `t.0`. */
  readonly tab?: string;
  /** A slide's id. */
  readonly slide?: string;
}

const IN_LINK: readonly (readonly [Kind, RegExp])[] = [
  ['script', /^(?:https?:\/\/)?script\./i],
  ['document', /\/document\//],
  ['spreadsheet', /\/spreadsheets\//],
  ['presentation', /\/presentation\//],
  ['form', /\/forms\//],
  ['folder', /\/folders\//],
];

export function parseFile(given: string): NamedFile {
  const id = fileIdOf(given);
  if (!id) {
    throw invalid(
      `${quote(given)} is neither a file's id nor a link that holds one. Ask for the address that the browser shows while editing the file, or find it with search_drive.`,
    );
  }
  const [, path = '', query, fragment] = /^([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s.exec(given.trim()) ?? [];
  // The browser updates the fragment as the user moves about, so it wins over the query.
  const part = (name: string, shape: RegExp): string | undefined =>
    shape.exec(new URLSearchParams(fragment).get(name) ?? new URLSearchParams(query).get(name) ?? '')?.[1];
  // An Office file opens in Google's editors, at a link like a Google file's. Only this flag tells them apart.
  const isOffice = part('rtpof', /^(true)$/) !== undefined;
  const gid = part('gid', /^(\d{1,10})\b/);
  return {
    id,
    kind: isOffice ? undefined : IN_LINK.find(([, pattern]) => pattern.test(path))?.[0],
    gid: gid ? Number(gid) : undefined,
    tab: part('tab', /^(t\.[\w-]{1,100})/),
    slide: part('slide', /^id\.([\w:-]{1,100})/),
  };
}

export const shortType = (mimeType: string): string => mimeType.replace('application/vnd.google-apps.', '');

export const kindOf = (mimeType: string): Kind | undefined =>
  IN_LINK.find(([kind]) => kind === shortType(mimeType))?.[0];

export const mimeTypeOf = (kind: Kind): string => `application/vnd.google-apps.${kind}`;

export const isGoogleType = (mimeType: string): boolean => shortType(mimeType) !== mimeType;
