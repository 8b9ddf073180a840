// The tokens with which the broker makes calls. They never leave this process.
import type { Minted, Minter } from '../../google/minter.ts';
import type { Workspace } from '../../google/workspace.ts';
import type { CredentialKind } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { MINUTE } from '../../protocol/values/time.ts';
import type { Requester } from '../access/access-request.ts';
import { mint } from '../access/mint.ts';
import type { RequestBroker } from '../broker.ts';
import { GrantOwners } from '../grants/owners.ts';
import { FolderMemory } from './granted/folder-memory.ts';

const KEPT_FOR = 5 * MINUTE;
const MAX_KEPT = 2000;

export interface TokenKey {
  readonly requester: Requester;
  readonly kind: CredentialKind;
  /** As URLs. */
  readonly scopes: readonly string[];
}

/** With the agent account in it, or else the session, the next owner of an address never gets a token of the last. */
const keyOf = ({ requester, kind, scopes }: TokenKey): string =>
  [kind, requester.email, requester.account ?? requester.caller?.session.id, ...scopes].join(' ');

/** One for each instance. It keeps tokens, which folder a file is in and where grants are stored, but no session, grant or decision. */
export class GoogleAccess {
  readonly folders = new FolderMemory();
  readonly owners = new GrantOwners();
  readonly #kept = new Map<string, { readonly token: string; readonly until: number }>();
  readonly #minting = new Map<string, Promise<Minted | Refusal>>();

  constructor(
    private readonly minter: Minter,
    readonly workspace: Workspace,
  ) {}

  async token(broker: RequestBroker, tokenKey: TokenKey): Promise<string | Refusal> {
    const [key, now] = [keyOf(tokenKey), broker.now().getTime()];
    // The oldest come first.
    for (const [old, { until }] of this.#kept) {
      if (until > now && this.#kept.size < MAX_KEPT) break;
      this.#kept.delete(old);
    }
    const kept = this.#kept.get(key);
    if (kept && kept.until > now) return kept.token;
    const minting =
      this.#minting.get(key) ?? mint(broker, this.minter, tokenKey.requester, tokenKey.kind, tokenKey.scopes);
    this.#minting.set(key, minting);
    const minted = await minting;
    this.#minting.delete(key);
    if (minted instanceof Refusal) return minted;
    this.#kept.delete(key);
    this.#kept.set(key, { token: minted.token, until: Math.min(now + KEPT_FOR, minted.expires.getTime() - MINUTE) });
    return minted.token;
  }

  /** For a token that Google no longer takes. */
  forget(tokenKey: TokenKey): void {
    this.#kept.delete(keyOf(tokenKey));
  }
}
