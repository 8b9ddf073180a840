// What a write does, as a person is shown it: what is there now, and what will be there.
import * as v from 'valibot';

/** How many bytes of what would be written a person can read. */
export const MAX_WRITTEN = 200 * 1024;

const text = v.optional(v.string(), '');
const texts = v.optional(v.array(v.string()), []);

/** One changed place in a document, with the text around it. A newline ends a paragraph. */
const Passage = v.object({
  kind: v.literal('text'),
  /** The nearest heading above it. */
  heading: text,
  /** Its tab, header or footnote, where that needs saying. */
  place: text,
  spans: v.array(v.object({ mark: v.picklist(['kept', 'removed', 'added']), text: v.string() })),
  isSuggestion: v.optional(v.boolean()),
});

/** A formula is given as one. An empty cell is '', and `old` is absent where it is not known. */
const Cells = v.object({
  kind: v.literal('cells'),
  sheet: v.string(),
  cells: v.array(v.object({ address: v.string(), old: v.optional(v.string()), new: v.string() })),
});

/** Rows that go below a table, so that Google chooses their addresses. */
const NewRows = v.object({
  kind: v.literal('rows'),
  sheet: v.string(),
  rows: v.array(v.array(v.string())),
  mayOverwrite: v.optional(v.boolean()),
});

/** Empty rows or columns. `what` is as "rows 2 to 5". */
const Insertion = v.object({ kind: v.literal('inserted'), what: v.string(), sheet: v.string() });

/** `what` is as "A2:C9", and `by` as "column B, descending". */
const Sorting = v.object({ kind: v.literal('sorted'), what: v.string(), sheet: v.string(), by: v.string() });

export const ShownEvent = v.object({
  title: text,
  /** An instant in ISO 8601, or a day. The end of an event of whole days is the day after its last. */
  start: text,
  end: text,
  location: text,
  description: text,
  guests: texts,
  /** As lines of RFC 5545. */
  repeats: texts,
  /** The person's own answer to it. */
  response: text,
});

/** A new event has no `before`, and a cancelled one no `after`. */
const EventChange = v.object({
  kind: v.literal('event'),
  before: v.optional(ShownEvent),
  after: v.optional(ShownEvent),
  /** Whom Google mails about it. */
  notifies: v.optional(v.picklist(['all', 'outsiders', 'nobody'])),
});

export const ShownMail = v.object({ to: texts, cc: texts, bcc: texts, subject: text, body: text, attachments: texts });

const Draft = v.object({ kind: v.literal('draft'), before: v.optional(ShownMail), after: ShownMail });

const Deletion = v.object({
  kind: v.literal('deleted'),
  /** "the sheet", "rows 2 to 5 of the sheet". */
  what: v.string(),
  name: text,
  /** "120 filled cells". Absent where it is not known. */
  holds: v.optional(v.string()),
  /** The start of its content. */
  sample: text,
});

/** Something new that is no part of a text or a grid. */
const Addition = v.object({
  kind: v.literal('new'),
  /** "slide", "comment", "spreadsheet". */
  what: v.string(),
  name: text,
  /** With its preposition: "on cell B2 of Sheet1", "in the folder “Team”". */
  place: text,
  content: text,
});

/** An answer to a comment. It may only resolve or reopen that. */
const CommentReply = v.object({
  kind: v.literal('reply'),
  content: text,
  action: v.optional(v.picklist(['resolve', 'reopen'])),
});

/** Labels go by name. */
const Labels = v.object({
  kind: v.literal('labels'),
  threads: v.number(),
  /** It concerns one mail, and not its whole thread. */
  isOneMail: v.optional(v.boolean()),
  about: v.optional(v.string()),
  added: texts,
  removed: texts,
});

const Sharing = v.object({
  kind: v.literal('access'),
  party: v.string(),
  role: v.string(),
  isMailed: v.optional(v.boolean()),
});

/** Something that is sent, and whose result is not worked out. */
const Unmodelled = v.object({
  kind: v.literal('other'),
  /** "Update text style". */
  what: v.string(),
  outline: text,
  /** It changes only how text or cells look. */
  isFormatting: v.optional(v.boolean()),
});

const Part = v.variant('kind', [
  Passage,
  Cells,
  NewRows,
  Insertion,
  Sorting,
  EventChange,
  Draft,
  Deletion,
  Addition,
  CommentReply,
  Labels,
  Sharing,
  Unmodelled,
]);

export const Change = v.object({
  file: v.optional(v.object({ id: v.string(), name: v.string() })),
  parts: v.array(Part),
  /** Google would not say what is there now. */
  isOldUnknown: v.optional(v.boolean()),
  /** How many characters were cut to make it fit. */
  unseen: v.optional(v.number()),
});

export type Change = v.InferOutput<typeof Change>;
export type Part = v.InferOutput<typeof Part>;
export type PartOf<Kind extends Part['kind']> = Extract<Part, { kind: Kind }>;
export type Span = PartOf<'text'>['spans'][number];
export type ShownEvent = v.InferOutput<typeof ShownEvent>;
export type ShownMail = v.InferOutput<typeof ShownMail>;

/** A draft as its MIME gives it. */
export interface SurveyedDraft {
  readonly mail: ShownMail;
  readonly html: string;
  /** Those that `mail` does not have, as lines. */
  readonly headers: readonly string[];
  readonly unseen: number;
}
