// The ids that an editor gives to what it creates inside a file.
import { randomBytes } from 'node:crypto';

export const shortId = (prefix: string): string => prefix + randomBytes(6).toString('hex');
