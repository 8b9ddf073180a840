// Google may fetch a link of Drive's as the person, so a picture or an import can name a file too.
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import type { Call } from '../request/call-request.ts';
import { type Found, MAX_FINDINGS, type Survey, Tally } from '../survey.ts';
import { makesFile } from './needs.ts';

const DRIVE_LINK =
  /googleusercontent\.com\/d\/([\w-]{1,200})|(?:docs|drive|sheets|slides|forms|script|usercontent)\.google\.com[^\s"'()<>]{0,2000}/gi;

/** More than a call may name, however often it repeats one. */
const MOST_LINKS = 1000;

function* namedIn({ findings, sources }: Survey): Generator<Found> {
  let links = 0;
  for (const { detail } of findings.filter(({ kind }) => kind === 'url' || kind === 'formula')) {
    for (const [link, id = fileIdOf(link)] of detail.matchAll(DRIVE_LINK)) {
      if (++links > MOST_LINKS) break;
      if (!id) yield { hidesFiles: true };
      else if (!sources.includes(id)) yield { sources: [id], media: [id] };
    }
  }
  // Whatever came after these was not read.
  if (links > MOST_LINKS || findings.length === MAX_FINDINGS) yield { hidesFiles: true };
}

export function withFetchedFiles(survey: Survey): Survey {
  const tally = new Tally();
  tally.add(survey);
  for (const part of namedIn(survey)) tally.add(part);
  return tally.survey;
}

/** No rule lets such a call through. A table that Google converts, and the broker cannot read, may import any file. */
export function mayNameAnyFile(call: Call, { hidesFiles, findings }: Survey): boolean {
  const types = [call.body?.mimeType, call.body?.contentMimeType, call.media?.contentType];
  const isTable = types.some((type) => typeof type === 'string' && /sheet|excel|csv|separated/i.test(type));
  return hidesFiles || (makesFile(call) && isTable && findings.some(({ kind }) => kind === 'unchecked'));
}
