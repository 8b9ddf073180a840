// What a file holds. An editor's part is absent until something is written there.
import type { Document } from './docs/model.ts';
import type { Tab } from './sheets/grid.ts';
import type { Slide } from './slides/model.ts';
import type { Json } from './update-mask.ts';

export interface Form {
  info: Json;
  settings?: Json;
  readonly items: Json[];
  readonly responses: { readonly responseId: string; readonly lastSubmittedTime: string }[];
}

export interface Contents {
  bytes?: Buffer;
  md5?: string;
  tabs?: Tab[];
  /** What belongs to a whole spreadsheet. */
  workbook?: Json;
  document?: Document;
  /** A batch that asks to suggest edits for real, as some projects have seen at Google. */
  ignoresSuggestMode?: boolean;
  /** A batch succeeds, and its comments are lost. */
  commentsFail?: boolean;
  slides?: Slide[];
  form?: Form;
  script?: { readonly parentId?: string; readonly files: object[] };
}
