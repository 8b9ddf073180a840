// The fields of Google's request schemas that can name a person, a file or a URL, or hold a formula. A test walks the
// schemas, and fails on any such field that is neither here nor on its list of those that do nothing.

export type Role =
  /** An address that is invited, given access or notified. */
  | 'recipient'
  /** Text in which `@address` or `+address` notifies that person. */
  | 'mentions'
  /** A file that is only referred to. */
  | 'file'
  /** A file whose content is shown or copied elsewhere. */
  | 'source'
  /** A file or folder that is written to. */
  | 'target'
  /** A link, which names a file if it is one of Drive's. */
  | 'link'
  /** A URL that Google, or a reader's browser, fetches. */
  | 'fetched'
  /** The same, unless it is YouTube's. */
  | 'video'
  /** In A1 notation. */
  | 'range'
  | 'markup'
  | 'formula'
  /** What a person could have typed into a cell. It may be a formula, or become one later. */
  | 'cell';

const COMMENT = { assigneeEmailAddress: 'recipient', content: 'mentions' } as const;
const DRIVE_COMMENT = { ...COMMENT, mentionedEmailAddresses: 'recipient', htmlContent: 'markup' } as const;

const editorComments = (api: string): Record<string, Record<string, Role>> => ({
  [`${api}.InsertCommentRequest`]: COMMENT,
  [`${api}.UpdateCommentPostRequest`]: { content: 'mentions' },
  [`${api}.Post`]: { assigneeEmail: 'recipient', content: 'mentions', contentHtml: 'markup' },
});

/** By schema, then field. */
export const FIELD_ROLES: Readonly<Record<string, Readonly<Record<string, Role>> | undefined>> = {
  ...editorComments('sheets'),
  'sheets.BatchClearValuesRequest': { ranges: 'range' },
  'sheets.ConditionValue': { userEnteredValue: 'cell' },
  'sheets.CopySheetToAnotherSpreadsheetRequest': { destinationSpreadsheetId: 'target' },
  'sheets.DataSourceColumn': { formula: 'formula' },
  'sheets.Editors': { users: 'recipient', groups: 'recipient' },
  'sheets.ExtendedValue': { formulaValue: 'formula', stringValue: 'cell' },
  'sheets.InterpolationPoint': { value: 'cell' },
  'sheets.PersonProperties': { email: 'recipient' },
  'sheets.PivotValue': { formula: 'formula' },
  'sheets.RichLinkProperties': { uri: 'link' },
  'sheets.TableColumnProperties': { columnName: 'cell' },
  'sheets.ValueRange': { range: 'range', values: 'cell' },

  ...editorComments('docs'),
  'docs.InsertInlineImageRequest': { uri: 'fetched' },
  'docs.PersonProperties': { email: 'recipient' },
  'docs.ReplaceImageRequest': { uri: 'fetched' },
  'docs.RichLinkProperties': { uri: 'link' },

  ...editorComments('slides'),
  'slides.CreateImageRequest': { url: 'fetched' },
  'slides.CreateSheetsChartRequest': { spreadsheetId: 'source' },
  'slides.Image': { contentUrl: 'fetched', sourceUrl: 'fetched' },
  'slides.ReplaceAllShapesWithImageRequest': { imageUrl: 'fetched' },
  'slides.ReplaceAllShapesWithSheetsChartRequest': { spreadsheetId: 'source' },
  'slides.ReplaceImageRequest': { url: 'fetched' },
  'slides.SheetsChart': { spreadsheetId: 'source', contentUrl: 'fetched' },
  'slides.StretchedPictureFill': { contentUrl: 'fetched' },
  'slides.Video': { url: 'video' },

  'forms.FileUploadQuestion': { folderId: 'target' },
  'forms.Image': { sourceUri: 'fetched', contentUri: 'fetched' },
  'forms.Video': { youtubeUri: 'video' },
  'forms.VideoLink': { youtubeUri: 'video' },

  'drive.Comment': DRIVE_COMMENT,
  'drive.File': { parents: 'target', driveId: 'target', teamDriveId: 'target' },
  'drive.File.shortcutDetails': { targetId: 'file' },
  'drive.Permission': { emailAddress: 'recipient' },
  'drive.Reply': DRIVE_COMMENT,
  'drive.User': { emailAddress: 'recipient' },

  'calendar.ConferenceSolution': { iconUri: 'fetched' },
  'calendar.Event': { description: 'markup' },
  'calendar.Event.creator': { email: 'recipient' },
  'calendar.Event.gadget': { link: 'fetched', iconLink: 'fetched' },
  'calendar.Event.organizer': { email: 'recipient' },
  'calendar.EventAttachment': { fileId: 'file', fileUrl: 'link', iconLink: 'fetched' },
  'calendar.EventAttendee': { email: 'recipient' },

  'script.Content': { scriptId: 'target' },
  'script.CreateProjectRequest': { parentId: 'target' },

  // Google's tools. They read every cell as if it were typed.
  'sheets.update_values': { values: 'cell' },
  'sheets.append_values': { values: 'cell' },
  'sheets.batch_clear_values': { ranges: 'range' },
  'drive.create_file': { parentId: 'target' },
  'drive.copy_file': { parentId: 'target' },
  'calendar.create_event': { description: 'markup', attendeeEmails: 'recipient' },
  'calendar.update_event': { description: 'markup', addedAttendeeEmails: 'recipient' },
  'calendarmcp.Attachment': { fileUrl: 'link' },
  'calendarmcp.Attendee': { email: 'recipient' },
};
