import { ASK_TO_OPEN, Unreadable } from '../reading.ts';
import { Archive, targetsOf } from './archive.ts';
import { excelText } from './excel.ts';
import { powerPointText } from './powerpoint.ts';
import { wordText } from './word.ts';

export function officeText(bytes: Uint8Array): string {
  const archive = new Archive(bytes);
  const [main = ''] = targetsOf(archive.relations(''), 'officeDocument');
  if (/^word\/.*\.xml$/i.test(main)) return wordText(archive, main);
  if (/^xl\/.*\.xml$/i.test(main)) return excelText(archive, main);
  if (/^ppt\/.*\.xml$/i.test(main)) return powerPointText(archive, main);
  throw new Unreadable(`It is a zip archive, or another format than .docx, .xlsx and .pptx. ${ASK_TO_OPEN}`);
}
