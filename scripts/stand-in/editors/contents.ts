// What a file holds. An editor's part is absent until something is written there.
import type { Document } from './document.ts';
import type { Tab } from './grid.ts';

export interface Slide {
  readonly objectId: string;
  shapes: { readonly objectId: string; text: string }[];
}

export interface Form {
  info: Record<string, unknown>;
  readonly items: Record<string, unknown>[];
  readonly responses: { readonly responseId: string; readonly lastSubmittedTime: string }[];
}

export interface Contents {
  bytes?: Buffer;
  md5?: string;
  tabs?: Tab[];
  document?: Document;
  slides?: Slide[];
  form?: Form;
  script?: { readonly parentId?: string; readonly files: object[] };
}
