// Users' content that must wait in the database is encrypted, so that a copy of the database gives none away.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import * as v from 'valibot';
import type { Settings } from '../settings/settings.ts';
import type { Ref } from '../store/store.ts';

type Keys = Pick<Settings, 'CONTENT_KEY'>;

const SALT_BYTES = 16;
const TAG_BYTES = 16;

/** Each value has a key of its own, which also depends on where it is kept. So it opens in no other document. */
function cipherOf({ CONTENT_KEY }: Keys, salt: Buffer, { collection, id }: Ref): ['aes-256-gcm', Buffer, Buffer] {
  if (!CONTENT_KEY) throw new Error('This function was started without CONTENT_KEY.');
  const derived = Buffer.from(hkdfSync('sha256', CONTENT_KEY, salt, `seal ${collection}/${id}`, 44));
  return ['aes-256-gcm', derived.subarray(0, 32), derived.subarray(32)];
}

export function seal(keys: Keys, place: Ref, value: unknown): string {
  const salt = randomBytes(SALT_BYTES);
  const cipher = createCipheriv(...cipherOf(keys, salt, place));
  const content = [cipher.update(JSON.stringify(value)), cipher.final()];
  return Buffer.concat([salt, cipher.getAuthTag(), ...content]).toString('base64');
}

/** Undefined if it was changed, moved, or sealed under another key. */
export function unseal<T>(keys: Keys, place: Ref, sealed: string, schema: v.GenericSchema<unknown, T>): T | undefined {
  try {
    const bytes = Buffer.from(sealed, 'base64');
    const decipher = createDecipheriv(...cipherOf(keys, bytes.subarray(0, SALT_BYTES), place), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAuthTag(bytes.subarray(SALT_BYTES, SALT_BYTES + TAG_BYTES));
    const content = Buffer.concat([decipher.update(bytes.subarray(SALT_BYTES + TAG_BYTES)), decipher.final()]);
    return v.parse(schema, JSON.parse(content.toString()));
  } catch {
    return undefined;
  }
}
