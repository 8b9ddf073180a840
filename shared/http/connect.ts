import { createIdentity } from '../google/identity.ts';
import { openFirestore } from '../store/firestore/firestore.ts';
import type { ConnectedInstance, Instance } from './endpoint.ts';

/** Only the bundles of functions that have powers include this, and with it Google's libraries. */
export function connect(instance: Instance): ConnectedInstance {
  const identity = createIdentity();
  return { ...instance, identity, store: openFirestore(instance.settings, identity.auth) };
}
