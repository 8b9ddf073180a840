// One deployment that is upgraded and rolled back: its address, settings, database and Google stay, and its code changes.
import { after, before } from 'node:test';
import { Conflict } from '../../shared/store/store.ts';
import { checkOut } from '../support/released.ts';
import { startBroker } from '../support/stack.ts';

/** The release's source in this process, on the broker's memory store. */
async function inProcess(release, broker, options) {
  const { inProcessHost } = await release.load('scripts/local/hosts.ts');
  const { localSettings } = await release.load('scripts/local/local-settings.ts');
  const { Conflict: ReleasedConflict } = await release.load('shared/store/store.ts');
  const commit = (writes) =>
    broker.store.commit(writes).catch((error) => {
      throw error instanceof Conflict ? new ReleasedConflict(error.message) : error;
    });
  const { settings, policy } = localSettings(broker.environment, broker.url);
  return inProcessHost(options, { settings, policy, store: { ...broker.store, commit }, now: () => new Date() });
}

/** The release's own functions, each with the permissions that the release gave it. */
async function releasedHost(release, broker) {
  const manifest = await release.load('functions/manifest.ts');
  // Until 0.2, the manifest called a power a grant.
  const { FUNCTIONS, POWERS = manifest.GRANTS } = manifest;
  const { GOOGLE_CLOUD_PROJECT: project, AGENT_PROJECTS, DELEGATION_SERVICE_ACCOUNT: signer } = broker.settings;
  const resources = { project: [project], 'agent-projects': AGENT_PROJECTS, signer: [signer] };
  const held = ({ on, permissions }) => permissions.flatMap((name) => resources[on].map((one) => `${name} ${one}`));
  const identityOf = ({ name }) => `released-${name}@${project}.iam.gserviceaccount.com`;
  for (const spec of FUNCTIONS) {
    const permissions = (spec.powers ?? spec.grants).flatMap((power) => held(POWERS[power]));
    broker.google.world.permissions.set(identityOf(spec), new Set(permissions));
  }
  const options = { google: broker.google, identityOf, onLine: (line) => broker.logs.push(line) };
  const host = broker.emulatorHost
    ? (await release.load('scripts/local/hosts.ts')).bundleHost(options, broker.environment, 1)
    : await inProcess(release, broker, options);
  return { ...host, urlOf: (name) => host.urlOf(FUNCTIONS.some((spec) => spec.name === name) ? name : 'not-found') };
}

/**
 * A broker as from `startBroker`. `serve('released')` and `serve('today')` choose whose code answers from then on.
 * On the emulator that is their bundles. `memory` runs their source in this process, which starts far sooner.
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
