import type { Tool } from '../tool.ts';
import { createEvent } from './create-event.ts';
import { findTime } from './find-time.ts';
import { listEvents } from './list-events.ts';
import { updateEvent } from './update-event.ts';

export const CALENDAR_TOOLS: readonly Tool[] = [listEvents, findTime, createEvent, updateEvent];
