// Writing the audit log.
import { randomBytes } from 'node:crypto';
import { FAULTS, type Refusal } from '../../protocol/errors.ts';
import { HASH_PREFIX_LENGTH } from '../../protocol/limits.ts';
import type { Outcome } from '../../protocol/replies.ts';
import { after, DAY } from '../../protocol/values/time.ts';
import { accessLogs, type RowFields } from '../../store/access-logs.ts';
import type { Fields, Write } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';
import type { Actor } from '../policy/admission.ts';
import type { KnownCaller } from '../request-facts.ts';
import { fitFields, fitList, fitText } from './fit.ts';

export const hashPrefix = (hash: string): string => hash.slice(0, HASH_PREFIX_LENGTH);

export type RowFacts = Omit<RowFields, 'timestamp' | 'expires_at' | 'ip' | 'forwarded_for'> & { outcome: Outcome };

/** As much of a broker as writing a row takes. */
export interface Recorder {
  readonly settings: Pick<RequestBroker['settings'], 'AUDIT_RETENTION_DAYS'>;
  readonly address: Pick<RequestBroker['address'], 'ip' | 'forwardedFor'>;
  now(): Date;
}

const FOR_CONTEXT = 4000;

/** A new row, of under 8 KiB beyond its reason. Commit it together with whatever it records. */
export function auditRow(broker: Recorder, facts: RowFacts): Write {
  const now = broker.now();
  const recipients = facts.recipients && fitList(facts.recipients, 1600);
  const hasAllRecipients = recipients?.join() === facts.recipients?.join();
  return accessLogs.create(randomBytes(15).toString('hex'), {
    ...facts,
    command_context: {
      ...fitFields(facts.command_context, FOR_CONTEXT),
      ...(!hasAllRecipients && { cut: 'recipients' }),
    },
    dropped_fields: facts.dropped_fields && fitList(facts.dropped_fields, 900),
    recipients,
    file_names: facts.file_names?.map((name) => fitText(name, 80)),
    ip: broker.address.ip,
    // Its right end is what the proxies wrote.
    forwarded_for: broker.address.forwardedFor.slice(-256),
    timestamp: now,
    expires_at: after(now, broker.settings.AUDIT_RETENTION_DAYS * DAY),
  });
}

type RowCaller = KnownCaller & { restriction?: { label: string }; lent?: { parent_hash: string } };

/** Who a row says it was. */
export function callerFacts(
  caller: RowCaller,
): Pick<RowFacts, 'email' | 'session_hash_prefix' | 'label' | 'parent_hash_prefix'> {
  const parent = caller.parentHash ?? caller.lent?.parent_hash;
  return {
    email: caller.email,
    session_hash_prefix: hashPrefix(caller.hash ?? ''),
    label: caller.label ?? caller.restriction?.label,
    parent_hash_prefix: parent && hashPrefix(parent),
  };
}

/** A row for a refusal of anything but a token or a call. It is filed under whoever asked. */
export function deniedRow(broker: Recorder, caller: RowCaller, type: string, context: Fields, refusal: Refusal): Write {
  return auditRow(broker, {
    ...callerFacts(caller),
    actor: caller.email,
    command_type: type,
    command_context: context,
    reason: '',
    outcome: 'denied',
    error: FAULTS[refusal.fault].error,
  });
}

export const EVENT_TYPES = [
  'session.sign_in',
  'session.lend',
  'session.list',
  'session.revoke',
  'session.revoke_all',
  'browser.sign_out',
  'approval.approve',
  'approval.refuse',
  'approval.end',
  'file.request',
  'file.grant',
  'file.revoke',
  'audit.read',
  'user.list',
  'user.offboard',
  'user.reinstate',
  'user.reset',
  'user.rename',
  'user.reassign',
  'user.deactivate',
  'user.migrate',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

/** A row for something that `actor` did to `email`, other than asking for a token. */
export function auditEvent(
  broker: Recorder,
  actor: Actor,
  type: EventType,
  email: string,
  context: Fields = {},
): Write {
  return auditRow(broker, {
    email,
    actor: actor.email,
    session_hash_prefix: hashPrefix(actor.hash ?? ''),
    command_type: type,
    command_context: context,
    reason: '',
    outcome: 'done',
  });
}

/** Says more on a committed row. The caller has its answer either way, so this only logs its own trouble. */
export async function amendRow(broker: RequestBroker, row: Write, facts: Partial<RowFacts>): Promise<void> {
  const context = facts.command_context && { command_context: fitFields(facts.command_context, FOR_CONTEXT) };
  await broker.store
    .commit([accessLogs.update(row.ref.id, { ...facts, ...context })])
    .catch(() => broker.log('error', 'audit_outcome_not_updated', { audit_id: row.ref.id }));
}
