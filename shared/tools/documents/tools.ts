import type { Tool } from '../tool.ts';
import { editDocument } from './edit-document.ts';

export const DOCUMENT_TOOLS: readonly Tool[] = [editDocument];
