// The People API. Everyone has the sample's contacts.
import * as v from 'valibot';
import { type Call, type Handlers, param, unlessEmpty } from '../workspace/call.ts';
import type { Company } from '../workspace/company.ts';
import { pageOf } from '../workspace/paging.ts';
import { invalid } from '../workspace/refusal.ts';
import type { Person } from '../sample/cast.ts';

const FIELDS = new Set(
  `addresses ageRanges biographies birthdays calendarUrls clientData coverPhotos emailAddresses events externalIds genders
  imClients interests locales locations memberships metadata miscKeywords names nicknames occupations organizations
  phoneNumbers photos relations sipAddresses skills urls userDefined`.split(/\s+/),
);

export const contactsOf = ({ cast }: Company): Person[] => [cast.bob, cast.carol];

const Named = v.object({ name: v.object({ fullName: v.string() }) });

/** The company's directory: the sample's colleagues, and its users who are not suspended. */
export function colleaguesOf(company: Company): Person[] {
  const { directory } = company;
  const sample = contactsOf(company);
  const users = directory.users.map((user) => {
    const email = user.primaryEmail;
    return {
      email,
      name: v.is(Named, user) ? user.name.fullName : (sample.find((one) => one.email === email)?.name ?? ''),
    };
  });
  const all = [...sample.filter(({ email }) => !directory.user(email)), ...users];
  return all.filter(({ email }) => !directory.user(email)?.suspended);
}

/** By the start of a name or an address. An empty query finds nobody. */
export const peopleMatching = (people: Person[], query: string): Person[] =>
  people.filter(({ name, email }) => query && ` ${name} ${email}`.toLowerCase().includes(` ${query.toLowerCase()}`));

function viewer(call: Call, collection: string, maskName: string): (person: Person) => object {
  const mask =
    param(call, maskName) || param(call, 'requestMask.includeField') || invalid(`${maskName} mask is required.`);
  const wanted = mask.split(',').map((name) =>
    name
      .trim()
      .replace(/^person\./, '')
      .replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
  );
  for (const name of wanted) if (!FIELDS.has(name)) invalid(`Invalid ${maskName} mask path: "${name}".`);
  return ({ name, email }) => {
    const [givenName, familyName] = name.split(' ');
    return {
      resourceName: `${collection}/c-${email.split('@')[0]}`,
      ...(wanted.includes('names') && { names: [{ displayName: name, givenName, familyName }] }),
      ...(wanted.includes('emailAddresses') && { emailAddresses: [{ value: email }] }),
    };
  };
}

function search(call: Call, collection: string, people: Person[]): object {
  const view = viewer(call, collection, 'readMask');
  const found = peopleMatching(people, param(call, 'query'));
  return { results: unlessEmpty(pageOf(found, call.params, 10, 30).items.map((person) => ({ person: view(person) }))) };
}

export function peopleMethods(company: Company): Handlers<'people'> {
  const [contacts, others] = [contactsOf(company), [company.cast.outsider]];
  return {
    'people.people.connections.list'(call) {
      if (param(call, 'resourceName') !== 'people/me') invalid('Only "people/me" is a valid resource name.');
      const { items, nextPageToken } = pageOf(contacts, call.params, 100, 1000);
      const connections = items.map(viewer(call, 'people', 'personFields'));
      return { connections, nextPageToken, totalPeople: contacts.length, totalItems: contacts.length };
    },
    'people.people.searchContacts': (call) => search(call, 'people', contacts),
    'people.otherContacts.list'(call) {
      const { items, nextPageToken } = pageOf(others, call.params, 100, 1000);
      return {
        otherContacts: items.map(viewer(call, 'otherContacts', 'readMask')),
        nextPageToken,
        totalSize: others.length,
      };
    },
    'people.otherContacts.search': (call) => search(call, 'otherContacts', others),
  };
}
