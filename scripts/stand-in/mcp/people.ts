// The tools of People.
import * as v from 'valibot';
import { colleaguesOf, contactsOf, peopleMatching } from '../personal/people.ts';
import { isServiceAccount } from '../workspace/call.ts';
import { refuse } from '../workspace/refusal.ts';
import { giving, Int32, pageFor, PAGING, Text, tool, type Tools } from './tool.ts';

export const PEOPLE_TOOLS: Tools = {
  search_directory_people: tool(
    { about: "Searches the company's directory.", scopes: 'directory.readonly' },
    { ...PAGING, query: Text, sources: v.optional(v.array(v.picklist(['DOMAIN_PROFILE', 'DOMAIN_CONTACT']))) },
    ({ query = '', sources = [], ...paging }, { caller, company }) => {
      if (isServiceAccount(caller)) refuse(400, 'failedPrecondition', 'Must be a G Suite domain user.');
      // The sample company has no shared contacts.
      const people = sources.length === 0 || sources.includes('DOMAIN_PROFILE') ? colleaguesOf(company) : [];
      const { items, nextPageToken } = pageFor(peopleMatching(people, query), paging, 10, 500);
      return giving({ results: items, nextPageToken });
    },
  ),
  search_contacts: tool(
    { about: "Searches the user's contacts.", scopes: 'contacts.readonly' },
    { maxResults: v.optional(Int32), query: Text },
    ({ query = '', maxResults }, { company }) =>
      giving({ results: pageFor(peopleMatching(contactsOf(company), query), { pageSize: maxResults }, 10, 30).items }),
  ),
};
