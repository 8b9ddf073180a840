// Cuts a change to what a page and a database document can hold, and counts what was cut.
import * as v from 'valibot';
import { fitText, sizeOf } from '../audit/fit.ts';
import { Change, MAX_WRITTEN } from './change.ts';
import { isJson } from './outline.ts';

/** What is there now has its own room, so that it cannot push what would be written out of sight. */
const ROOM = { written: MAX_WRITTEN + 4096, old: 100 * 1024, frame: 260 * 1024 };

const OLD = ['old', 'before', 'sample', 'heading', 'place', 'name', 'sheet'];
/** Short words of the broker's own. */
const FIXED = ['kind', 'mark', 'notifies', 'address', 'holds', 'what', 'action'];
/** A text this short, such as a name or an address, is kept even after a long one has taken all the room. */
const SHORT = 100;
/** The lists whose last items can be left out. */
const CUT = [
  'parts',
  'spans',
  'cells',
  'rows',
  'guests',
  'to',
  'cc',
  'bcc',
  'attachments',
  'repeats',
  'added',
  'removed',
];

function charactersIn(value: unknown, name = ''): number {
  if (typeof value === 'string') return FIXED.includes(name) ? 0 : Math.max(1, value.length);
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + charactersIn(item), 0);
  return isJson(value) ? Object.entries(value).reduce((sum, [key, inner]) => sum + charactersIn(inner, key), 0) : 0;
}

/** With `bytes`, each kind of room is that large at most. */
export function fitChange(change: Change, bytes = Infinity): Change {
  const left = {
    written: Math.min(ROOM.written, bytes),
    old: Math.min(ROOM.old, bytes),
    frame: Math.min(ROOM.frame, bytes),
  };
  let unseen = change.unseen ?? 0;

  function fit(value: unknown, name: string, room: 'written' | 'old'): unknown {
    if (Array.isArray(value)) {
      const kept: unknown[] = [];
      for (const item of value) {
        if (left.frame > 0 || !CUT.includes(name)) kept.push(fit(item, name, room));
        else unseen += charactersIn(item);
      }
      return kept;
    }
    if (isJson(value)) {
      const isOld = (key: string): boolean => OLD.includes(key) || (key === 'text' && value.mark !== 'added');
      return Object.fromEntries(
        Object.entries(value).map(([key, inner]) => {
          left.frame -= key.length + 2;
          return [key, fit(inner, key, isOld(key) ? 'old' : room)];
        }),
      );
    }
    left.frame -= 4;
    if (typeof value !== 'string') return value;
    const payer = FIXED.includes(name) || (value.length <= SHORT && left[room] < SHORT) ? 'frame' : room;
    const fitted = payer === 'frame' || value === '' ? value : fitText(value, left[room]);
    left[payer] -= sizeOf(fitted) - 2;
    if (fitted !== value) unseen += value.length - fitted.length + 1;
    return fitted;
  }
  const parts = fit(change.parts, 'parts', 'written');
  return v.parse(Change, { ...change, parts, unseen: unseen || undefined });
}
