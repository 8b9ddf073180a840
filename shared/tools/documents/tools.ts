import type { Tool } from '../tool.ts';

export const DOCUMENT_TOOLS: readonly Tool[] = [];
