// The seam between the collections and a database. Firestore and the in-memory store both implement it.

export type Value = null | boolean | number | string | Date | readonly Value[] | Fields;

/** A field whose value is `undefined` is not written. */
export interface Fields {
  readonly [name: string]: Value | undefined;
}

export interface Ref {
  readonly collection: string;
  readonly id: string;
}

export interface Doc extends Ref {
  readonly fields: Fields;
  /** Changes whenever the document does. */
  readonly version: string;
  /** Its place in the query that found it. */
  readonly position?: Position;
}

/** A write that has a `version` applies only if the document still has that version. */
export type Write =
  | { readonly op: 'create'; readonly ref: Ref; readonly fields: Fields }
  /** Sets the given top-level fields of a document that must exist. */
  | { readonly op: 'update'; readonly ref: Ref; readonly fields: Fields; readonly version?: string }
  /** Like `update`, but creates the document if it is missing. */
  | {
      readonly op: 'merge';
      readonly ref: Ref;
      readonly fields: Fields;
      /** What to add to each of these numbers. A missing one counts as 0. */
      readonly add?: Readonly<Record<string, number>>;
      readonly remove?: readonly string[];
    }
  | { readonly op: 'delete'; readonly ref: Ref; readonly version?: string };

export interface Filter {
  readonly collection: string;
  readonly equal?: Readonly<Record<string, string | boolean | null>>;
  /** A field that has one of these values. Firestore takes `MAX_CHOICES` at most. */
  readonly oneOf?: { readonly field: string; readonly values: readonly string[] };
  /** A list that has this item. */
  readonly contains?: { readonly field: string; readonly value: Value };
  /** A time field to order by, and optionally a range of it: `from` is included, `before` is not. Else by id. */
  readonly time?: {
    readonly field: string;
    readonly newestFirst?: boolean;
    readonly from?: Date;
    readonly before?: Date;
  };
}

/** A place in a query's order. It keeps nanoseconds, which a `Date` would round off and so skip rows. */
export interface Position {
  readonly id: string;
  readonly seconds: number;
  readonly nanos: number;
}

export interface Query extends Filter {
  readonly limit: number;
  readonly after?: Position;
}

export interface Page<T = Doc> {
  readonly items: T[];
  /** Present when more may follow. A page of large documents can be shorter than its limit. */
  readonly next?: Position;
}

/** Every method rejects with a `temporarily_unavailable` refusal when the database cannot answer. */
export interface Store {
  /** One round trip. The answers are in the order of `refs`. */
  read(refs: readonly Ref[]): Promise<(Doc | undefined)[]>;
  /** All or nothing. Rejects with `Conflict` when a condition fails. */
  commit(writes: readonly Write[]): Promise<void>;
  query(query: Query): Promise<Page>;
  count(filter: Filter): Promise<number>;
}

/** Nothing was written, because another writer came first. Read again and decide again. */
export class Conflict extends Error {
  override name = 'Conflict';
}

export const PAGE_SIZE = 500;
export const MAX_CHOICES = 30;

/** Every match, one page in memory at a time. */
export async function* pages(store: Store, filter: Filter, after?: Position): AsyncGenerator<Page> {
  do {
    const page: Page = await store.query({ ...filter, limit: PAGE_SIZE, after });
    yield page;
    after = page.next;
  } while (after);
}
