import type { Tool } from '../tool.ts';
import { findPerson } from './find-person.ts';

export const PEOPLE_TOOLS: readonly Tool[] = [findPerson];
