// The checks whose time grows with a call's content, as jobs that can be sent to another thread.
import * as v from 'valibot';
import { hasInvisible } from '../../../text/invisible.ts';
import { type Found, found } from '../survey.ts';
import { inFormula, inMarkdown, inMarkup, inMentions, inPaste } from './fetches.ts';
import { fetchingCell, mayFetch, replacementCanFetch } from './formulas.ts';
import { Mail, surveyMail, surveyMime } from './mail.ts';
import { surveyUpload, Upload } from './upload.ts';

const text = v.string();

export const Job = v.variant('kind', [
  v.object({ kind: v.picklist(['markup', 'markdown', 'formula', 'cell', 'mentions', 'invisible']), text }),
  v.object({ kind: v.literal('paste'), text, delimiter: text, isHtml: v.boolean() }),
  v.object({ kind: v.literal('replacement'), text, find: text, isRegex: v.boolean(), inFormulas: v.boolean() }),
  v.object({ kind: v.literal('upload'), ...Upload.entries }),
  v.object({ kind: v.literal('mail'), ...Mail.entries }),
  v.object({ kind: v.literal('mime'), base64: text }),
]);
export type Job = v.InferOutput<typeof Job>;

export const NOTHING: Found = {};

export function runCheck(job: Job): Found | Promise<Found> {
  switch (job.kind) {
    case 'markup':
      return inMarkup(job.text);
    case 'markdown':
      return inMarkdown(job.text);
    case 'formula':
      return mayFetch(job.text) ? inFormula(job.text) : NOTHING;
    case 'cell':
      return fetchingCell(job.text) ? inFormula(job.text) : NOTHING;
    case 'mentions':
      return inMentions(job.text);
    case 'invisible':
      return hasInvisible(job.text) ? { hasInvisible: true } : NOTHING;
    case 'paste':
      return inPaste(job.text, job.delimiter, job.isHtml);
    case 'replacement': {
      if (!job.inFormulas && !replacementCanFetch(job.text, job.isRegex)) return NOTHING;
      const detail = `Replace ${JSON.stringify(job.find)} with ${JSON.stringify(job.text)}`;
      return { ...found('formula', detail), hidesSources: true };
    }
    case 'upload':
      return surveyUpload(job);
    case 'mail':
      return surveyMail(job);
    case 'mime':
      return surveyMime(job.base64);
  }
}
