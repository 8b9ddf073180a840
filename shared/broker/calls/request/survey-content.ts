// The content that a call carries in an encoding: a draft, or an upload.
import * as v from 'valibot';
import { check } from '../content/check.ts';
import { surveyDraft } from '../content/draft.ts';
import type { Found } from '../survey.ts';
import type { Call } from './call-request.ts';

const text = v.nullish(v.string(), '');
const addresses = v.nullish(v.array(text), []);

const ToolDraft = v.object({
  to: addresses,
  cc: addresses,
  bcc: addresses,
  subject: text,
  body: text,
  htmlBody: text,
  attachments: v.nullish(v.array(v.nullable(v.object({ content: text, filename: text, mimeType: text }))), []),
});

const ToolUpload = v.object({
  textContent: text,
  base64Content: text,
  content: text,
  contentMimeType: text,
  mimeType: text,
});

/** Call it once the body has passed its schema. */
export async function surveyContent({ method, body, media }: Call, reserve: (bytes: number) => void): Promise<Found> {
  switch (method.request) {
    case 'gmail.Draft':
      return surveyDraft(body, reserve);
    case 'drive.File':
      return check({ kind: 'upload', type: body?.mimeType, media });
    case 'gmail.create_draft':
    case 'gmail.update_draft': {
      const draft = v.parse(ToolDraft, body);
      const attachments = draft.attachments
        .flatMap((one) => one ?? [])
        .map(({ content, filename, mimeType }) => ({
          filename: filename || undefined,
          mimeType: mimeType.split(';', 1).join().trim().toLowerCase() || 'application/octet-stream',
          content: Buffer.from(content, 'base64'),
        }));
      const addressees = [...draft.to, ...draft.cc, ...draft.bcc].filter(Boolean);
      return check({
        kind: 'mail',
        addressees,
        subject: draft.subject,
        text: draft.body,
        html: draft.htmlBody,
        attachments,
      });
    }
    case 'drive.create_file': {
      const { textContent, base64Content, content, contentMimeType, mimeType } = v.parse(ToolUpload, body);
      const type = contentMimeType || mimeType;
      const bytes = textContent ? Buffer.from(textContent) : Buffer.from(base64Content || content, 'base64');
      const convertsUnasked = body?.disableConversionToGoogleType !== true;
      return check({
        kind: 'upload',
        type,
        media: bytes.length > 0 ? { contentType: type, bytes } : undefined,
        convertsUnasked,
      });
    }
    default:
      return {};
  }
}
