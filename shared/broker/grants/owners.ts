// A person's record says where their grants are kept. An instance remembers that place, so that a call can fetch the
// record and the grants in one read. The record still decides, and a wrong guess costs only another read.
import type { Ref } from '../../store/store.ts';
import type { User } from '../../store/users.ts';
import { grantRefs } from './grants.ts';

const MAX_KEPT = 5000;

/** One for each instance. */
export class GrantOwners {
  readonly #byEmail = new Map<string, Pick<User, 'identities'>>();

  /** The pages that would hold this person's grants of these files. */
  likelyPages(email: string, ids: readonly string[]): Ref[] {
    const owner = this.#byEmail.get(email);
    return owner && ids.length > 0 ? grantRefs(owner, ids) : [];
  }

  note({ email, identities }: User): void {
    if (this.#byEmail.size >= MAX_KEPT) this.#byEmail.clear();
    this.#byEmail.set(email, { identities });
  }
}
