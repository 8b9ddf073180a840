// What the stand-in knows: accounts, tokens and permissions, and the knobs that change its behaviour.
import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import * as v from 'valibot';
import { randomSecret } from '../../shared/protocol/values/secrets.ts';
import { Fault } from './faults.ts';
import type { Answer } from '../loopback-server.ts';
import type { Entry } from './call-log.ts';
import { Directory, DirectoryContents } from './directory.ts';
import { SERVER_KNOBS } from './mcp/knobs.ts';
import { ADDITIONS } from './workspace/additions.ts';

export const Knobs = v.partial(
  v.strictObject({
    faults: v.array(Fault),
    /** Accounts made from now on are denied to exist for this long. */
    hideNewAccountsMs: v.number(),
    /** Ends that wait for all accounts. */
    showAccounts: v.boolean(),
    accountsPerProject: v.number(),
    /** What the Admin console authorizes for the signer. Short names or URLs. */
    authorizedScopes: v.array(v.string()),
    /** Addresses that are no Workspace user. */
    unknownUsers: v.array(v.string()),
    rotateKeys: v.boolean(),
    /** Laid over the claims of each ID token. */
    idTokenClaims: v.record(v.string(), v.unknown()),
    /** Signs ID tokens with a key that is not published. */
    forgeIdTokens: v.boolean(),
    /** Replaces the directory. */
    directory: DirectoryContents,
    ...ADDITIONS,
    ...SERVER_KNOBS,
  }),
);

export type Knobs = v.InferInput<typeof Knobs>;

export interface Account {
  readonly email: string;
  readonly project: string;
  readonly displayName: string;
  readonly description: string;
  disabled: boolean;
  hiddenUntil: number;
}

export interface AccessToken {
  readonly email: string;
  readonly scopes: readonly string[];
  readonly expires: number;
}

export interface KeyPair {
  readonly privateKey: KeyObject;
  readonly publicKey: KeyObject;
}

export interface Registration {
  readonly clientId: string;
  readonly clientSecret: string;
  readonly redirectUri: string;
  readonly signer: string;
  /** The allowed domains. The sample company is under example.com, or else the first of these. */
  readonly domains?: readonly string[];
}

export interface Asked {
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  readonly bytes: Buffer;
  /** The bytes as text. */
  readonly body: string;
  /** The groups of the route's pattern. */
  readonly parts: readonly string[];
  /** Adds to this call's entry in `GET /calls`. */
  note(facts: Record<string, unknown>): void;
}

export interface StandInRoute {
  /** Its name in `GET /calls` and in a fault. */
  readonly method: string;
  /** Matches the verb, a space, and the path. */
  readonly pattern: RegExp;
  /** Its entries in `GET /calls` have the caller, verb, URL and body. */
  readonly recorded?: boolean;
  readonly when?: (body: string) => boolean;
  /** For a route whose body names the method: how its entry in `GET /calls` starts. */
  readonly entryFor?: (body: string) => Entry;
  readonly answer: (asked: Asked) => Answer | Promise<Answer>;
  /** For a route that has its own shape of error: what a fault with a status gives. */
  readonly failure?: (asked: Asked, status: number, fault: Fault) => Answer;
}

export const newKeyPair = (): KeyPair => generateKeyPairSync('rsa', { modulusLength: 2048 });

export class World {
  knobs: Knobs = {};
  readonly directory = new Directory();
  readonly accounts = new Map<string, Account>();
  readonly tokens = new Map<string, AccessToken>();
  /** By identity: `permission resource`, where a resource is a project's id or an account's address. */
  readonly permissions = new Map<string, Set<string>>();
  #signerKey: KeyPair | undefined;

  constructor(readonly registration: Registration) {
    this.addAccount(registration.signer);
  }

  get signerKey(): KeyPair {
    return (this.#signerKey ??= newKeyPair());
  }

  addAccount(email: string, details: Partial<Account> = {}): Account {
    const project = /@([^.]+)/.exec(email)?.[1] ?? '';
    const account = { email, project, displayName: '', description: '', disabled: false, hiddenUntil: 0, ...details };
    this.accounts.set(email, account);
    return account;
  }

  issueToken(email: string, scopes: readonly string[], seconds: number): string {
    const token = `ya29.${randomSecret()}`;
    this.tokens.set(token, { email, scopes, expires: Date.now() + seconds * 1000 });
    return token;
  }

  /** Disabling an account suspends its tokens. They work again once it is enabled. */
  liveToken(token: string): AccessToken | undefined {
    const found = this.tokens.get(token);
    return found && found.expires > Date.now() && !this.accounts.get(found.email)?.disabled ? found : undefined;
  }

  bearerOf(headers: IncomingHttpHeaders): AccessToken | undefined {
    return this.liveToken(headers.authorization?.replace(/^Bearer /, '') ?? '');
  }

  permits(identity: string, permission: string, ...resources: string[]): boolean {
    return resources.some((resource) => this.permissions.get(identity)?.has(`${permission} ${resource}`));
  }
}

export function oauthError(status: number, error: string, description: string): Answer {
  return { status, body: { error, error_description: description } };
}
