// The same call for each upstream: a REST method, and the tool of Google's that is its twin.
import * as rest from '../support/calls.ts';

const SPAN = { startTime: '2030-01-07T10:00:00Z', endTime: '2030-01-07T11:00:00Z' };
export const TIMES = { start: { dateTime: SPAN.startTime }, end: { dateTime: SPAN.endTime } };

export const tool = (method, params = {}) => ({ method, params });

const onEvent = (verb, eventId, body) => ({
  method: `calendar.events.${verb}`,
  params: { calendarId: 'primary', eventId },
  body,
});

const BATCHES = {
  sheets: ['sheets.update_spreadsheet', { spreadsheetId: 'budget' }],
  docs: ['docs.update_doc', { documentId: 'notes' }],
  slides: ['slides.update_presentation', { presentationId: 'roadmap' }],
};

export const TWINS = {
  rest: {
    readCells: rest.readCells,
    writeCells: rest.writeCells,
    append: (values, file) => ({ ...rest.writeCells(values, file), method: 'sheets.spreadsheets.values.append' }),
    clear: (spreadsheetId) => ({
      method: 'sheets.spreadsheets.values.batchClear',
      params: { spreadsheetId },
      body: { ranges: ['H9'] },
    }),
    batch: rest.batch,
    readDoc: (documentId = 'notes') => tool('docs.documents.get', { documentId }),
    exportText: (fileId) => tool('drive.files.export', { fileId, mimeType: 'text/plain' }),
    search: () => tool('drive.files.list'),
    upload: (type, text, parent, becomes) =>
      rest.upload({ name: 'n', parents: parent && [parent], mimeType: becomes && rest.TYPE(becomes) }, type, text),
    copy: (fileId, parent) => ({ ...tool('drive.files.copy', { fileId }), body: { parents: parent && [parent] } }),
    searchMail: () => tool('gmail.users.threads.list'),
    readMail: () => tool('gmail.users.threads.get', { id: 'thread-budget' }),
    draft: (to, markup = 'x') => rest.draft(`To: ${to}\nContent-Type: text/html\n\n${markup}`),
    events: () => tool('calendar.events.list', { calendarId: 'primary' }),
    event: (body = {}, calendarId = 'primary') => ({
      ...tool('calendar.events.insert', { calendarId }),
      body: { summary: 'x', ...TIMES, ...body },
    }),
    patch: (eventId, body) => onEvent('patch', eventId, body),
    invite: (eventId, email) => onEvent('patch', eventId, { attendees: [{ email }] }),
    remove: (eventId) => onEvent('delete', eventId),
    answer: (eventId, email, comment) =>
      onEvent('patch', eventId, {
        attendeesOmitted: true,
        attendees: [{ email, responseStatus: 'accepted', comment }],
      }),
    contacts: () => tool('people.people.searchContacts', { query: 'bob', readMask: 'names' }),
  },
  mcp: {
    readCells: (spreadsheetId = 'budget') => tool('sheets.get_values', { spreadsheetId, range: 'A1:B2' }),
    writeCells: (values, spreadsheetId = 'budget') =>
      tool('sheets.update_values', { spreadsheetId, range: 'D1', values }),
    append: (values, spreadsheetId = 'budget') => tool('sheets.append_values', { spreadsheetId, range: 'D1', values }),
    clear: (spreadsheetId) => tool('sheets.batch_clear_values', { spreadsheetId, ranges: ['H9'] }),
    batch: (api, ...requests) => tool(BATCHES[api][0], { ...BATCHES[api][1], requests }),
    readDoc: (documentId = 'notes') => tool('docs.read_doc', { documentId }),
    exportText: (fileId) => tool('drive.read_file_content', { fileId }),
    search: () => tool('drive.list_recent_files'),
    upload: (contentMimeType, textContent, parentId, becomes) =>
      tool('drive.create_file', {
        ...{ title: 'n', contentMimeType, textContent, parentId },
        disableConversionToGoogleType: becomes ? undefined : true,
      }),
    copy: (fileId, parentId) => tool('drive.copy_file', { fileId, parentId }),
    searchMail: () => tool('gmail.search_threads'),
    readMail: () => tool('gmail.get_thread', { threadId: 'thread-budget' }),
    draft: (to, htmlBody = 'x') => tool('gmail.create_draft', { to: [to], htmlBody }),
    events: () => tool('calendar.list_events'),
    event: (body = {}, calendarId = undefined) =>
      tool('calendar.create_event', { summary: 'x', ...SPAN, ...body, calendarId }),
    patch: (eventId, body) => tool('calendar.update_event', { eventId, ...body }),
    invite: (eventId, email) => tool('calendar.update_event', { eventId, addedAttendees: [{ email }] }),
    remove: (eventId) => tool('calendar.delete_event', { eventId }),
    answer: (eventId, _, responseComment) =>
      tool('calendar.respond_to_event', { eventId, responseStatus: 'accepted', responseComment }),
    contacts: () => tool('people.search_contacts', { query: 'bob' }),
  },
};

/** What the stand-in received at its MCP servers. */
export function watching(broker) {
  const requests = (method = undefined) =>
    broker.google.calls.filter((entry) => 'ran' in entry && entry.method === (method ?? entry.method));
  return {
    requests,
    ran: (method) => requests(method).filter((entry) => entry.ran).length,
    /** Each answer to a question that Google was sent. */
    answers: () =>
      requests().flatMap(
        ({ body }) => JSON.parse(body).params.inputResponses?.approval_choice.content.approval_choice ?? [],
      ),
    /** Forgets the calls, and puts every knob of the servers back. */
    reset() {
      broker.google.calls.length = 0;
      broker.google.control({
        ...{ review: {}, questions: {}, replies: {}, faults: [], disabledServices: [] },
        ...{ plainAccounts: true, forgetAnswers: true, dailyQuota: 5000 },
      });
    },
  };
}
