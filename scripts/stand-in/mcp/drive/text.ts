// A file as text. Google promises no form for it.
import { readBytes } from '../../../../shared/tools/readers/read.ts';
import { exported, textOf } from '../../drive/conversion.ts';
import { type DriveFile, TYPES } from '../../drive/drive.ts';
import type { Media } from '../../workspace/call.ts';

export const EDITED = [TYPES.document, TYPES.spreadsheet, TYPES.presentation];

/** Nothing, if it cannot be read. Google also reads pictures, OpenDocument and older Office files, and this does not. */
export async function textIn({ type, bytes }: Media, name: string): Promise<string | undefined> {
  if (type.startsWith('text/')) return bytes.toString();
  if (!/^application\/(pdf$|vnd\.openxmlformats-)/.test(type)) return undefined;
  const reading = await readBytes({ bytes, name, mimeType: type });
  return reading.kind === 'text' ? reading.text : undefined;
}

export async function readableText(file: DriveFile): Promise<string | undefined> {
  const { mimeType, bytes = Buffer.alloc(0), name } = file;
  if (mimeType === TYPES.document) return exported(file, 'text/markdown').bytes.toString();
  return EDITED.includes(mimeType) ? textOf(file) : textIn({ type: mimeType, bytes }, name);
}

export const plainText = async (file: DriveFile): Promise<string> =>
  EDITED.includes(file.mimeType) ? textOf(file) : ((await readableText(file)) ?? '');
