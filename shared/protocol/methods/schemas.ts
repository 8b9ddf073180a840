// Apart from methods.ts, so that what checks no body does not load these.
import type { Schema } from './description.ts';
import google from './google-schemas.json' with { type: 'json' };
// From public captures of Google's `tools/list`, of November 2026. A tool's arguments go by the tool's own name.
// Google types create_file's base64 as any text. Here it is `bytes`, since decoders disagree about a `=` in the middle.
import tools from './google-tools.json' with { type: 'json' };

/** Every schema that a request body can hold, by a name such as `sheets.CellData`. */
export const SCHEMAS: ReadonlyMap<string, Schema> = new Map(
  [google, tools.schemas].flatMap((schemas) => Object.entries<Schema>(schemas)),
);

/** By schema. Only the tools' schemas have required fields. */
export const REQUIRED_FIELDS: ReadonlyMap<string, readonly string[]> = new Map(Object.entries(tools.required));
