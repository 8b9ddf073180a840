// Everything that Workspace keeps. Each person's mailbox and calendar start from the sample when first used.
import { domainOf } from '../../../shared/protocol/values/address.ts';
import type { Directory } from '../directory.ts';
import { Drive } from '../drive/drive.ts';
import { Calendar } from '../personal/events.ts';
import { Mailbox } from '../personal/mailbox.ts';
import { addSampleFiles } from '../sample/files.ts';
import { type Cast, castOf } from '../sample/cast.ts';
import { addSampleEvents, addSampleMail } from '../sample/personal.ts';

export class Company {
  readonly drive: Drive;
  readonly cast: Cast;
  readonly #mailboxes = new Map<string, Mailbox>();
  readonly #calendars = new Map<string, Calendar>();

  constructor(
    readonly domain: string,
    readonly directory: Directory,
  ) {
    this.cast = castOf(domain);
    this.drive = new Drive(domain, directory);
    addSampleFiles(this.drive, this.cast);
    this.calendarOf(this.cast.teamCalendar).name = 'Team';
  }

  mailboxOf(address: string): Mailbox {
    const owner = address.toLowerCase();
    const mailbox = this.#mailboxes.get(owner) ?? addSampleMail(new Mailbox(), owner, this.cast);
    this.#mailboxes.set(owner, mailbox);
    return mailbox;
  }

  /** A person's own calendar, and every calendar that has a name. */
  calendarListOf(address: string): Calendar[] {
    const own = this.calendarOf(address);
    return [own, ...[...this.#calendars.values()].filter((one) => one !== own && one.name !== one.id)];
  }

  /** A room's or a group's starts empty. */
  calendarOf(address: string): Calendar {
    const id = address.toLowerCase();
    const known = this.#calendars.get(id);
    if (known) return known;
    const calendar = new Calendar(id);
    this.#calendars.set(id, calendar);
    if (!domainOf(id).endsWith('calendar.google.com')) addSampleEvents(calendar, this.cast);
    return calendar;
  }
}
