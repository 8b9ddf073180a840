import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FILE_PARAMETERS, methodSpec } from '../../../protocol/methods/methods.ts';
import { isGoogleToolId } from '../../../protocol/methods/offered-tools.ts';
import { METHOD_IDS } from '../../../protocol/methods/offered.ts';
import { SCHEMAS } from '../../../protocol/methods/schemas.ts';
import { FIELD_ROLES } from './field-roles.ts';

const SUSPECT =
  /url|uri|link|href|mail|address|domain|user|group|parent|source|formula|html|query|host|^raw$|(?:^i|I)ds?$/i;

// Why each of the others opens no way out. After `npm run methods`, read Google's words on a new one before adding it.
const list = (text) => text.trim().split(/\s+/);

/** Ids of things inside the file, event or mailbox that the call already names. */
const LOCAL_IDS = list(`
  commentId postId suggestionId suggestedDeletionId suggestedInsertionId requiredRevisionId targetRevisionId revisionId
  dataSourceId namedRangeId tableId tabId tabIds parentTabId segmentId bookmarkId headingId footerId headerId
  defaultFooterId defaultHeaderId evenPageFooterId evenPageHeaderId firstPageFooterId firstPageHeaderId
  dropdownDefinitionId dropdownId optionId selectedOptionId objectId objectIds imageObjectId pageObjectId pageObjectIds
  layoutPlaceholderObjectId parentObjectId layoutId tableObjectId childrenObjectIds groupObjectId connectedObjectId
  layoutObjectId masterObjectId anchorId speakerNotesObjectId listId pageElementObjectIds slideObjectIds itemId
  goToSectionId questionId permissionId permissionIds headRevisionId labelId labelIds fieldId partId attachmentId
  threadId colorId eventLabelId recurringEventId iCalUID conferenceId requestId buildingId deskId floorId floorSectionId
  timeZoneId replyId eventId messageId responseId sheetId draftId replyToMessageId addLabelIds removeLabelIds pageId`);

/** A calendar is checked by its id, a draft's id is the mailbox's own, and the rest only narrow a search or add words. */
const PARAMETERS = [
  ...FILE_PARAMETERS,
  ...list('calendarId id userId resourceName driveId teamDriveId query emailMessage'),
];

const ELSEWHERE = {
  'an id of the same kind': list(`
    sheets.DataSourceObjectReference.sheetId docs.BookmarkLink.id docs.HeadingLink.id drive.Comment.id drive.Reply.id
    drive.Label.id drive.LabelField.id drive.Permission.id gmail.Draft.id gmail.Message.id calendar.Event.id
    calendar.EventAttendee.id calendar.Event.creator.id calendar.Event.organizer.id gmailmcp.Attachment.id calendarmcp.Attendee.id`),
  'the id for a new file, which Drive refuses if it is taken': list(
    'drive.File.id drive.copy_file.pregeneratedId drive.create_file.pregeneratedId',
  ),
  'a link that waits for a click': list(`
    sheets.Link.uri sheets.CellData.hyperlink docs.Link.url slides.Link.url forms.TextLink.uri calendar.EntryPoint.uri
    calendar.Event.source.url calendar.create_event.googleMeetUrl calendar.update_event.googleMeetUrl`),
  'written by Google alone': list(`
    sheets.PostAuthor.user docs.PostAuthor.user slides.PostAuthor.user drive.User.photoLink drive.Permission.photoLink
    drive.File.exportLinks drive.File.iconLink drive.File.thumbnailLink drive.File.webContentLink drive.File.webViewLink
    drive.File.shortcutDetails.targetUrl calendar.Event.hangoutLink calendar.Event.htmlLink script.GoogleAppsScriptTypeUser.domain
    script.GoogleAppsScriptTypeUser.email script.GoogleAppsScriptTypeUser.photoUrl`),
  'a key that opens nothing by itself': list(`
    drive.File.resourceKey drive.File.shortcutDetails.targetResourceKey drive.DecryptionMetadata.encryptionResourceKeyHash`),
  'held with the request that holds it': list(`
    sheets.BigQueryDataSourceSpec.projectId sheets.BigQueryQuerySpec.rawQuery sheets.BigQueryTableSpec.datasetId
    sheets.BigQueryTableSpec.tableProjectId sheets.LookerDataSourceSpec.instanceUri script.File.source`),
  'read together with its neighbours': list(
    'slides.CreateVideoRequest.id slides.Video.id drive.Permission.domain gmail.Message.raw gmail.create_draft.htmlBody gmail.update_draft.htmlBody',
  ),
  'a calendar whose busy times are read': ['calendar.FreeBusyRequestItem.id', 'calendar.suggest_time.attendeeEmails'],
  'taken off an event, whose guests are checked anyway': list(
    'calendar.update_event.removedAttachmentFileUrls calendar.update_event.removedAttendeeEmails',
  ),
};

test('every field that looks like a URL, an address or a file id has been classified', () => {
  const harmless = Object.values(ELSEWHERE).flat();
  const unclassified = [...SCHEMAS].flatMap(([schema, fields]) =>
    Object.entries(fields)
      .filter(([name, type]) => /^(?:string|bytes|any)/.test(type) && SUSPECT.test(name))
      .filter(
        ([name]) =>
          !FIELD_ROLES[schema]?.[name] && !LOCAL_IDS.includes(name) && !harmless.includes(`${schema}.${name}`),
      )
      // A tool has among its arguments what REST has in its URL, and the same checks read them.
      .filter(([name]) => !(isGoogleToolId(schema) && PARAMETERS.includes(name)))
      .map(([name]) => `${schema}.${name}`),
  );
  assert.deepEqual(unclassified, []);
});

test('so has every such parameter', () => {
  const unclassified = METHOD_IDS.flatMap((id) =>
    Object.entries(methodSpec(id).parameters)
      .filter(([name, { type }]) => type.startsWith('string') && SUSPECT.test(name))
      .filter(([name]) => ![...PARAMETERS, ...LOCAL_IDS].includes(name))
      .map(([name]) => `${id} ${name}`),
  );
  assert.deepEqual(unclassified, []);
});

test('every field with a role still exists under that name, and holds text', () => {
  for (const [schema, roles] of Object.entries(FIELD_ROLES)) {
    for (const name of Object.keys(roles))
      assert.match(SCHEMAS.get(schema)?.[name] ?? '', /^(?:string|any)(?:\[\])*$/, `${schema}.${name}`);
  }
});
