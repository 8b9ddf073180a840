import type { Tool } from '../tool.ts';
import { searchMail } from './search-mail.ts';
import { readThread } from './read-thread.ts';
import { draftMail } from './draft-mail.ts';

export const MAIL_TOOLS: readonly Tool[] = [searchMail, readThread, draftMail];
