// The IAM admin and credentials APIs. Each call needs the permission that Google asks for.
import { sign } from 'node:crypto';
import * as v from 'valibot';
import { type Answer, apiError } from '../loopback-server.ts';
import type { Account, Asked, StandInRoute, World } from './world.ts';

const CreateBody = v.object({
  accountId: v.pipe(v.string(), v.regex(/^[a-z][a-z0-9-]{4,28}[a-z0-9]$/)),
  serviceAccount: v.object({
    displayName: v.pipe(v.string(), v.maxBytes(100)),
    description: v.pipe(v.string(), v.maxBytes(256)),
  }),
});
const MintBody = v.object({
  scope: v.pipe(v.array(v.pipe(v.string(), v.startsWith('https://'))), v.minLength(1)),
  lifetime: v.pipe(v.optional(v.string(), '3600s'), v.regex(/^\d+s$/), v.transform(parseFloat), v.maxValue(3600)),
});
const SignBody = v.object({ payload: v.pipe(v.string(), v.base64()) });

const ok = (body: object): Answer => ({ status: 200, body });
const view = ({ email, project, displayName, description, disabled }: Account): Answer =>
  ok({
    name: `projects/${project}/serviceAccounts/${email}`,
    projectId: project,
    email,
    displayName,
    description,
    ...(disabled && { disabled }),
  });

export function iamRoutes(world: World): StandInRoute[] {
  function refusal(asked: Asked, action: string, ...resources: string[]): Answer | undefined {
    const caller = world.bearerOf(asked.headers)?.email;
    asked.note({ caller });
    if (!caller) return apiError(401, 'UNAUTHENTICATED', 'Request had invalid authentication credentials.');
    return world.permits(caller, `iam.serviceAccounts.${action}`, ...resources) ? undefined : denied(action);
  }

  function create(asked: Asked): Answer {
    const [project = ''] = asked.parts;
    const refused = refusal(asked, 'create', project);
    if (refused) return refused;
    const { accountId, serviceAccount } = v.parse(CreateBody, JSON.parse(asked.body));
    const email = `${accountId}@${project}.iam.gserviceaccount.com`;
    asked.note({ account: email });
    if (world.accounts.has(email))
      return apiError(
        409,
        'ALREADY_EXISTS',
        `Service account ${accountId} already exists within project projects/${project}.`,
      );
    const held = [...world.accounts.values()].filter((account) => account.project === project).length;
    if (held >= (world.knobs.accountsPerProject ?? 100)) {
      return apiError(429, 'RESOURCE_EXHAUSTED', 'Maximum number of service accounts on project reached.');
    }
    return view(
      world.addAccount(email, { ...serviceAccount, hiddenUntil: Date.now() + (world.knobs.hideNewAccountsMs ?? 0) }),
    );
  }

  function onAccount(
    method: string,
    action: string,
    suffix: string,
    act: (account: Account, asked: Asked) => Answer,
  ): StandInRoute {
    return {
      method,
      pattern: new RegExp(`^${suffix ? 'POST' : 'GET'} /v1/projects/([^/]+)/serviceAccounts/([^/:]+)${suffix}$`),
      answer(asked) {
        const [project, email = ''] = asked.parts;
        asked.note({ account: email });
        const account = world.accounts.get(email);
        const refused = refusal(asked, action, email, /@([^.]+)/.exec(email)?.[1] ?? '');
        if (refused) return refused;
        if (account && account.hiddenUntil <= Date.now()) return act(account, asked);
        // Under `projects/-`, a missing account is reported now one way, now the other.
        return project === '-' && Date.now() % 2
          ? denied(action)
          : apiError(404, 'NOT_FOUND', `Unknown service account ${email}.`);
      },
    };
  }

  function mint(account: Account, asked: Asked): Answer {
    const { scope, lifetime } = v.parse(MintBody, JSON.parse(asked.body));
    asked.note({ scopes: scope, lifetime });
    if (account.disabled) return denied('getAccessToken');
    const expireTime = new Date(Date.now() + lifetime * 1000).toISOString().replace(/\.\d+/, '');
    return ok({ accessToken: world.issueToken(account.email, scope, lifetime), expireTime });
  }

  function signBlob(_: Account, { body }: Asked): Answer {
    const payload = Buffer.from(v.parse(SignBody, JSON.parse(body)).payload, 'base64');
    return ok({
      keyId: 'stand-in',
      signedBlob: sign('sha256', payload, world.signerKey.privateKey).toString('base64'),
    });
  }

  const setDisabled =
    (disabled: boolean) =>
    (account: Account): Answer => {
      account.disabled = disabled;
      return ok({});
    };

  return [
    { method: 'createServiceAccount', pattern: /^POST \/v1\/projects\/([^/]+)\/serviceAccounts$/, answer: create },
    onAccount('getServiceAccount', 'get', '', view),
    onAccount('disableServiceAccount', 'disable', ':disable', setDisabled(true)),
    onAccount('enableServiceAccount', 'enable', ':enable', setDisabled(false)),
    onAccount('generateAccessToken', 'getAccessToken', ':generateAccessToken', mint),
    onAccount('signBlob', 'signBlob', ':signBlob', signBlob),
  ];
}

function denied(action: string): Answer {
  return apiError(
    403,
    'PERMISSION_DENIED',
    `Permission 'iam.serviceAccounts.${action}' denied on resource (or it may not exist).`,
  );
}
