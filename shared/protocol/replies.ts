// What the broker answers. Members that the published protocol lacks are optional, so that a client can read other
// servers too; unknown members are kept.
import * as v from 'valibot';

const text = v.string();
const maybeText = v.optional(v.string());
const maybeList = v.optional(v.array(v.string()));

/** Of a session that is limited to checked calls, and perhaps to those that name only these file ids. */
const callLimits = { calls_only: v.optional(v.boolean()), files: maybeList };

export const ErrorReply = v.looseObject({
  error: maybeText,
  error_description: maybeText,
  detail: v.optional(v.unknown()),
  approval_url: maybeText,
  google_status: v.optional(v.number()),
  /** Parsed, if it was JSON. */
  google_body: v.optional(v.unknown()),
});

export const HealthReply = v.looseObject({ status: v.literal('healthy'), version: maybeText });

export const SessionReply = v.looseObject({
  session_token: text,
  expires_at: text,
  email: text,
  service_account_email: maybeText,
});

export const LendReply = v.looseObject({
  session_token: text,
  expires_at: text,
  email: text,
  /** The commands that the patterns matched. */
  allowed_commands: v.array(text),
  /** Every scope that those commands hand over, as URLs. */
  scopes: v.array(text),
  ...callLimits,
});

export const Credential = v.looseObject({
  provider: text,
  kind: text,
  token: text,
  expires_at: text,
  scopes: v.array(text),
  metadata: v.record(text, text),
});

export const TokenReply = v.looseObject({ command_type: text, credentials: v.array(Credential) });

export const MeReply = v.looseObject({
  email: text,
  service_account_email: v.nullish(text),
  is_admin: v.optional(v.boolean()),
  /** The broker's `AGENT_ACCESS`. */
  agent_access: maybeList,
  /** With `UPSTREAM=mcp`: that setting, and `FILE_ACCESS`. */
  upstream: maybeText,
  file_access: maybeText,
  expires_at: maybeText,
  // A lent session has these as well.
  label: maybeText,
  allowed_commands: maybeList,
  ...callLimits,
});

export const SessionEntry = v.looseObject({
  session_hash: maybeText,
  session_hash_prefix: text,
  created_at: text,
  active_expires_at: text,
  device_hostname: text,
  device_os: text,
  device_ip: text,
  is_active: v.boolean(),
  // A lent session has these three as well.
  label: maybeText,
  parent_hash_prefix: maybeText,
  allowed_commands: maybeList,
  ...callLimits,
  /** For an MCP connection. It has `allowed_commands` too, and the same name in `device_hostname`. */
  client_name: maybeText,
});

export const RevokeAllReply = v.looseObject({ revoked_count: v.number() });

/** `done` marks an event that is no token request, such as a sign-in or a revocation. */
export const OUTCOMES = ['issued', 'denied', 'failed', 'done'] as const;

export const AuditEntry = v.looseObject({
  id: text,
  timestamp: text,
  email: text,
  command_type: text,
  command_context: v.record(text, v.unknown()),
  reason: text,
  session_hash_prefix: text,
  ip: text,
  /** Absent from rows that the reference server wrote. */
  outcome: maybeText,
  credential_type: maybeText,
  scopes: maybeList,
  // A checked call has these four. A token has `files` if its context names one.
  method: maybeText,
  files: maybeList,
  recipients: maybeList,
  /** The kinds of way in which it reaches outside the organization. */
  outside: maybeList,
  /** Set on a checked call that is destructive. */
  destructive: v.optional(v.boolean()),
  /** The code of a denial or failure. */
  error: maybeText,
  /** Who did it, on an event. */
  actor: maybeText,
  label: maybeText,
  parent_hash_prefix: maybeText,
});

export const AuditReply = v.looseObject({ entries: v.array(AuditEntry), next_cursor: v.nullable(text) });

export const USER_STATUSES = ['active', 'inactive', 'offboarded'] as const;

export const UserEntry = v.looseObject({
  email: text,
  service_account_email: v.nullable(text),
  status: v.picklist(USER_STATUSES),
  last_used_at: v.nullable(text),
  /** Google has yet to confirm that the agent account matches `status`. */
  account_pending: v.boolean(),
  /** The address that the person has now, while their record cannot move there. */
  renamed_to: maybeText,
});

export const UserListReply = v.looseObject({ users: v.array(UserEntry), next_cursor: v.nullable(text) });

/** The answer to offboard, reinstate and reset. */
export const UserChangeReply = v.looseObject({ ...UserEntry.entries, revoked_count: v.number() });

export const ToolReply = v.looseObject({
  text,
  /** For `undo`. */
  change: v.optional(text),
  image: v.optional(v.object({ content_type: text, base64: text })),
});

export const ToolEntry = v.looseObject({
  name: text,
  title: text,
  description: text,
  /** `read` or `write`. */
  access: text,
  /** In JSON Schema. */
  input_schema: v.looseObject({ properties: v.record(text, v.unknown()), required: v.array(text) }),
});

export const ToolListReply = v.looseObject({ tools: v.array(ToolEntry) });

export type ToolReply = v.InferOutput<typeof ToolReply>;
export type ToolEntry = v.InferOutput<typeof ToolEntry>;
export type ToolListReply = v.InferOutput<typeof ToolListReply>;
export type ErrorReply = v.InferOutput<typeof ErrorReply>;
export type HealthReply = v.InferOutput<typeof HealthReply>;
export type SessionReply = v.InferOutput<typeof SessionReply>;
export type LendReply = v.InferOutput<typeof LendReply>;
export type Credential = v.InferOutput<typeof Credential>;
export type TokenReply = v.InferOutput<typeof TokenReply>;
export type MeReply = v.InferOutput<typeof MeReply>;
export type SessionEntry = v.InferOutput<typeof SessionEntry>;
export type RevokeAllReply = v.InferOutput<typeof RevokeAllReply>;
export type Outcome = (typeof OUTCOMES)[number];
export type AuditEntry = v.InferOutput<typeof AuditEntry>;
export type AuditReply = v.InferOutput<typeof AuditReply>;
export type UserEntry = v.InferOutput<typeof UserEntry>;
export type UserListReply = v.InferOutput<typeof UserListReply>;
export type UserChangeReply = v.InferOutput<typeof UserChangeReply>;
