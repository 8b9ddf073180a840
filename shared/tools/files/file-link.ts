// What a pasted link says about its file, so that no Drive call is needed to learn it.
import { fileIdOf } from '../../protocol/values/file-id.ts';
import { quote } from '../../text/plain-text.ts';
import { invalid } from '../tool.ts';

/** As they end Drive's types: application/vnd.google-apps.KIND. */
export type Kind = 'document' | 'spreadsheet' | 'presentation' | 'form' | 'script' | 'folder';

export interface NamedFile {
  readonly id: string;
  readonly kind?: Kind;
  /** A sheet's id. */
  readonly gid?: number;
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
  const path = given.trim().split(/[?#]/, 1).join();
  // The browser updates the fragment as the user changes sheets, so it wins over the query.
  const gid = (/#(?:.*&)?gid=(\d{1,10})\b/.exec(given) ?? /[?&]gid=(\d{1,10})\b/.exec(given))?.[1];
  return { id, kind: IN_LINK.find(([, pattern]) => pattern.test(path))?.[0], gid: gid ? Number(gid) : undefined };
}

export const shortType = (mimeType: string): string => mimeType.replace('application/vnd.google-apps.', '');

export const kindOf = (mimeType: string): Kind | undefined =>
  IN_LINK.find(([kind]) => kind === shortType(mimeType))?.[0];
