import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { listOf, Text } from '../agent.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { insideFor } from './inside.ts';

/** From each source. */
const PEOPLE = 15;

const SOURCES = [
  {
    name: 'directory',
    method: 'people.search_directory_people',
    params: { pageSize: PEOPLE, sources: ['DOMAIN_PROFILE', 'DOMAIN_CONTACT'] },
  },
  { name: 'contacts', method: 'people.search_contacts', params: { maxResults: PEOPLE } },
] as const;

const Found = v.object({ results: listOf(v.object({ name: Text, email: Text })) });

export const findPerson = defineTool(
  {
    name: 'find_person',
    title: 'Find a person',
    description: "Finds someone's address in the company's directory and the user's contacts.",
    effect: 'reads',
    methods: SOURCES.map(({ method }) => method),
    takes: { query: text('The start of a name or an address.'), reason: REASON },
  },
  async (agent, { query: given, reason }) => {
    const query = given.trim();
    if (!query) throw invalid('query is empty. Give the start of a name or an address.');
    const allowed = SOURCES.filter(({ method }) => mayTry(agent, method));
    const people = new Map<string, { label: string; email: string; sources: Set<string> }>();
    const notes: string[] = [];
    const refusals: Refusal[] = [];

    // With none allowed, the first is still called, so that its refusal gives the cause and is audited.
    const tried = allowed.length > 0 ? allowed : SOURCES.slice(0, 1);
    for (const source of SOURCES) {
      const { name, method, params } = source;
      if (!tried.includes(source)) {
        notes.push(`This connection may not search the ${name}.`);
        continue;
      }
      try {
        const call = { method, params: { ...params, query }, reason };
        const { results } = await agent.step(name, Found, () => agent.read(Found, call));
        if (results.length >= PEOPLE) notes.push(`There may be more in the ${name}. Give more of the name.`);
        for (const { name: fullName, email } of results) {
          const key = (email || fullName).toLowerCase();
          const label = `${oneLine(fullName, 100)} <${oneLine(email, 254) || 'no address'}>`.trim();
          const person = people.get(key) ?? { label, email, sources: new Set() };
          people.set(key, { ...person, sources: person.sources.add(name) });
        }
      } catch (error) {
        if (!(error instanceof Refusal) || error.fault === 'approval_required') throw error;
        if (refusals.push(error) === tried.length) throw refusals[0] ?? error;
        notes.push(`The ${name} could not be searched: ${error.message}`);
      }
    }

    const isInside = insideFor(agent);
    const entries = [...people.values()].map(
      ({ label, email, sources }) =>
        `${label} (${[...sources, ...(email && !isInside(email) ? ['outside the organization'] : [])].join(', ')})`,
    );
    return lines(
      entries.length > 0 ? asData(lines(...entries)) : 'Nobody was found. search_mail may find the address.',
      entries.length > 1 && 'Unless it is plain who is meant, ask the user.',
      ...notes,
    );
  },
);
