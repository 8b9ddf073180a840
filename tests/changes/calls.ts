// The same writes in each upstream's form.
const TIMES = { start: '2030-01-07T10:00:00+01:00', end: '2030-01-07T11:00:00+01:00' };
const mime = (text) => ({ message: { raw: Buffer.from(text.replaceAll('\n', '\r\n')).toString('base64url') } });
const primary = (eventId) => ({ calendarId: 'primary', eventId });

export const remove = (startIndex, endIndex) => ({ deleteContentRange: { range: { startIndex, endIndex } } });
export const insert = (index, text) => ({ insertText: { location: { index }, text } });

export const WRITES = {
  rest: {
    edit: (documentId, requests, writeControl) => ({
      method: 'docs.documents.batchUpdate',
      params: { documentId },
      body: { requests, writeControl },
    }),
    cells: (spreadsheetId, range, values) => ({
      method: 'sheets.spreadsheets.values.update',
      params: { spreadsheetId, range, valueInputOption: 'USER_ENTERED' },
      body: { values },
    }),
    clear: (spreadsheetId, range) => ({ method: 'sheets.spreadsheets.values.clear', params: { spreadsheetId, range } }),
    sheet: (spreadsheetId, ...requests) => ({
      method: 'sheets.spreadsheets.batchUpdate',
      params: { spreadsheetId },
      body: { requests },
    }),
    slides: (presentationId, ...requests) => ({
      method: 'slides.presentations.batchUpdate',
      params: { presentationId },
      body: { requests },
    }),
    invite: (summary, email) => ({
      method: 'calendar.events.insert',
      params: { calendarId: 'primary', sendUpdates: 'all' },
      body: { summary, start: { dateTime: TIMES.start }, end: { dateTime: TIMES.end }, attendees: [{ email }] },
    }),
    move: (id, kept, added) => ({
      method: 'calendar.events.patch',
      params: primary(id),
      body: {
        start: { dateTime: '2030-01-08T15:00:00', timeZone: 'Europe/Paris' },
        end: { dateTime: '2030-01-08T16:00:00', timeZone: 'Europe/Paris' },
        attendees: [...kept, added].map((email) => ({ email })),
      },
    }),
    cancel: (id) => ({ method: 'calendar.events.delete', params: primary(id) }),
    draft: (to, subject, body) => ({
      method: 'gmail.users.drafts.create',
      body: mime(`To: ${to}\nSubject: ${subject}\n\n${body}`),
    }),
    redraft: (id, body) => ({
      method: 'gmail.users.drafts.update',
      params: { id },
      body: mime(`To: carol@example.com\nSubject: Offsite\n\n${body}`),
    }),
    draftWithFile: () => ({
      method: 'gmail.users.drafts.create',
      body: mime(
        'Content-Type: multipart/mixed; boundary=b\n\n--b\n\nHello\n--b\nContent-Type: text/plain\nContent-Disposition: attachment; filename=a.txt\n\nabc\n--b--\n',
      ),
    }),
  },
  mcp: {
    edit: (documentId, requests, writeControl) => ({
      method: 'docs.update_doc',
      params: { documentId, requests, writeControl },
    }),
    cells: (spreadsheetId, range, values) => ({
      method: 'sheets.update_values',
      params: { spreadsheetId, range, values },
    }),
    clear: (spreadsheetId, range) => ({
      method: 'sheets.batch_clear_values',
      params: { spreadsheetId, ranges: [range] },
    }),
    sheet: (spreadsheetId, ...requests) => ({
      method: 'sheets.update_spreadsheet',
      params: { spreadsheetId, requests },
    }),
    slides: (presentationId, ...requests) => ({
      method: 'slides.update_presentation',
      params: { presentationId, requests },
    }),
    invite: (summary, email) => ({
      method: 'calendar.create_event',
      params: { summary, startTime: TIMES.start, endTime: TIMES.end, attendees: [{ email }] },
    }),
    move: (eventId, _, added, removed) => ({
      method: 'calendar.update_event',
      params: {
        eventId,
        startTime: '2030-01-08T15:00:00',
        timeZone: 'Europe/Paris',
        addedAttendees: [{ email: added }],
        removedAttendeeEmails: removed && [removed],
      },
    }),
    cancel: (eventId) => ({ method: 'calendar.delete_event', params: { eventId } }),
    draft: (to, subject, body) => ({ method: 'gmail.create_draft', params: { to: [to], subject, body } }),
    redraft: (draftId, body) => ({ method: 'gmail.update_draft', params: { draftId, body } }),
    draftWithFile: () => ({
      method: 'gmail.create_draft',
      params: { body: 'Hello', attachments: [{ filename: 'a.txt', mimeType: 'text/plain', content: 'YWJj' }] },
    }),
  },
};

export const meeting = (id, ...guests) => ({
  id,
  summary: 'Design review',
  location: 'Room 4',
  start: { dateTime: TIMES.start },
  end: { dateTime: TIMES.end },
  attendees: guests.map((email) => ({ email })),
});
