// What `POST /control` can add to the company.
import * as v from 'valibot';
import type { Company } from './company.ts';
import { fill } from '../drive/conversion.ts';
import { type Drive, Member, TYPES } from '../drive/drive.ts';
import { documentFromMarkdown } from '../editors/docs/import.ts';
import { loadDocument } from '../editors/docs/load.ts';
import { type Cell, entered, type Value } from '../editors/sheets/cell.ts';
import { newTab } from '../editors/sheets/grid.ts';
import { loadThreads } from '../editors/threads.ts';
import { EventFields } from '../personal/events.ts';
import { WITHHELD } from '../personal/mailbox.ts';
import { checkedZone } from '../personal/zones.ts';

const Rows = v.array(v.array(v.union([v.string(), v.number(), v.boolean()])));

const AddedFile = v.strictObject({
  id: v.string(),
  name: v.optional(v.string()),
  mimeType: v.optional(v.string()),
  /** Without it, the file is shared inside the organization only. */
  permissions: v.optional(v.array(Member)),
  /** Replaces any owner among its members. */
  owner: v.optional(v.string()),
  parents: v.optional(v.array(v.string())),
  trashed: v.optional(v.boolean()),
  /** Puts it on a shared drive. */
  driveId: v.optional(v.string()),
  /** Published to the web. */
  published: v.optional(v.boolean()),
  /** Only its `permissions` reach it. */
  membersOnly: v.optional(v.boolean()),
  /** `permissions.list` refuses. */
  hideMembers: v.optional(v.boolean()),
  /** With false, only its owner may share it or list its members. */
  writersCanShare: v.optional(v.boolean()),
  /** The scope `drive.file` reaches it. Unset, it is as the file that this one replaces. */
  madeByBroker: v.optional(v.boolean()),
  /** Makes it a shortcut to the file with this id. */
  shortcutTo: v.optional(v.string()),
  /** Its content. A spreadsheet reads text as CSV, and a document as Markdown with a paragraph for each line. */
  text: v.optional(v.string()),
  /** A whole reply of `documents.get`. */
  document: v.optional(v.looseObject({ title: v.optional(v.string()) })),
  /** A batch that asks to suggest edits it for real. */
  ignoresSuggestMode: v.optional(v.boolean()),
  /** A batch succeeds, and its comments are lost. */
  commentsFail: v.optional(v.boolean()),
  base64: v.optional(v.string()),
  /** This many bytes of the letter x. */
  size: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0))),
  /** The cells of `Sheet1`, or of several sheets by name. Text stays text, unless it is a formula. */
  rows: v.optional(Rows),
  sheets: v.optional(v.record(v.string(), Rows)),
});

export const ADDITIONS = {
  /** Each replaces any file with its id. */
  files: v.array(AddedFile),
  /** By mailbox. A message is MIME, as text in `raw` or as bytes in `base64`. */
  messages: v.record(
    v.string(),
    v.array(
      v.strictObject({
        id: v.optional(v.string()),
        threadId: v.optional(v.string()),
        labelIds: v.optional(v.array(v.string())),
        withheld: v.optional(v.picklist(WITHHELD)),
        bodyApart: v.optional(v.boolean()),
        raw: v.optional(v.string()),
        base64: v.optional(v.string()),
      }),
    ),
  ),
  /** By calendar, which for a person is their address. Each replaces any event with its id. */
  events: v.record(v.string(), v.array(EventFields)),
  timeZones: v.record(v.string(), v.string()),
  /** By calendar. One that has a name is in everyone's list. */
  calendarNames: v.record(v.string(), v.string()),
  /** By mailbox: the names of labels to make. */
  labels: v.record(v.string(), v.array(v.string())),
  signatures: v.record(v.string(), v.string()),
};

type Additions = { [Name in keyof typeof ADDITIONS]?: v.InferOutput<(typeof ADDITIONS)[Name]> };

const cellFrom = (value: Value): Cell => (typeof value === 'string' && value.startsWith('=') ? entered(value) : value);

function addFile(drive: Drive, added: v.InferOutput<typeof AddedFile>): void {
  const { text, document, base64, size, rows, sheets = rows && { Sheet1: rows }, published, owner, ...facts } = added;
  const mimeType = facts.shortcutTo
    ? TYPES.shortcut
    : (facts.mimeType ?? (sheets ? TYPES.spreadsheet : TYPES.document));
  const file = drive.add({
    name: document?.title,
    madeByBroker: drive.files.get(facts.id)?.madeByBroker,
    ...facts,
    mimeType,
  });
  if (owner) {
    const others = file.permissions.splice(0).filter((one) => one.role !== 'owner' && one.emailAddress !== owner);
    file.permissions.push({ type: 'user', role: 'owner', emailAddress: owner }, ...others);
  }
  if (published) file.permissions.push({ id: 'anyonePublished', type: 'anyone', role: 'reader', view: 'published' });
  if (sheets)
    file.tabs = Object.entries(sheets).map(([title, cells], index) =>
      newTab(
        index,
        title,
        cells.map((row) => row.map(cellFrom)),
      ),
    );
  else if (document)
    Object.assign(file, { document: loadDocument(document), comments: loadThreads(document.comments) });
  else if (text !== undefined && mimeType === TYPES.document) file.document = documentFromMarkdown(text, '\n');
  else if (text !== undefined) fill(file, { type: 'text/markdown', bytes: Buffer.from(text) });
  else if (base64 !== undefined) fill(file, { type: mimeType, bytes: Buffer.from(base64, 'base64') });
  else if (size !== undefined) fill(file, { type: mimeType, bytes: Buffer.alloc(size, 'x') });
  else file.blank = true;
}

export function addTo(company: Company, additions: Additions): void {
  const { files = [], messages = {}, events = {}, timeZones = {} } = additions;
  const { calendarNames = {}, labels = {}, signatures = {} } = additions;
  for (const [id, name] of Object.entries(calendarNames)) company.calendarOf(id).name = name;
  for (const [owner, names] of Object.entries(labels))
    for (const name of names) company.mailboxOf(owner).addLabel(name);
  for (const [owner, text] of Object.entries(signatures)) company.mailboxOf(owner).signature = text;
  for (const file of files) addFile(company.drive, file);
  for (const [owner, list] of Object.entries(messages)) {
    for (const { raw = '', base64, ...facts } of list) {
      company.mailboxOf(owner).add(base64 ? Buffer.from(base64, 'base64') : Buffer.from(raw), facts);
    }
  }
  for (const [id, zone] of Object.entries(timeZones)) company.calendarOf(id).timeZone = checkedZone(zone);
  for (const [id, list] of Object.entries(events)) for (const event of list) company.calendarOf(id).put(event);
}
