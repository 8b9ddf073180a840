export interface Remark {
  readonly id: string;
  readonly author: string;
  readonly createdTime: string;
  modifiedTime: string;
  deleted: boolean;
  /** As the author wrote them. */
  fields: Record<string, unknown>;
  readonly replies: Remark[];
}

/** The part of a batch's draft that holds comments. */
export interface Discussion {
  readonly caller: string;
  readonly comments: Remark[];
  /** The threads of a document's suggestions. */
  readonly suggestions?: readonly Remark[];
}
