import type { Tool } from '../tool.ts';
import { listEvents } from './list-events.ts';
import { createEvent } from './create-event.ts';

export const CALENDAR_TOOLS: readonly Tool[] = [listEvents, createEvent];
