export { COMMANDS, type CommandType } from '../../shared/protocol/commands.ts';
export type {
  AuditEntry,
  Credential,
  LendReply,
  MeReply,
  Outcome,
  RevokeAllReply,
  SessionEntry,
  TokenReply,
  ToolEntry,
  ToolReply,
  UserChangeReply,
  UserEntry,
} from '../../shared/protocol/replies.ts';
export type { GoogleToolId } from '../../shared/protocol/methods/offered-tools.ts';
export type { MethodId } from '../../shared/protocol/methods/offered.ts';
export type { ApprovalOptions } from './approval.ts';
export type { Call, GoogleToolCall } from './calls/call.ts';
export type { SignedIn } from './sign-in/authorization.ts';
export { ExtraSuite } from './client.ts';
export type { Command, CredentialOptions } from './credentials.ts';
export { type ErrorCode, type ErrorDetails, ExtraSuiteError } from './errors.ts';
export type { AuditFilter, UserChange, UserChangeOptions } from './governance.ts';
export type { ClientOptions } from './options.ts';
export type { LendOptions } from './lend.ts';
export type { LoginOptions } from './sign-in/sign-in.ts';
export type { SignedOut } from './sign-in/sign-out.ts';
