// Where a file opens in a browser.
import { type DriveFile, TYPES } from './drive.ts';

const OFFICE = 'application/vnd.openxmlformats-officedocument.';

const LINKS = {
  [TYPES.document]: 'https://docs.google.com/document/d/ID/edit',
  [TYPES.spreadsheet]: 'https://docs.google.com/spreadsheets/d/ID/edit',
  [TYPES.presentation]: 'https://docs.google.com/presentation/d/ID/edit',
  [TYPES.form]: 'https://docs.google.com/forms/d/ID/edit',
  [TYPES.script]: 'https://script.google.com/d/ID/edit',
  [TYPES.folder]: 'https://drive.google.com/drive/folders/ID',
  // An Office file opens in an editor, though that editor's API refuses it.
  [`${OFFICE}wordprocessingml.document`]: 'https://docs.google.com/document/d/ID/edit?rtpof=true',
  [`${OFFICE}spreadsheetml.sheet`]: 'https://docs.google.com/spreadsheets/d/ID/edit?rtpof=true',
  [`${OFFICE}presentationml.presentation`]: 'https://docs.google.com/presentation/d/ID/edit?rtpof=true',
};

export const linkOf = ({ id, mimeType }: DriveFile): string =>
  (LINKS[mimeType] ?? 'https://drive.google.com/file/d/ID/view').replace('ID', encodeURIComponent(id));
