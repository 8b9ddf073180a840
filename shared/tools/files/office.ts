// An Office file opens in Google's editors at a link like a Google file's, but the editors' APIs refuse it.
import { isRefusal } from '../../protocol/errors.ts';
import { fileLink } from '../../protocol/values/file-id.ts';
import { invalid } from '../tool.ts';

/** In turn, from Docs, Sheets and Slides, and from Drive's export. */
const NOT_GOOGLES = /not supported for this document|must not be an Office file|Export only supports/i;

export const isNotGoogleFile = (error: unknown): boolean =>
  isRefusal(error, 'google_error') && NOT_GOOGLES.test(error.message);

export const cannotEdit = (id: string): Error =>
  invalid(
    `This is not a Google file of a type that this tool changes, though read_file may read it. For an Office file, the user can open ${fileLink(id)}, choose File > Save as Google Docs, Sheets or Slides, and give you the copy's link.`,
  );

/** For a change to a file. */
export async function unlessOffice<T>(id: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw isNotGoogleFile(error) ? cannotEdit(id) : error;
  }
}
