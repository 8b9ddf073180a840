// One deployment that is upgraded and rolled back: its address, settings, database and Google stay, and its code changes.
import { after, before } from 'node:test';
import { checkOut } from '../support/released.ts';
import { startBroker } from '../support/stack.ts';

/** The release's own bundles, each function with the permissions that the release gave it. */
async function releasedHost(release, broker) {
  const { FUNCTIONS, GRANTS } = await release.load('functions/manifest.ts');
  const { bundleHost } = await release.load('scripts/local/hosts.ts');
  const { GOOGLE_CLOUD_PROJECT: project, AGENT_PROJECTS, DELEGATION_SERVICE_ACCOUNT: signer } = broker.settings;
  const resources = { project: [project], 'agent-projects': AGENT_PROJECTS, signer: [signer] };
  const held = ({ on, permissions }) => permissions.flatMap((name) => resources[on].map((one) => `${name} ${one}`));
  const identityOf = ({ name }) => `released-${name}@${project}.iam.gserviceaccount.com`;
  for (const spec of FUNCTIONS) {
    broker.google.world.permissions.set(identityOf(spec), new Set(spec.grants.flatMap((grant) => held(GRANTS[grant]))));
  }
  const onLine = (line) => broker.logs.push(line);
  const host = bundleHost({ google: broker.google, identityOf, onLine }, broker.environment, 1);
  return { ...host, urlOf: (name) => host.urlOf(FUNCTIONS.some((spec) => spec.name === name) ? name : 'not-found') };
}

/**
 * A broker as from `startBroker`, on the emulator. `serve('released')` and `serve('today')` choose whose bundles
 * answer from then on.
 */
export async function startDeployment(row, options = {}) {
  const release = await checkOut(row);
  const broker = await startBroker(options);
  const hosts = { today: { ...broker.host }, released: await releasedHost(release, broker) };
  return {
    ...broker,
    release,
    serve: (code) => void (broker.host.urlOf = hosts[code].urlOf),
    async stop() {
      await hosts.released.stop();
      await broker.stop();
    },
  };
}

/** A deployment for the enclosing `describe`. The object is filled in before its first test. */
export function useDeployment(row, options = {}) {
  const deployment = {};
  before(async () => void Object.assign(deployment, await startDeployment(row, options)));
  after(() => deployment.stop?.());
  return deployment;
}
