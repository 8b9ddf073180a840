// A Drive file's bytes, through Google's MCP server.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { fileLink } from '../../protocol/values/file-id.ts';
import { type Agent, Text } from '../agent.ts';
import { invalid } from '../tool.ts';
import { driveOf, type DriveFile } from './drive.ts';
import { isGoogleType, parseFile, shortType } from './file-link.ts';

export interface Download {
  /** Someone else's text. A Google file's name ends in .pdf. */
  readonly name: string;
  readonly mimeType: string;
  readonly base64: string;
}

const PDF = 'application/pdf';
const HAS_PDF = ['document', 'spreadsheet', 'presentation', 'drawing'];

/** Undefined if it is over `maxBytes`. */
export async function base64Of(
  agent: Agent,
  { id, bytes = 0 }: Pick<DriveFile, 'id' | 'bytes'>,
  maxBytes: number,
  reason: string,
  exportMimeType?: string,
): Promise<string | undefined> {
  if (!exportMimeType && bytes > maxBytes) return undefined;
  const params = { fileId: id, ...(exportMimeType && { exportMimeType }) };
  const call = { method: 'drive.download_file_content', params, reason } as const;
  const reply = await agent.readIfSmall(v.object({ content: Text }), call, Math.ceil((maxBytes * 4) / 3) + 1024);
  return reply && Buffer.byteLength(reply.content, 'base64') <= maxBytes ? reply.content : undefined;
}

/** The file that a link or an id names, ready to attach: a shortcut's target, and a Google file as a PDF. */
export async function downloadFile(agent: Agent, given: string, maxBytes: number, reason: string): Promise<Download> {
  const drive = driveOf(agent, reason);
  const named = await drive.describe(parseFile(given).id);
  const file = named.target ? await drive.describe(named.target.id) : named;
  const asPdf = isGoogleType(file.mimeType);
  const instead = `Give its link instead: ${fileLink(file.id)}`;
  if (asPdf && !HAS_PDF.includes(shortType(file.mimeType))) {
    throw invalid(`A Google ${shortType(file.mimeType).replace(/[^\w-]/g, '')} cannot be downloaded. ${instead}`);
  }
  const base64 = await base64Of(agent, file, maxBytes, reason, asPdf ? PDF : undefined);
  if (base64 === undefined) {
    const room = `${(maxBytes / 2 ** 20).toFixed(1)} MiB`;
    throw new Refusal('request_too_large', `That file is over the ${room} that there is room for. ${instead}`);
  }
  return asPdf
    ? { name: `${file.name}.pdf`, mimeType: PDF, base64 }
    : { name: file.name, mimeType: file.mimeType, base64 };
}
