// Which files a token's scopes reach. `drive.file` reaches only those that were made through this OAuth client.
import type { Call } from '../workspace/call.ts';

/** Each editor's own scope. It reaches every file in that editor's API, and none in Drive's. */
export const EDITOR_SCOPES: Readonly<Record<string, string>> = {
  document: 'documents',
  spreadsheet: 'spreadsheets',
  presentation: 'presentations',
  form: 'forms.body',
  script: 'script.projects',
};

export type Use = 'metadata' | 'read' | 'write';

/** The route has checked that the method accepts one of the token's scopes. `editor` is the scope of the API in use. */
export function reachesEveryFile({ scopes }: Call, use: Use, editor?: string): boolean {
  if (!scopes.includes('drive.file')) return true;
  const writing = ['drive', editor];
  const reading = [...writing, 'drive.readonly', editor && `${editor}.readonly`];
  if (editor === EDITOR_SCOPES.form) reading.push('forms.responses.readonly');
  const wide = { write: writing, read: reading, metadata: [...reading, 'drive.metadata', 'drive.metadata.readonly'] };
  return wide[use].some((scope) => scope !== undefined && scopes.includes(scope));
}
