// The Admin SDK's Directory API, as a service account with an admin role sees it.
import type { User } from './directory.ts';
import { apiRoute, bearer } from './workspace/access.ts';
import { isServiceAccount, unlessEmpty } from './workspace/call.ts';
import { masked, parseMask } from './workspace/fields.ts';
import { pageOf } from './workspace/paging.ts';
import { invalid, notFound, refuse } from './workspace/refusal.ts';
import type { StandInRoute, World } from './world.ts';

const withReadOnly = (...names: string[]): string[] =>
  names.flatMap((name) => [`admin.directory.${name}`, `admin.directory.${name}.readonly`]);

const USER_SCOPES = withReadOnly('user');
const MEMBER_SCOPES = withReadOnly('group', 'group.member');

export function directoryRoutes(world: World): StandInRoute[] {
  const { directory } = world;

  const route = (
    name: string,
    path: string,
    scopes: string[],
    answer: (query: URLSearchParams, key: string, caller: string) => object,
  ): StandInRoute =>
    apiRoute(`directory.${name}`, new RegExp(`^GET /admin/directory/v1/${path}$`), (asked) => {
      const { caller } = bearer(world, asked, scopes);
      const query = asked.url.searchParams;
      return {
        status: 200,
        body: masked(answer(query, asked.parts[0] ?? '', caller), parseMask(query.get('fields') || '*')),
      };
    });

  const userView = (user: User): object => ({
    kind: 'admin#directory#user',
    customerId: directory.customerId,
    ...user,
    suspended: user.suspended ?? false,
    archived: user.archived ?? false,
  });

  function listUsers(query: URLSearchParams, _: string, caller: string): object {
    const [customer, domain] = [query.get('customer'), query.get('domain')];
    // A service account belongs to no customer, so it must name one.
    if (customer === 'my_customer' ? isServiceAccount(caller) : !customer && !domain)
      refuse(400, 'badRequest', 'Bad Request');
    if (customer && customer !== 'my_customer' && customer !== (directory.customerId ?? customer)) {
      refuse(403, 'forbidden', 'Not Authorized to access this resource/api');
    }
    if (Number(query.get('maxResults')) > 500)
      invalid('Invalid value for maxResults. Values must be within the range: [1, 500]');
    const all = domain
      ? directory.users.filter(({ primaryEmail }) => primaryEmail.endsWith(`@${domain}`))
      : directory.users;
    const { items, nextPageToken } = pageOf(all, query, 100, 500);
    return { kind: 'admin#directory#users', users: unlessEmpty(items.map(userView)), nextPageToken };
  }

  function memberView(email: string): object {
    // The member `*` is the whole customer, for which Google gives no address.
    if (email === '*')
      return {
        kind: 'admin#directory#member',
        id: directory.customerId ?? 'C00000000',
        role: 'MEMBER',
        type: 'CUSTOMER',
      };
    const user = directory.user(email);
    return {
      kind: 'admin#directory#member',
      id: directory.idOf(email),
      email: user?.primaryEmail ?? email,
      role: 'MEMBER',
      type: directory.isGroup(email) ? 'GROUP' : 'USER',
      status: user?.suspended ? 'SUSPENDED' : 'ACTIVE',
    };
  }

  function listMembers(query: URLSearchParams, group: string): object {
    const all = directory.membersOf(group, query.get('includeDerivedMembership') === 'true');
    const { items, nextPageToken } = pageOf(all ?? notFound('Resource Not Found: groupKey'), query, 200, 200);
    return { kind: 'admin#directory#members', members: unlessEmpty(items.map(memberView)), nextPageToken };
  }

  return [
    route('users.list', 'users', USER_SCOPES, listUsers),
    route('users.get', 'users/([^/]+)', USER_SCOPES, (_, key) =>
      userView(directory.user(key) ?? notFound('Resource Not Found: userKey')),
    ),
    route('members.list', 'groups/([^/]+)/members', MEMBER_SCOPES, listMembers),
  ];
}
