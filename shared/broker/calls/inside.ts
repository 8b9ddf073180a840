// Who counts as inside the organization.
import { domainOf, isDomain, isEmail } from '../../protocol/values/address.ts';
import type { Settings } from '../../settings/settings.ts';

/** Anyone can have an address there, so where `*` admits such a user, their domain is not an organization. */
const PUBLIC = ['gmail.com', 'googlemail.com'];

export const isRoom = (id: string): boolean => isEmail(id) && domainOf(id) === 'resource.calendar.google.com';

/** Takes an address, a domain or `anyone`. What is not plainly one of ours is outside. */
export function insideOf(
  settings: Settings,
  { email, account }: { email: string; account?: string },
): (party: string) => boolean {
  const own = settings.ALLOWED_EMAIL_DOMAINS.includes('*') ? [domainOf(email)] : settings.ALLOWED_EMAIL_DOMAINS;
  const domains = [...own.filter((domain) => !PUBLIC.includes(domain)), ...(settings.TRUSTED_DOMAINS ?? [])];
  const agents = settings.AGENT_PROJECTS.map((project) => `${project}.iam.gserviceaccount.com`);
  return (party) => {
    const name = party.toLowerCase();
    if (isDomain(party)) return domains.includes(name);
    // Some mail servers pass `ann%example.org@example.com` on to example.org.
    if (!isEmail(party) || /[%!]/.test(party)) return false;
    return name === email || name === account || [...domains, ...agents].includes(domainOf(name));
  };
}
