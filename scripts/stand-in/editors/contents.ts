// What a file holds. An editor's part is absent until something is written there.
import type { Document } from './docs/model.ts';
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
  /** A batch that asks to suggest edits for real, as some projects have seen at Google. */
  ignoresSuggestMode?: boolean;
  /** A batch succeeds, and its comments are lost. */
  commentsFail?: boolean;
  slides?: Slide[];
  form?: Form;
  script?: { readonly parentId?: string; readonly files: object[] };
}
