// What the fake cloud answers. A pattern matches the method, a space, the API's name and the path.
import { functionRoutes } from './function-routes.ts';
import { monitoringRoutes } from './monitoring-routes.ts';
import { done, invalid, page, refuse, thingsOf } from './things.ts';

const NEED_BILLING = /^(?:run|cloudbuild|artifactregistry|secretmanager|cloudscheduler)\./;

export const SIGNER_CLIENT_ID = '104729000000000000001';

export function cloudRoutes(cloud) {
  const { things, policies, facts, state } = cloud;
  const { get, put, create, remove, under, account, needAccount, secretVersion } = thingsOf(cloud);
  const built = (index) => ({ ...index, state: index.delay-- > 0 ? 'CREATING' : 'READY', delay: undefined });

  function policyOf(api, path) {
    const name = api === 'iam' ? (account(path.split('/').at(-1))?.name ?? path) : path;
    if (api !== 'cloudresourcemanager') get(api, name);
    return [name, policies.get(name) ?? { etag: 'MA==' }];
  }

  function setPolicy({ body: { policy } }, api, path) {
    const [name, current] = policyOf(api, path);
    if (policy.etag && policy.etag !== current.etag)
      throw refuse(409, 'ABORTED', 'There were concurrent policy changes.');
    for (const { role, members, condition } of policy.bindings ?? []) {
      if (condition && policy.version !== 3) throw invalid('A policy with conditions must have version 3.');
      if (!role.startsWith('roles/') && !(things.has(`iam ${role}`) && role.split('/')[1] === name.split('/')[1])) {
        throw invalid(`Role (${role}) does not exist in the resource's hierarchy.`);
      }
      for (const member of members) if (member.startsWith('serviceAccount:')) needAccount(member.split(':')[1]);
      const wasPublic = current.bindings?.some((binding) => binding.members.includes('allUsers'));
      if (
        members.includes('allUsers') &&
        !wasPublic &&
        Object.keys(facts.constraints).some((name) => /PolicyMember/.test(name))
      ) {
        const why = 'One or more users named in the policy do not belong to a permitted customer.';
        throw refuse(400, 'FAILED_PRECONDITION', why);
      }
    }
    return policies.set(name, { ...policy, etag: btoa(String(++state.serial)) }).get(name);
  }

  function enable({ body: { serviceIds } }, parent) {
    if (!facts.hasBilling && serviceIds.some((id) => NEED_BILLING.test(id))) {
      const details = [{ reason: 'UREQ_PROJECT_BILLING_NOT_FOUND' }];
      throw refuse(400, 'FAILED_PRECONDITION', 'Billing must be enabled for activation of these services.', details);
    }
    for (const id of serviceIds) put('serviceusage', `${parent}/services/${id}`, { state: 'ENABLED' });
    return done();
  }

  function createAccount({ body: { accountId, serviceAccount } }, projectId) {
    if (!/^[a-z][a-z0-9-]{4,28}[a-z0-9]$/.test(accountId)) throw invalid(`${accountId} is no account id.`);
    state.accountsMade = state.accountsMade.filter((made) => state.now - made < 60_000);
    if (state.accountsMade.length >= facts.accountsPerMinute) {
      const why = 'A quota has been reached for project number 1: Service accounts created per minute per project.';
      throw refuse(429, 'RESOURCE_EXHAUSTED', why);
    }
    state.accountsMade.push(state.now);
    const email = `${accountId}@${projectId}.iam.gserviceaccount.com`;
    const uniqueId = accountId.includes('signer') ? SIGNER_CLIENT_ID : '2';
    const made = { ...serviceAccount, email, projectId, uniqueId };
    return create('iam', `projects/${projectId}/serviceAccounts/${email}`, made);
  }

  const forbidden = () => refuse(403, 'PERMISSION_DENIED', 'The caller does not have permission');

  // prettier-ignore
  return [
    [/^(?:GET|POST) (\w+)\/v\d\/(.+):getIamPolicy$/, (_, api, path) => policyOf(api, path)[1]],
    [/^POST (\w+)\/v\d\/(.+):setIamPolicy$/, setPolicy],
    ...functionRoutes(cloud),
    ...monitoringRoutes(cloud),
    [/^GET firebase\/v1beta1\/operations\/1$/, () => (facts.keepsOperations ? done() : get('firebase', 'operations/1'))],
    [/^GET \w+\/\w+\/.*operations\/1$/, () => done()],
    [/^GET cloudresourcemanager\/v1\/projects\/([^/]+)$/, (_, projectId) => ({ projectId, projectNumber: '1' })],

    [/^GET serviceusage\/v1\/(.+)\/services$/, ({ query }, parent) => page('services', under('serviceusage', 'services', parent), query)],
    [/^POST serviceusage\/v1\/(.+)\/services:batchEnable$/, enable],
    [/^GET cloudbilling\/v1\/.+\/billingInfo$/, () => (facts.hasBilling ? { billingEnabled: true } : {})],
    [/^GET orgpolicy\/v2\/projects\/(.+)\/policies\/(.+):getEffectivePolicy$/, (_, project, constraint) => {
      const rule = facts.constraints[`${constraint} in ${project}`] ?? facts.constraints[constraint];
      return { spec: { rules: [rule ?? (/\.allowed(?!PolicyMembers)/.test(constraint) ? { allowAll: true } : { enforce: false })] } };
    }],

    [/^POST firebase\/v1beta1\/projects\/(.+):addFirebase$/, (_, project) => {
      if (!facts.termsAreAccepted) throw forbidden();
      create('firebase', `projects/${project}`, {});
      if (facts.makesSite) put('firebasehosting', `projects/${project}/sites/${project}`, {});
      return { name: 'operations/1' };
    }],
    [/^POST firebasehosting\/v1beta1\/(.+\/sites)$/, ({ query }, sites) => {
      const id = query.get('siteId');
      const taken = cloud.all('firebasehosting', 'sites').find(({ name }) => name.endsWith(`/${id}`));
      return create('firebasehosting', taken?.name ?? `${sites}/${id}`, {});
    }],
    [/^POST firebasehosting\/v1beta1\/(.+\/sites\/[^/]+)\/releases$/, ({ body }, site) =>
      put('firebasehosting', `${site}/channels/live`, { release: { ...body, version: {} } }).release],
    [/^POST firebasehosting\/v1beta1\/(.+)\/versions$/, ({ body }, site) => {
      get('firebasehosting', site);
      return create('firebasehosting', `${site}/versions/${++state.serial}`, { ...body, status: 'CREATED' });
    }],
    [/^PATCH firebasehosting\/v1beta1\/(.+\/versions\/\d+)$/, ({ body }, name) => {
      const version = get('firebasehosting', name);
      for (const { run } of version.config.rewrites) {
        const path = `projects/${name.split('/')[1]}/locations/${run.region}/services/${run.serviceId}`;
        if (!things.has(`run ${path}`)) throw invalid(`There is no Cloud Run service ${path}.`);
      }
      return Object.assign(version, body);
    }],
    [/^POST firebasehosting\/v1beta1\/(.+\/channels\/live)\/releases$/, ({ query }, channel) => {
      const version = get('firebasehosting', query.get('versionName'));
      if (version.status !== 'FINALIZED') throw invalid('The version is not finalized.');
      return put('firebasehosting', channel, { release: { version } }).release;
    }],

    [/^POST firebaserules\/v1\/(.+\/rulesets)$/, ({ body }, all) => create('firebaserules', `${all}/${++state.serial}`, body)],
    [/^POST firebaserules\/v1\/.+\/releases$/, ({ body }) => {
      const [, database] = body.name.split('cloud.firestore/');
      const { attachmentPoint } = get('firebaserules', body.rulesetName);
      if (attachmentPoint !== (database && `firestore.googleapis.com/projects/1/databases/${database}`)) throw invalid('The ruleset is for another database.');
      return create('firebaserules', body.name, body);
    }],
    [/^PATCH firebaserules\/v1\/(.+)$/, ({ body }, name) => Object.assign(get('firebaserules', name), body.release)],

    [/^POST firestore\/v1\/(.+\/databases)$/, ({ body, query }, all) => done(create('firestore', `${all}/${query.get('databaseId')}`, body))],
    [/^POST firestore\/v1\/((.+)\/collectionGroups\/\w+\/indexes)$/, ({ body }, all, database) => {
      get('firestore', database);
      const fields = [...body.fields, { fieldPath: '__name__', order: body.fields.at(-1).order ?? 'ASCENDING' }];
      return done(create('firestore', `${all}/${fields.map((f) => f.fieldPath + (f.order ?? f.arrayConfig))}`, { ...body, fields, delay: cloud.indexDelay }));
    }],
    [/^GET firestore\/v1\/(.+)\/collectionGroups\/-\/indexes$/, ({ query }, database) => {
      const { indexes, ...rest } = page('indexes', under('firestore', 'indexes', database), query);
      return { indexes: indexes?.map(built), ...rest };
    }],
    [/^GET firestore\/v1\/(.+)\/collectionGroups\/-\/fields$/, ({ query }, database) => page('fields', under('firestore', 'fields', database), query)],
    [/^PATCH firestore\/v1\/(.+\/fields\/.+)$/, ({ body, query }, name) => {
      if (get('firestore', name.split('/collectionGroups/')[0]).databaseEdition === 'ENTERPRISE') throw invalid('This edition has no field overrides.');
      const field = { ...things.get(`firestore ${name}`) };
      const mask = query.get('updateMask').split(',');
      if (mask.includes('ttlConfig')) field.ttlConfig = body.ttlConfig && { state: 'ACTIVE' };
      if (mask.includes('indexConfig')) field.indexConfig = { indexes: body.indexConfig.indexes.map((index) => ({ ...index, state: 'READY' })) };
      return done(put('firestore', name, field));
    }],
    [/^PATCH firestore\/v1\/(.+\/databases\/[^/]+)$/, ({ body }, name) => done(Object.assign(get('firestore', name), body))],
    // As FIRESTORE_EMULATOR_HOST, it is an empty database.
    [/^POST v1\/.+:runQuery$/, () => [{ readTime: '2026-01-01T00:00:00Z' }]],

    [/^GET iam\/v1\/(.+)\/serviceAccounts$/, ({ query }, parent) => page('accounts', under('iam', 'serviceAccounts', parent), query)],
    [/^GET iam\/v1\/projects\/-\/serviceAccounts\/(.+)$/, (_, email) => {
      if (!account(email)) throw forbidden();
      return account(email);
    }],
    [/^POST iam\/v1\/projects\/(.+)\/serviceAccounts$/, createAccount],
    [/^POST iam\/v1\/(.+\/roles)$/, ({ body }, all) => {
      if (!/^[\w.]{3,64}$/.test(body.roleId)) throw invalid(`${body.roleId} is no role id.`);
      return create('iam', `${all}/${body.roleId}`, body.role);
    }],
    [/^POST iam\/v1\/(.+):undelete$/, (_, name) => Object.assign(get('iam', name), { deleted: undefined })],
    [/^PATCH iam\/v1\/(.+\/roles\/.+)$/, ({ body }, name) => Object.assign(get('iam', name), body)],

    [/^POST secretmanager\/v1\/(.+\/secrets)$/, ({ query }, all) => create('secretmanager', `${all}/${query.get('secretId')}`, {})],
    [/^POST secretmanager\/v1\/(.+):addVersion$/, ({ body: { payload } }, secret) => {
      get('secretmanager', secret);
      const number = under('secretmanager', 'versions', secret).length + 1;
      const { name } = create('secretmanager', `${secret}/versions/${number}`, { payload: { data: payload.data } });
      return { name, clientSpecifiedPayloadChecksum: true };
    }],
    [/^GET secretmanager\/v1\/(.+)\/versions\/(\w+):access$/, (_, secret, version) => secretVersion(secret, version)],

    [/^DELETE secretmanager\/v1\/(.+)$/, (_, secret) => {
      for (const { name } of under('secretmanager', 'versions', secret)) remove('secretmanager', name);
      return remove('secretmanager', secret);
    }],

    // Every project has a floor setting. A mask can name a member of a member, in either spelling.
    [/^GET modelarmor\/v1\/(.+\/global\/floorSetting)$/, (_, name) => things.get(`modelarmor ${name}`) ?? { name }],
    [/^PATCH modelarmor\/v1\/(.+\/global\/floorSetting)$/, ({ body, query }, name) => {
      const floor = { ...things.get(`modelarmor ${name}`) };
      for (const path of query.get('updateMask').replace(/_(.)/g, (_, letter) => letter.toUpperCase()).split(',')) {
        const [outer, inner] = path.split('.');
        floor[outer] = inner ? { ...floor[outer], [inner]: body[outer]?.[inner] } : body[outer];
      }
      return put('modelarmor', name, JSON.parse(JSON.stringify(floor)));
    }],

    [/^POST cloudscheduler\/v1\/.+\/jobs$/, ({ body }) => {
      needAccount(body.httpTarget.oidcToken.serviceAccountEmail);
      return create('cloudscheduler', body.name, body);
    }],
    [/^PATCH cloudscheduler\/v1\/(.+)$/, ({ body }, name) => Object.assign(get('cloudscheduler', name), body)],

    [/^GET (\w+)\/v\w+\/(.+)$/, (_, api, name) => get(api, name)],
    [/^DELETE (\w+)\/v\w+\/(.+)$/, (_, api, name) => remove(api, name)],
  ];
}
