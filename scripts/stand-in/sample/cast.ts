// The people of the sample company.
export interface Person {
  readonly name: string;
  readonly email: string;
}

export interface Cast {
  readonly bob: Person;
  readonly carol: Person;
  readonly outsider: Person;
  readonly room: string;
  readonly teamCalendar: string;
}

export function castOf(domain: string): Cast {
  return {
    bob: { name: 'Bob Example', email: `bob@${domain}` },
    carol: { name: 'Carol Example', email: `carol@${domain}` },
    outsider: { name: 'Dana Outside', email: domain === 'example.org' ? 'dana@example.net' : 'dana@example.org' },
    room: 'room-1@resource.calendar.google.com',
    teamCalendar: 'team@group.calendar.google.com',
  };
}
