// What the audit row says of each call. Stopping the broker checks that no row holds content.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { GOOGLE_TOOL_IDS } from '../../shared/protocol/methods/offered-tools.ts';
import { METHOD_IDS } from '../../shared/protocol/methods/offered.ts';
import { partText } from '../../shared/web/console/activity/sentence-part.ts';
import { sentenceOf } from '../../shared/web/console/activity/sentence.ts';
import { EXAMPLES } from '../stand-in/examples.ts';
import { TOOL_EXAMPLES } from '../stand-in/tool-examples.ts';
import { calling } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';
import { TWINS } from '../upstream/twins.ts';

/** For each example: the row's files and its whole context, then the console's sentence. */
// prettier-ignore
const ROWS = {
  'sheets.spreadsheets.get': ['budget', 'read a spreadsheet'],
  'sheets.spreadsheets.values.get': ['budget range=Invoices#2!A1:B2', 'read cells in a file at “Invoices#2!A1:B2”'],
  'sheets.spreadsheets.values.batchGet': ['budget ranges=A2,B2', 'read cells in a file at “A2” and “B2”'],
  'sheets.spreadsheets.batchUpdate': ['budget requests=addSheet', 'changed a spreadsheet: “add sheet”'],
  'sheets.spreadsheets.values.update': ['budget range=New!A1', 'wrote cells in a file at “New!A1”'],
  'sheets.spreadsheets.values.append': ['budget made=New!A2 range=New', 'added rows in a file at “New!A2”'],
  'sheets.spreadsheets.values.clear': ['budget range=New!A:A', 'cleared cells in a file at “New!A:A”'],
  'sheets.spreadsheets.values.batchUpdate': ['budget ranges=New!C1', 'wrote cells in a file at “New!C1”'],
  'sheets.spreadsheets.values.batchClear': ['budget ranges=New!C1', 'cleared cells in a file at “New!C1”'],
  'sheets.spreadsheets.sheets.copyTo': ['budget other made=1 sheetId=0', 'copied a sheet from a spreadsheet to another file (sheet “0”)'],
  'docs.documents.get': ['notes', 'read a document'],
  'docs.documents.batchUpdate': ['notes requests=replaceAllText', 'edited a document: “replace all text”'],
  'slides.presentations.get': ['roadmap', 'read a presentation'],
  'slides.presentations.pages.get': ['roadmap pageObjectId=slide1', 'read a slide in a file (slide “slide1”)'],
  'slides.presentations.batchUpdate': ['roadmap parts=objectId third requests=createSlide', 'edited a presentation: “create slide”'],
  'forms.forms.get': ['survey', 'read a form'],
  'forms.forms.responses.list': ['survey', 'read the responses of a form'],
  'forms.forms.responses.get': ['survey responseId=response-2', 'read a response to a form (response “response-2”)'],
  'forms.forms.batchUpdate': ['survey requests=createItem', 'edited a form: “create item”'],
  'drive.comments.list': ['notes', 'read comments in a file'],
  'drive.comments.create': ['notes made=comment-2', 'added a comment in a file (id “comment-2”)'],
  'drive.replies.create': ['notes commentId=comment-2 made=reply-1', 'replied to a comment in a file (comment “comment-2”)'],
  'drive.replies.update': ['notes commentId=comment-2 replyId=reply-1', 'edited a reply in a file (reply “reply-1”)'],
  'drive.comments.update': ['notes commentId=comment-2', 'edited a comment in a file (comment “comment-2”)'],
  'drive.replies.delete': ['notes commentId=comment-2 replyId=reply-1', 'deleted a reply in a file (reply “reply-1”)'],
  'drive.comments.delete': ['notes commentId=comment-2', 'deleted a comment in a file (comment “comment-2”)'],
  'drive.files.list': ['', 'searched Drive'],
  'drive.files.get': ['handbook', 'opened a file'],
  'drive.permissions.list': ['proposal', 'saw who has access to a file'],
  'drive.files.export': ['notes', 'exported a file'],
  'drive.files.create': ['team made=ID', 'created a file in a folder or file (id ID)'],
  'drive.files.copy': ['own made=ID', 'copied a file (id ID)'],
  'drive.permissions.create': ['own made=ID role=reader', 'shared a file with carol@example.com, as a viewer'],
  'gmail.users.getProfile': ['userId=me', "read the mailbox's address and size"],
  'gmail.users.threads.list': ['userId=me', 'searched mail'],
  'gmail.users.messages.list': ['labelIds=INBOX,UNREAD userId=me', 'searched mail'],
  'gmail.users.labels.list': ['userId=me', 'listed mail labels'],
  'gmail.users.drafts.list': ['userId=me', 'listed drafts'],
  'gmail.users.threads.get': ['threadId=thread-budget userId=me', 'read a mail thread (id “thread-budget”)'],
  'gmail.users.messages.get': ['messageId=message-3 userId=me', 'read a mail (id “message-3”)'],
  'gmail.users.messages.attachments.get': ['attachmentId=attachment-1 messageId=message-3 userId=me', 'downloaded an attachment (mail “message-3”)'],
  'gmail.users.drafts.get': ['draftId=draft-0 userId=me', 'read a draft (id “draft-0”)'],
  'gmail.users.drafts.create': ['made=draft-1 userId=me', 'drafted a mail to bob@example.com (id “draft-1”)'],
  'gmail.users.drafts.update': ['draftId=draft-0 userId=me', 'rewrote a draft to bob@example.com (id “draft-0”)'],
  'calendar.events.list': ['calendarId=primary', 'listed events'],
  'calendar.events.get': ['calendarId=primary eventId=partner', 'read an event (id “partner”)'],
  'calendar.events.instances': ['calendarId=primary eventId=standup', "listed a repeating event's dates (id “standup”)"],
  'calendar.calendarList.list': ['', 'listed calendars'],
  'calendar.events.insert': ['calendarId=primary made=lunch', 'created an event (id “lunch”)'],
  'calendar.freebusy.query': ['calendars=primary timeMax=2030-01-08T00:00:00Z timeMin=2030-01-07T00:00:00Z', 'saw when people are free (calendar “primary”)'],
  'calendar.events.patch': ['calendarId=primary changes=summary eventId=lunch', 'changed or answered an event (id “lunch”), changing “title”'],
  'calendar.events.delete': ['calendarId=primary eventId=lunch', 'deleted an event (id “lunch”)'],
  'people.people.connections.list': ['resourceName=people/me', 'listed contacts'],
  'people.people.searchContacts': ['', 'searched contacts'],
  'people.otherContacts.list': ['', 'listed the contacts that Gmail saved'],
  'people.otherContacts.search': ['', 'searched the contacts that Gmail saved'],
  'script.projects.get': ['reminder', 'read the details of a script'],
  'script.projects.getContent': ['reminder', 'read the code of a script'],
  'script.projects.updateContent': ['reminder', 'replaced the code of a script'],
  'script.projects.create': ['made=ID', 'created a script (id ID)'],
  'gmail.create_draft': ['made=draft-1', 'drafted a mail to bob@example.com (id “draft-1”)'],
  'gmail.update_draft': ['draftId=draft-1', 'rewrote a draft (id “draft-1”)'],
  'gmail.get_draft': ['draftId=draft-1', 'read a draft (id “draft-1”)'],
  'gmail.list_drafts': ['', 'listed drafts'],
  'gmail.get_thread': ['threadId=thread-budget', 'read a mail thread (id “thread-budget”)'],
  'gmail.get_message': ['messageId=message-3', 'read a mail (id “message-3”)'],
  'gmail.search_threads': ['', 'searched mail'],
  'gmail.create_label': ['made=Label_1', 'created a mail label (id “Label_1”)'],
  'gmail.label_thread': ['labelIds=Label_1 threadId=thread-budget', 'labeled a mail thread (id “thread-budget”): “Label_1”'],
  'gmail.unlabel_thread': ['labelIds=INBOX threadId=thread-budget', 'removed labels from a mail thread (id “thread-budget”): “INBOX”'],
  'gmail.update_message_labels': ['addLabelIds=STARRED messageId=message-1', "changed a mail's labels (id “message-1”), adding “STARRED”"],
  'gmail.list_labels': ['', 'listed mail labels'],
  'drive.create_file': ['made=ID', 'created a file (id ID)'],
  'drive.copy_file': ['own made=ID', 'copied a file (id ID)'],
  'drive.download_file_content': ['handbook', 'downloaded a file'],
  'drive.get_file_metadata': ['notes', 'read the details of a file'],
  'drive.get_file_permissions': ['proposal', 'saw who has access to a file'],
  'drive.list_file_revisions': ['notes', 'listed the versions of a file'],
  'drive.list_recent_files': ['', 'listed recent files'],
  'drive.read_file_content': ['notes', 'read a file'],
  'drive.search_files': ['', 'searched Drive'],
  'calendar.list_events': ['calendarId=primary', 'listed events'],
  'calendar.get_event': ['calendarId=primary eventId=review', 'read an event (id “review”)'],
  'calendar.search_events': ['calendarId=primary', 'searched for events'],
  'calendar.list_calendars': ['calendarId=primary', 'listed calendars'],
  'calendar.create_event': ['calendarId=primary made=ID', 'created an event (id ID)'],
  'calendar.suggest_time': ['calendarId=primary calendars=ann@example.com', 'found a free time (calendar “ann@example.com”)'],
  'calendar.update_event': ['calendarId=primary changes=location eventId=partner', 'changed an event (id “partner”), changing “location”'],
  'calendar.respond_to_event': ['calendarId=primary eventId=review responseStatus=accepted', 'answered an invitation (event “review”) with “accepted”'],
  'calendar.delete_event': ['calendarId=primary eventId=partner', 'deleted an event (id “partner”)'],
  'sheets.update_values': ['budget range=Sheet1!B2', 'wrote cells in a file at “Sheet1!B2”'],
  'sheets.append_values': ['budget made=Sheet1!A5:B5 range=Sheet1', 'added rows in a file at “Sheet1!A5:B5”'],
  'sheets.insert_dimension': ['budget dimension=ROWS endIndex=1 sheetId=0 startIndex=0', 'inserted rows or columns in a file (sheet “0”)'],
  'sheets.batch_clear_values': ['budget ranges=Sheet1!A2', 'cleared cells in a file at “Sheet1!A2”'],
  'sheets.get_values': ['budget range=Sheet1!A2:B3', 'read cells in a file at “Sheet1!A2:B3”'],
  'sheets.update_spreadsheet': ['budget requests=addSheet', 'changed a spreadsheet: “add sheet”'],
  'sheets.get_spreadsheet': ['budget', 'read a spreadsheet'],
  'docs.update_doc': ['notes requests=insertText', 'edited a document: “insert text”'],
  'docs.read_doc': ['notes', 'read a document'],
  'slides.update_presentation': ['roadmap parts=objectId slide3 requests=createSlide', 'edited a presentation: “create slide”'],
  'slides.read_presentation': ['roadmap', 'read a presentation'],
  'slides.read_slide_page': ['roadmap pageId=slide2', 'read a slide in a file (slide “slide2”)'],
  'people.search_directory_people': ['', "searched the company's directory"],
  'people.search_contacts': ['', 'searched contacts'],
};

const inWords = ({ files = [], command_context: context }) =>
  [
    ...files,
    ...Object.keys(context)
      .sort()
      .map((name) => `${name}=${context[name]}`),
  ]
    .join(' ')
    .replace(/made=[\w-]{20,}/, 'made=ID');

const UPSTREAMS = {
  rest: [
    METHOD_IDS,
    Object.entries(EXAMPLES).map(([method, [params, body]]) => ({
      method,
      params: { ...params, userId: undefined },
      body,
    })),
  ],
  mcp: [GOOGLE_TOOL_IDS, Object.entries(TOOL_EXAMPLES).map(([method, [params]]) => ({ method, params }))],
};

for (const [UPSTREAM, [ids, requests]] of Object.entries(UPSTREAMS)) {
  describe(`the audit row, with UPSTREAM=${UPSTREAM}`, () => {
    const policy = { default: 'allow', rules: [{ outside: true, effect: 'allow' }] };
    const broker = useBroker({ settings: { UPSTREAM }, policy, memory: true });
    const { call, made, rows } = calling(broker);
    let session;
    before(async () => void (session = await broker.signIn('ann@example.com')));

    test(`names what was read or changed, for each of the ${ids.length}`, async () => {
      assert.deepEqual(requests.map(({ method }) => method).sort(), [...ids].sort());
      broker.google.control({ files: [{ id: 'own', madeByBroker: true }] });
      for (const request of requests) {
        // The scope drive.file reaches only files that were made through the broker.
        const needsOwn = ['drive.files.copy', 'drive.copy_file', 'drive.permissions.create'].includes(request.method);
        await made(session, needsOwn ? { ...request, params: { fileId: 'own' } } : request);
      }
      const found = (await rows(session)).map((row) => {
        const sentence = sentenceOf(row, new Map())
          .slice(1)
          .map(partText)
          .join('')
          .trim()
          .replace(/“[\w-]{20,}”/, 'ID');
        return [row.method, [inWords(row), sentence]];
      });
      assert.deepEqual(Object.fromEntries(found), Object.fromEntries(ids.map((id) => [id, ROWS[id]])));
    });

    test('is there, as failed, for a call whose look-up fails', async () => {
      const method = UPSTREAM === 'rest' ? 'drive.files.get' : 'drive.get_file_metadata';
      broker.google.control({ faults: [{ method, status: 500 }] });
      const person = await broker.signIn();
      const request = TWINS[UPSTREAM].exportText('notes');
      refused(await call(person, request), 503, 'temporarily_unavailable');
      assert.deepEqual(
        (await rows(person)).map((row) => [row.method, row.outcome, row.files]),
        [[request.method, 'failed', ['notes']]],
      );
    });
  });
}
