// What `POST /control` can change about Google's MCP servers.
import * as v from 'valibot';

export const PRODUCTS = ['gmail', 'drive', 'calendar', 'sheets', 'docs', 'slides', 'people'] as const;

export type Product = (typeof PRODUCTS)[number];

const Verdict = v.optional(v.picklist(['allow', 'ask', 'block']));
const Review = v.strictObject({
  outsideWrite: Verdict,
  insideWrite: Verdict,
  outsideRead: Verdict,
  insideRead: Verdict,
});

export type Review = v.InferOutput<typeof Review>;

/** What Google does until an administrator changes it. */
export const DEFAULT_REVIEW: Review = {
  outsideWrite: 'ask',
  insideWrite: 'ask',
  outsideRead: 'ask',
  insideRead: 'allow',
};

/** Each is a way in which Google's replies are known to vary, or on which its documents are silent. */
const Shape = v.strictObject({
  transport: v.picklist(['json', 'stream']),
  result: v.picklist(['structured', 'text', 'both']),
  /** Of `download_file_content`. */
  download: v.picklist(['json', 'resource']),
  /** Whether Sheets puts the REST reply in `content`. */
  sheets: v.picklist(['content', 'bare']),
  /** Whether `read_doc` gives every tab, or the first tab's body. */
  document: v.picklist(['tabs', 'body']),
  /** Of a mail in the format `RAW`. */
  raw: v.picklist(['text', 'base64url']),
  /** Whether a refusal or a block has `_meta["google.com/error"]`. */
  errorDetails: v.boolean(),
  /** The HTTP status of "no permission". */
  deniedStatus: v.picklist([200, 403]),
});

export type Shape = v.InferOutput<typeof Shape>;

const USUAL: Shape = {
  transport: 'json',
  result: 'both',
  download: 'json',
  sheets: 'content',
  document: 'tabs',
  raw: 'text',
  errorDetails: true,
  deniedStatus: 200,
};

/** They differ so that ordinary tests meet each shape. Which of Google's servers has which is not known. */
const SHAPES: Readonly<Record<Product, Partial<Shape>>> = {
  gmail: {},
  drive: { result: 'text' },
  calendar: { transport: 'stream', result: 'structured' },
  sheets: { transport: 'stream', errorDetails: false },
  docs: { result: 'structured', deniedStatus: 403 },
  slides: { transport: 'stream', result: 'text' },
  people: { result: 'text' },
};

const Count = v.pipe(v.number(), v.integer(), v.minValue(0));

export const SERVER_KNOBS = {
  /** A case that is left out is `allow`. */
  review: Review,
  /** The requests left today: one number for every product, or numbers by product. */
  dailyQuota: v.union([Count, v.record(v.picklist(PRODUCTS), Count)]),
  /** With `false`, a service account that acts as itself is refused. */
  plainAccounts: v.boolean(),
  questions: v.strictObject({
    /** In place of the preview of the call. */
    message: v.optional(v.string()),
    /** In place of the usual ones, as labels by value. A value that starts with `DENY` refuses. */
    choices: v.optional(v.record(v.string(), v.string())),
    /** How many questions a call must pass. */
    rounds: v.optional(v.pipe(Count, v.minValue(1))),
    /** What a stale state, or one for other arguments, gets. Unset, a new question. */
    whenStale: v.optional(v.picklist(['ask', 'error'])),
  }),
  /** Makes every `requestState` that was given out so far stale. */
  staleStates: v.literal(true),
  /** Forgets every "always". */
  forgetAnswers: v.literal(true),
  /** So many of the next calls get only a state to come back with, as MCP allows a server that is busy. */
  putOff: Count,
  disabledServices: v.array(v.picklist(PRODUCTS)),
  /** For every product. */
  replies: v.partial(Shape),
  /** Ids of files that may not be downloaded, which the servers hide. */
  undownloadable: v.array(v.string()),
  /** A search of mail or files starts with an empty page that has a next one. */
  emptyFirstPages: v.boolean(),
};

export type ServerKnobs = { [Name in keyof typeof SERVER_KNOBS]?: v.InferOutput<(typeof SERVER_KNOBS)[Name]> };

export const shapeOf = (product: Product, { replies }: ServerKnobs): Shape => ({
  ...USUAL,
  ...SHAPES[product],
  ...replies,
});
