// The mail and the events that each person starts with, dated around today.
import { pdfOf } from '../drive/pdf.ts';
import type { Calendar, Event } from '../personal/events.ts';
import type { Mailbox } from '../personal/mailbox.ts';
import { DAY, inZone } from '../personal/zones.ts';
import type { Cast, Person } from './cast.ts';

const INVOICE = `Content-Type: multipart/mixed; boundary="part"

--part
Content-Type: text/plain; charset=ISO-8859-1
Content-Transfer-Encoding: quoted-printable

The invoice for the caf=E9 is attached.
--part
Content-Type: application/pdf; name="invoice.pdf"
Content-Disposition: attachment; filename="invoice.pdf"
Content-Transfer-Encoding: base64

${pdfOf('Invoice A-17\nAmount: 480').toString('base64').replace(/.{76}/g, '$&\n').trimEnd()}
--part--`;

const plain = (text: string): string => `Content-Type: text/plain; charset=UTF-8\n\n${text}`;

export function addSampleMail(mailbox: Mailbox, owner: string, { bob, carol, outsider }: Cast): Mailbox {
  function receive(id: string, threadId: string, daysAgo: number, from: Person, subject: string, rest: string): void {
    const text = `From: ${from.name} <${from.email}>
To: ${owner}
Subject: ${subject}
Date: ${new Date(Date.now() - daysAgo * DAY).toUTCString().replace('GMT', '+0000')}
Message-ID: <${id}@mail.example.com>
MIME-Version: 1.0
${rest}
`;
    const labelIds = daysAgo > 1 ? ['INBOX'] : ['INBOX', 'UNREAD'];
    mailbox.add(Buffer.from(text.replaceAll('\n', '\r\n')), { id, threadId, labelIds });
  }
  receive('message-1', 'thread-budget', 3, bob, 'Budget review', plain('Can you check the budget before Friday?'));
  const reply = `In-Reply-To: <message-1@mail.example.com>\n${plain('Design needs 300 more.')}`;
  receive('message-2', 'thread-budget', 2, carol, 'Re: Budget review', reply);
  receive('message-3', 'thread-invoice', 1, outsider, 'Invoice A-17', INVOICE);
  mailbox.saveDraft('draft-0', Buffer.from(`To: ${carol.email}\r\nSubject: Offsite\r\n\r\nShall we go in May?\r\n`));
  return mailbox;
}

export function addSampleEvents(calendar: Calendar, { bob, carol, outsider, room }: Cast): void {
  const { timeZone, id: owner } = calendar;
  function span(daysAhead: number, hour: number): Pick<Event, 'start' | 'end'> {
    const day = inZone(Date.now() + daysAhead * DAY, timeZone).slice(0, 10);
    return {
      start: { dateTime: `${day}T${hour}:00:00`, timeZone },
      end: { dateTime: `${day}T${hour}:30:00`, timeZone },
    };
  }
  const guests = (...emails: string[]): Event['attendees'] => [...new Set(emails)].map((email) => ({ email }));
  const status = 'confirmed';
  calendar.put({
    id: 'standup',
    summary: 'Team stand-up',
    status,
    ...span(0, 10),
    recurrence: ['RRULE:FREQ=WEEKLY;COUNT=8'],
  });
  const organizer = { email: bob.email };
  const attendees = guests(bob.email, owner, carol.email, room);
  calendar.put({ id: 'review', summary: 'Budget review', status, ...span(1, 14), organizer, attendees });
  calendar.put({
    id: 'partner',
    summary: 'Partner call',
    status,
    ...span(2, 11),
    attendees: guests(owner, outsider.email),
  });
}
