// Tries the delegated scopes. Each request leaves an audit row. The tokens are dropped.
import * as v from 'valibot';
import { COMMAND_TYPES, commandSpec, type CommandType } from '../../shared/protocol/commands.ts';
import { scopeUrl, shortScope } from '../../shared/protocol/scopes.ts';
import type { Answer } from './ask.ts';
import type { Finding, SignedIn } from './findings.ts';
import { requestToken, type RestGoogle } from './google.ts';

const Unauthorized = v.object({ error: v.literal('delegation_failed'), scopes: v.array(v.string()) });
const NOT_OFFERED = ['delegation_disabled', 'scope_not_allowed', 'access_denied', 'approval_required'];

const FINER_TOPIC = "Gmail's finer scopes";
const FINER = new Set(
  COMMAND_TYPES.map(commandSpec).flatMap(({ scopes, finer = [] }) =>
    finer.flat().filter((scope) => !scopes.flat().includes(scope)),
  ),
);

/** The scopes that Google would not delegate, if that is why the broker refused. */
function refusedScopes({ json }: Answer): string[] | undefined {
  const refusal = v.safeParse(Unauthorized, json);
  return refusal.success ? refusal.output.scopes.map(shortScope) : undefined;
}

const lacks = (scopes: readonly string[]): string =>
  `The Admin console lacks ${scopes.length > 1 ? 'one or more of ' : ''}${scopes.map(scopeUrl).join()}`;

/** What the settings or the policy do not offer is no fault. */
export function refusalFinding(subject: string, refusal: Answer): Finding {
  const scopes = refusedScopes(refusal);
  const why = scopes ? lacks(scopes) : refusal.description || `it gave ${refusal.status}.`;
  return { outcome: NOT_OFFERED.includes(refusal.error) ? 'skipped' : 'failed', text: `${subject}: ${why}` };
}

/** Commands with the same choice of scopes get the same token. */
function commandGroups(): CommandType[][] {
  const groups = new Map<string, CommandType[]>();
  for (const type of COMMAND_TYPES.filter((type) => commandSpec(type).kind === 'bearer_dwd')) {
    const key = JSON.stringify([commandSpec(type).scopes, commandSpec(type).finer]);
    groups.set(key, [...(groups.get(key) ?? []), type]);
  }
  return [...groups.values()];
}

/** Asks for one token for each set of scopes. */
export async function* probeScopes(broker: SignedIn): AsyncGenerator<Finding, void, void> {
  const working = new Set<string>();
  const refused: string[][] = [];
  for (const group of commandGroups()) {
    for (const type of group) {
      const result = await requestToken(broker, type);
      if ('scopes' in result) {
        const scopes = result.scopes.map(shortScope);
        for (const scope of scopes) working.add(scope);
        yield { outcome: 'ok', text: `${type} gets ${scopes.join(' and ')}` };
        break;
      }
      const { refusal } = result;
      // A policy, or a lent session, may bar this command and allow another with its scopes.
      if (refusal.error === 'access_denied' && type !== group.at(-1)) continue;
      if (refusal.error === 'delegation_disabled') {
        return yield {
          outcome: 'skipped',
          text: 'Delegation is off.',
          fact: [FINER_TOPIC, 'not tried: delegation is off'],
        };
      }
      const scopes = refusedScopes(refusal);
      if (scopes) refused.push(scopes);
      else yield refusalFinding(type, refusal);
      break;
    }
  }
  yield* lackingScopes(refused, working);
  yield finerScopes(refused.flat(), working);
}

/** Google refuses a set as a whole, so a scope is named for certain only if the rest of its set works. */
function lackingScopes(refused: readonly string[][], working: ReadonlySet<string>): Finding[] {
  const texts = refused.map((scopes) => {
    const untried = scopes.filter((scope) => !working.has(scope));
    return lacks(untried.length > 0 ? untried : scopes);
  });
  if (texts.length > 0 && working.size === 0) {
    texts.push("No scope works, so the Admin console may lack the signer's client id. A change there can take a day.");
  }
  return [...new Set(texts)].map((text) => ({ outcome: 'failed', text }));
}

/** A refusal has been counted as a failure already. */
function finerScopes(refused: readonly string[], working: ReadonlySet<string>): Finding {
  const tried = [...FINER].filter((scope) => working.has(scope) || refused.includes(scope));
  const said = tried.map((scope) => `${scope} is ${working.has(scope) ? 'delegated' : 'refused'}`).join(', ');
  const text = said || `not tried. To try them, list ${[...FINER].join(' and ')} in DELEGATION_SCOPES`;
  const outcome = said && tried.every((scope) => working.has(scope)) ? 'ok' : 'skipped';
  return { outcome, text: `${FINER_TOPIC}: ${text}`, fact: [FINER_TOPIC, text] };
}

/** With no token to ask for, only a write uses a draft scope. This one names a draft that cannot exist. */
export async function probeDraftScope(google: RestGoogle): Promise<Finding> {
  const body = { message: { raw: Buffer.from('Subject: npm run verify\r\n\r\n').toString('base64url') } };
  const params = { userId: 'me', id: 'extrasuite-verify' };
  const result = await google({ method: 'gmail.users.drafts.update', command: 'gmail.edit_draft', params, body });
  if ('refusal' in result) {
    const isFiner = refusedScopes(result.refusal)?.includes('gmail.drafts');
    return {
      ...refusalFinding('Drafts', result.refusal),
      fact: [FINER_TOPIC, isFiner ? 'gmail.drafts is refused' : 'not tried'],
    };
  }
  if (result.status !== 400 && result.status !== 404) {
    return { outcome: 'failed', text: `Drafts: for one that does not exist, Google answered ${result.status}.` };
  }
  const fact = [FINER_TOPIC, 'gmail.drafts is delegated, if DELEGATION_SCOPES lists it'] as const;
  return { outcome: 'ok', text: 'Gmail takes the scope for drafts', fact };
}
