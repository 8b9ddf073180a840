import type { Tool } from '../tool.ts';
import { draftMail } from './draft-mail.ts';
import { organizeMail } from './organize-mail.ts';
import { readAttachment } from './read-attachment.ts';
import { readThread } from './read-thread.ts';
import { searchMail } from './search-mail.ts';

export const MAIL_TOOLS: readonly Tool[] = [searchMail, readThread, readAttachment, draftMail, organizeMail];
