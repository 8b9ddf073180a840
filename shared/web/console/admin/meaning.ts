// What the policy and the settings together give one person, command by command.
import { type Meaning, meaningFor, type MethodVerdict } from '../../../broker/policy/explain.ts';
import { scopesFor } from '../../../broker/policy/choose-scopes.ts';
import { heedsDestruction, type Verdict } from '../../../broker/policy/judge.ts';
import { groupsOf } from '../../../broker/policy/membership.ts';
import { domainRefusal } from '../../../broker/policy/admission.ts';
import { familyOf } from '../../../protocol/commands.ts';
import type { Effect } from '../../../settings/policy.ts';
import { getUser } from '../../../store/users.ts';
import { type Html, html } from '../../../text/html.ts';
import { address } from '../../pages/parts.ts';
import { personLink } from '../activity/feed.ts';
import { COMMAND_PHRASES, phraseOf, PRODUCTS } from '../activity/words.ts';
import { badge, table, type Tone } from '../components.ts';
import type { Viewer } from '../viewer.ts';
import { groupList } from './directory.ts';

const EFFECTS: Readonly<Record<Effect, readonly [Tone, string]>> = {
  allow: ['good', 'Allow'],
  ask: ['warn', 'Ask'],
  deny: ['bad', 'Deny'],
};

export const effectBadge = (effect: Effect): Html => badge(...EFFECTS[effect]);

const verdict = ({ effect, rule }: Verdict): Html =>
  html`${effectBadge(effect)}${rule && html` <small><a class="word" href="#rule-${rule}">rule ${rule}</a></small>`}`;

/** Where a command's methods fare differently, each verdict names its own. */
function verdicts(all: readonly MethodVerdict[]): Html {
  const [only, second] = all;
  if (!second) return html`${only && verdict(only)}`;
  const named = ({ methods }: MethodVerdict): string => [...new Set(methods.map(phraseOf))].join(', ');
  return html`${all.map((one) => html`<div>${verdict(one)} <small>${named(one)}</small></div>`)}`;
}

export async function meaningTable(viewer: Viewer, email: string, file?: string): Promise<Html> {
  const { policy, settings, store } = viewer.broker;
  if (domainRefusal(settings, email))
    return html`<p class="warning">${address(email)} cannot sign in, because the broker does not admit that domain.</p>`;
  const [user, groups] = await Promise.all([getUser(store, email), groupsOf(viewer.broker, email)]);
  const access = settings.AGENT_ACCESS;
  const columns: [string, (meaning: Meaning) => Html][] = [];
  if (access.includes('tokens')) columns.push(['Token', ({ token }) => html`${token && verdict(token)}`]);
  if (access.some((way) => way !== 'tokens'))
    columns.push(
      ['Call', ({ calls }) => (calls.length > 0 ? verdicts(calls) : badge('plain', 'Off in the settings'))],
      ['Call outside', ({ outsideCalls }) => verdicts(outsideCalls)],
    );
  const showsDestruction =
    access.some((way) => way !== 'tokens') && heedsDestruction(policy, settings.DESTRUCTIVE_CALLS);
  if (showsDestruction) columns.push(['Destructive call', ({ destructiveCalls }) => verdicts(destructiveCalls)]);

  const cells = (meaning: Meaning): Html[] => {
    const isOff = scopesFor(settings, meaning.command).length === 0;
    return [
      html`${COMMAND_PHRASES[meaning.command]} <small><code>${meaning.command}</code></small>`,
      ...columns.map(([, cell], index) =>
        isOff ? html`${index === 0 && badge('plain', 'Off in the settings')}` : cell(meaning),
      ),
    ];
  };
  const meanings = meaningFor(
    policy,
    settings,
    { email, formerAddresses: user?.former_addresses, groups },
    file ? [file] : [],
  );
  const tables = [...PRODUCTS].map(([family, product]) =>
    table(
      [product, ...columns.map(([name]) => name)],
      meanings.filter(({ command }) => familyOf(command) === family).map(cells),
    ),
  );
  return html`${user?.status === 'offboarded' && html`<p class="warning">This user is offboarded, so their agent can do none of this until they are reinstated.</p>`}
<p>For the agent of ${personLink(viewer, email)}${!!file && ', in calls that name this file'}.${groups && html` Their groups, of those that the policy names: ${groupList(viewer, groups)}.`}</p>${tables}
<small>“Ask” means that the person has to approve it first. “Call outside” is a checked call that reaches outside the organization.</small>`;
}
