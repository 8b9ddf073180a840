import * as v from 'valibot';
import { collection, type Stored, textOrEmpty } from './collection.ts';
import { type Fields, type Filter, MAX_CHOICES } from './store.ts';

export const Context = v.custom<Fields>(
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);

const note = v.fallback(v.optional(v.string()), undefined);
const names = v.fallback(v.optional(v.array(v.string())), undefined);

// No row may be hidden for its shape, so every field but the time falls back.
const RowFields = v.object({
  timestamp: v.date(),
  expires_at: v.fallback(v.optional(v.date()), undefined),
  email: textOrEmpty,
  session_hash_prefix: textOrEmpty,
  command_type: textOrEmpty,
  command_context: v.fallback(Context, {}),
  reason: textOrEmpty,
  ip: textOrEmpty,
  outcome: note,
  error: note,
  credential_type: note,
  scopes: names,
  forwarded_for: note,
  dropped_fields: names,
  actor: note,
  label: note,
  parent_hash_prefix: note,
  // What a checked call really did. A token has `files` if its context names one.
  method: note,
  files: names,
  /** In the order of `files`, empty where the broker did not look. For pages only: an agent must not learn them. */
  file_names: names,
  recipients: names,
  outside: names,
  /** True if `outside` has an item, which a query cannot ask. */
  is_outside: v.fallback(v.optional(v.boolean()), undefined),
  /** Also where the broker had to know, and could not tell. */
  destructive: v.fallback(v.optional(v.boolean()), undefined),
  // Early versions of the reference server wrote these in place of the command.
  pseudo_scope: note,
  scope: note,
  file_hint: note,
});

export type RowFields = v.InferOutput<typeof RowFields>;
export type Row = Stored<RowFields>;

export const accessLogs = collection('access_logs', RowFields);

export interface RowFilter {
  readonly email?: string;
  readonly commands?: readonly string[];
  readonly methods?: readonly string[];
  readonly outcome?: string;
  readonly file?: string;
  /** Only the calls that reach outside. */
  readonly outside?: boolean;
  readonly since?: Date;
  readonly until?: Date;
}

/**
 * Newest first. firestore.indexes.json has an index for each filter, with and without `email`. Indexes for every
 * combination would slow each write, so this asks by the filter that leaves the fewest rows, and the reader applies
 * the others.
 */
export function rowsMatching({ email, commands, methods, outcome, file, outside, since, until }: RowFilter): Filter {
  const equal = email ? { email } : undefined;
  const all = {
    collection: accessLogs.name,
    equal,
    time: { field: 'timestamp', newestFirst: true, from: since, before: until },
  };
  if (file) return { ...all, contains: { field: 'files', value: file } };
  if (outside) return { ...all, equal: { ...equal, is_outside: true } };
  if (canAskFor(methods)) return { ...all, oneOf: { field: 'method', values: methods } };
  const oneOf = canAskFor(commands) ? { field: 'command_type', values: commands } : undefined;
  return { ...all, oneOf, equal: { ...equal, ...(outcome && { outcome }) } };
}

function canAskFor(values: readonly string[] | undefined): values is readonly string[] {
  return !!values && values.length > 0 && values.length <= MAX_CHOICES;
}
