// What a look-up asks of each upstream, and how the two answers become the same facts.
import * as v from 'valibot';
import { shownEvent } from '../changes/event-change.ts';
import type { OldEvent } from '../changes/present.ts';

const maybeText = v.optional(v.string());
const text = v.optional(v.string(), '');

export interface FileFacts {
  /** Empty where it was not asked for, and so is `owner`. */
  readonly id: string;
  readonly owner: string;
  readonly shortcutTo?: string;
  readonly name: string;
  readonly mimeType: string;
  readonly parents: readonly string[];
  readonly modifiedTime: string;
}

export const REST_FILE_FIELDS = 'name,mimeType,parents,modifiedTime';

export const RestFile: v.GenericSchema<unknown, FileFacts> = v.object({
  id: text,
  owner: text,
  name: text,
  mimeType: v.string(),
  parents: v.optional(v.array(v.string()), []),
  modifiedTime: text,
});

export const ToolFile: v.GenericSchema<unknown, FileFacts> = v.pipe(
  v.object({
    id: text,
    owner: text,
    shortcutDetails: v.optional(v.object({ targetFileId: maybeText })),
    title: text,
    mimeType: v.string(),
    parentId: maybeText,
    modifiedTime: text,
  }),
  v.transform(({ title, parentId, shortcutDetails, ...rest }) => ({
    ...rest,
    shortcutTo: shortcutDetails?.targetFileId,
    name: title,
    parents: parentId ? [parentId] : [],
  })),
);

export interface Member {
  /** An address, a domain or `anyone`. */
  readonly party: string;
  readonly canEdit: boolean;
}

const Permission = v.object({
  type: v.string(),
  role: maybeText,
  emailAddress: maybeText,
  domain: maybeText,
  displayName: maybeText,
  deleted: v.optional(v.boolean()),
});

function membersOf(permissions: v.InferOutput<typeof Permission>[]): Member[] {
  return permissions
    .filter(({ deleted }) => !deleted)
    .map(({ type, role, emailAddress, domain }) => ({
      party: type === 'anyone' ? type : ((type === 'domain' ? domain : emailAddress) ?? `an unnamed ${type}`),
      canEdit: role !== 'reader' && role !== 'commenter',
    }));
}

export const REST_MEMBER_FIELDS = 'nextPageToken,permissions(type,role,emailAddress,domain,deleted)';

export const RestMembers = v.object({
  permissions: v.pipe(v.array(Permission), v.transform(membersOf)),
  nextPageToken: maybeText,
});

/** The tool has no field for a domain, and gives it as the name. */
export const ToolMembers: v.GenericSchema<unknown, Member[]> = v.pipe(
  v.object({ permissions: v.optional(v.array(Permission), []) }),
  v.transform(({ permissions }) =>
    membersOf(permissions.map((one) => ({ ...one, domain: one.domain ?? one.displayName }))),
  ),
);

const Person = v.object({ email: maybeText, self: v.optional(v.boolean()), responseStatus: maybeText });
const flag = v.optional(v.boolean());

/** The same at both, but for where it says that guests cannot see each other. */
export const Event = v.pipe(
  v.object({
    id: v.string(),
    status: text,
    summary: text,
    description: text,
    location: text,
    attachments: v.optional(v.unknown()),
    start: v.optional(v.looseObject({ timeZone: maybeText })),
    end: v.optional(v.unknown()),
    recurrence: v.optional(v.unknown()),
    organizer: v.optional(Person),
    attendees: v.optional(v.array(Person), []),
    attendeesOmitted: flag,
    guestsCanSeeOtherGuests: flag,
    guestPermissions: v.optional(v.object({ guestsCanSeeGuests: flag })),
  }),
  v.transform(({ attendeesOmitted, guestsCanSeeOtherGuests, guestPermissions, ...event }) => {
    const isListHidden =
      (guestsCanSeeOtherGuests ?? guestPermissions?.guestsCanSeeGuests) === false && !event.organizer?.self;
    // Of a cancelled date, Google may give no more than the id.
    const old: OldEvent = { shown: shownEvent(event), zone: event.start?.timeZone };
    return { ...event, old, mayHaveMoreGuests: !!attendeesOmitted || isListHidden || event.status === 'cancelled' };
  }),
);

export type EventFacts = v.InferOutput<typeof Event>;
