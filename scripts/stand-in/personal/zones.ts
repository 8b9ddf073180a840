// Times in a named zone. A wall time is what its clocks show, counted as if that were UTC.
import { invalid } from '../workspace/refusal.ts';

export const DAY = 86_400_000;

const formats = new Map<string, Intl.DateTimeFormat>();

function formatFor(timeZone: string): Intl.DateTimeFormat {
  try {
    const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    formats.set(timeZone, format);
    return format;
  } catch {
    return invalid(`Invalid time zone definition: ${timeZone}`);
  }
}

export const checkedZone = (zone: string): string => formatFor(zone) && zone;

const offsetAt = (time: number, zone: string): string =>
  /GMT([+-]\d\d:\d\d)/.exec(formatFor(zone).format(time))?.[1]?.replace('+00:00', 'Z') ?? 'Z';

export const toWall = (time: number, zone: string): number =>
  time - Date.parse(`1970-01-01T00:00:00${offsetAt(time, zone)}`);

export function fromWall(wall: number, zone: string): number {
  const near = wall - (toWall(wall, zone) - wall);
  return wall - (toWall(near, zone) - near);
}

/** RFC 3339, with the zone's offset. */
export const inZone = (time: number, zone: string): string =>
  new Date(toWall(time, zone)).toISOString().slice(0, 19) + offsetAt(time, zone);

/** Without a zone, the text must have an offset. */
export function parseTime(text: string, zone?: string): number {
  const [, local, offset] = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:?\d\d)?$/i.exec(text) ?? [];
  const time = Date.parse(`${local}${offset ?? 'Z'}`);
  if (!local || Number.isNaN(time)) invalid(`Invalid format: "${text}"`);
  return offset ? time : fromWall(time, zone ?? invalid(`Missing time zone definition for "${text}".`));
}
