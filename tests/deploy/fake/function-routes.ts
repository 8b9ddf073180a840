// The fake cloud's functions, with the Cloud Run services that run them and the region's quota.
import { done, invalid, page, refuse, thingsOf } from './things.ts';

const IDLE_FOR = 15 * 60_000;

export function functionRoutes(cloud) {
  const { things, policies, facts, state } = cloud;
  const { get, put, create, under, needAccount, secretVersion } = thingsOf(cloud);
  const serviceOf = (name) => name.replace('/functions/', '/services/');

  /** What Google refuses before it starts an operation. */
  function validate(name, { buildConfig, serviceConfig }) {
    needAccount(serviceConfig.serviceAccountEmail);
    needAccount(buildConfig.serviceAccount.split('/').at(-1));
    const repository = name.replace(/functions\/.*/, 'repositories/gcf-artifacts');
    if (facts.repositoryRefusals-- > 0) {
      throw refuse(403, 'PERMISSION_DENIED', `Unable to retrieve the repository metadata for ${repository}.`);
    }
    if (!things.has(`artifactregistry ${repository}`)) put('artifactregistry', repository, {});
    if (serviceConfig.maxInstanceCount > facts.maxScale) {
      throw invalid(
        `Invalid value specified for cpu. For the specified value, maxScale may not exceed ${facts.maxScale}.`,
      );
    }
    for (const { secret, version } of serviceConfig.secretEnvironmentVariables ?? []) {
      const path = `projects/${name.split('/')[1]}/secrets/${secret}`;
      const readers = policies.get(path)?.bindings.flatMap(({ members }) => members) ?? [];
      if (!readers.includes(`serviceAccount:${serviceConfig.serviceAccountEmail}`)) {
        throw invalid(`Permission denied on secret: ${path}`);
      }
      secretVersion(path, version);
    }
  }

  /** Each new revision starts an instance, which holds a vCPU until it has been idle for long enough. */
  function rollOut(id) {
    const code = facts.failingBuilds.shift();
    if (code) return { code, message: `The operation on ${id} failed.` };
    state.instances = state.instances.filter((started) => state.now - started < IDLE_FOR);
    if (state.instances.length < facts.vCpus) return void state.instances.push(state.now);
    const why = 'Quota exceeded for total allowable CPU per project per region.';
    return {
      code: 8,
      message: `Could not create or update Cloud Run service ${id}, Container Healthcheck failed. ${why}`,
    };
  }

  /** gcloud looks once for the stages, and then waits. */
  function failedOperation(error) {
    const name = `projects/p/locations/l/operations/failed-${++state.serial}`;
    state.failures.set(name, { error, looks: 0 });
    return { name };
  }

  function save(name, body, held) {
    validate(name, body);
    if (held?.state === 'FAILED' && !things.get(`run ${serviceOf(name)}`)?.latestReadyRevision) {
      throw refuse(400, 'FAILED_PRECONDITION', `The Cloud Run service of ${name} was not found.`);
    }
    const id = name.split('/').at(-1);
    const service = things.get(`run ${serviceOf(name)}`);
    const error = rollOut(id);
    const { buildConfig, serviceConfig, labels = held?.labels } = body;
    // The worst case: after a failed update, the function reports the settings that were asked for.
    put('cloudfunctions', name, {
      environment: 'GEN_2',
      state: error && !held ? 'FAILED' : 'ACTIVE',
      labels,
      buildConfig,
      serviceConfig: {
        ...serviceConfig,
        minInstanceCount: serviceConfig.minInstanceCount ?? held?.serviceConfig.minInstanceCount,
        allTrafficOnLatestRevision:
          serviceConfig.allTrafficOnLatestRevision ?? held?.serviceConfig.allTrafficOnLatestRevision ?? true,
        service: serviceOf(name),
        uri: `https://${id}-abc123.a.run.app`,
      },
    });
    if (!error || service) {
      const revision = `${id}-${++state.serial}`;
      const env = [
        ...Object.entries({ ...serviceConfig.environmentVariables, LOG_EXECUTION_ID: 'true' }).map(([name, value]) => ({
          name,
          value,
        })),
        ...(serviceConfig.secretEnvironmentVariables ?? []).map(({ key }) => ({ name: key, valueSource: {} })),
      ];
      put('run', serviceOf(name), {
        ...service,
        template: { containers: [{ env }] },
        latestCreatedRevision: revision,
        latestReadyRevision: error ? service.latestReadyRevision : revision,
      });
    }
    return error ? failedOperation(error) : done(get('cloudfunctions', name));
  }

  const INVOKER_CHECK_OFF = 'run.googleapis.com/invoker-iam-disabled';
  const service = (id) => cloud.all('run', 'services').find(({ name }) => name.endsWith(`/${id}`));
  const knative = (project, id) => ({
    apiVersion: 'serving.knative.dev/v1',
    kind: 'Service',
    metadata: {
      name: id,
      namespace: project,
      generation: 1,
      annotations: service(id).invokerIamDisabled ? { [INVOKER_CHECK_OFF]: 'true' } : {},
      labels: {},
    },
    spec: { template: { metadata: {}, spec: { containers: [{ image: 'example.com/image' }] } } },
    status: {
      observedGeneration: 1,
      url: `https://${id}-abc123.a.run.app`,
      conditions: ['Ready', 'ConfigurationsReady', 'RoutesReady'].map((type) => ({ type, status: 'True' })),
    },
  });

  // prettier-ignore
  return [
    [/^GET cloudfunctions\/.*operations\/1$/, () => ({ ...done(), metadata: { stages: [{ name: 'BUILD', state: 'COMPLETE' }] } })],
    [/^GET cloudfunctions\/v2\/(.*operations\/failed-\d+)$/, (_, name) => {
      const failure = state.failures.get(name);
      const metadata = { stages: [{ name: 'BUILD', state: 'IN_PROGRESS' }] };
      return { name, metadata, ...(failure.looks++ > 0 && { done: true, error: failure.error }) };
    }],
    [/^GET cloudfunctions\/v2\/.+\/runtimes$/, () => ({ runtimes: [{ name: 'nodejs26', environment: 'GEN_2', stage: 'GA' }] })],
    [/^POST cloudfunctions\/v2\/.+:generateUploadUrl$/, () => {
      const object = `${++state.serial}.zip`;
      return { uploadUrl: `${cloud.url}/upload/${object}`, storageSource: { bucket: 'uploads', object } };
    }],
    [/^PUT upload\//, () => ({})],
    [/^GET cloudfunctions\/v2\/(.+)\/locations\/-\/functions$/, ({ query }, parent) => page('functions', under('cloudfunctions', 'functions', parent), query)],
    [/^POST cloudfunctions\/v2\/(.+\/functions)$/, ({ body, query }, all) => {
      const name = `${all}/${query.get('functionId')}`;
      return things.has(`cloudfunctions ${name}`) ? create('cloudfunctions', name) : save(name, body);
    }],
    [/^PATCH cloudfunctions\/v2\/(.+)$/, ({ body }, name) => save(name, body, get('cloudfunctions', name))],
    [/^DELETE cloudfunctions\/v2\/(.+)$/, (_, name) => {
      get('cloudfunctions', name);
      for (const key of [`cloudfunctions ${name}`, `run ${serviceOf(name)}`]) things.delete(key);
      policies.delete(serviceOf(name));
      return done();
    }],
    [/^GET run\/apis\/.+\/namespaces\/(.+)\/services\/(.+)$/, (_, project, id) => knative(project, id)],
    [/^PUT run\/apis\/.+\/namespaces\/(.+)\/services\/(.+)$/, ({ body }, project, id) => {
      const isOff = /^true$/i.test(body.metadata.annotations[INVOKER_CHECK_OFF]);
      if (isOff && facts.constraints['run.managed.requireInvokerIam']) {
        throw refuse(400, 'FAILED_PRECONDITION', 'This violates constraints/run.managed.requireInvokerIam.');
      }
      service(id).invokerIamDisabled = isOff;
      return knative(project, id);
    }],
    [/^PATCH artifactregistry\/v1\/(.+)$/, ({ body }, name) => Object.assign(get('artifactregistry', name), body)],
  ];
}
