import type { Tool } from '../tool.ts';

export const PEOPLE_TOOLS: readonly Tool[] = [];
