// Runs a program in a network namespace that has only loopback, where the fake cloud's port is the one thing to reach.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { ROOT } from '../../support/needs.ts';

// A socket file crosses the namespace's border. This is the inner half of the relay.
const INSIDE = `
  const [socket, port, program, ...args] = process.argv.slice(1);
  const relay = (inner) => require('node:stream').pipeline(inner, net.connect(socket), inner, () => {});
  net.createServer(relay).listen(Number(port), '127.0.0.1', () =>
    child_process.spawn(program, args, { stdio: 'inherit' }).on('exit', (status) => process.exit(status ?? 1)));`;

const APIS = [
  'cloudfunctions',
  'cloudresourcemanager',
  'cloudscheduler',
  'firestore',
  'iam',
  'modelarmor',
  'secretmanager',
  'serviceusage',
];

let relays = 0;

export async function runCutOff({ cloud, folder }, command, input = '') {
  const socket = join(folder, `relay-${++relays}`);
  const outside = createServer((outer) => {
    const upstream = connect(cloud.port, '127.0.0.1').on('error', () => outer.destroy());
    outer
      .on('error', () => upstream.destroy())
      .pipe(upstream)
      .pipe(outer);
  });
  await once(outside.listen(socket), 'listening');
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    INIT_CWD: folder,
    GOOGLE_API_URL: cloud.url,
    FIRESTORE_EMULATOR_HOST: `127.0.0.1:${cloud.port}`,
    METADATA_SERVER_DETECTION: 'none',
    CLOUDSDK_PYTHON: process.env.CLOUDSDK_PYTHON,
    CLOUDSDK_CONFIG: join(folder, 'gcloud'),
    CLOUDSDK_AUTH_ACCESS_TOKEN: cloud.token,
    CLOUDSDK_CORE_CHECK_GCE_METADATA: 'false',
    CLOUDSDK_CORE_DISABLE_USAGE_REPORTING: 'true',
    CLOUDSDK_COMPONENT_MANAGER_DISABLE_UPDATE_CHECK: 'true',
    ...Object.fromEntries(
      APIS.map((api) => [`CLOUDSDK_API_ENDPOINT_OVERRIDES_${api.toUpperCase()}`, `${cloud.url}/${api}/`]),
    ),
    // gcloud puts the region in front of Cloud Run's host name, so those requests come to the fake cloud as a proxy.
    CLOUDSDK_API_ENDPOINT_OVERRIDES_RUN: `http://run.localhost:${cloud.port}/run/`,
    http_proxy: cloud.url,
    no_proxy: '127.0.0.1',
  };
  const inside = [process.execPath, '-e', INSIDE, socket, String(cloud.port), ...command];
  const args = ['-rn', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh', ...inside];
  const result = await new Promise((resolve) =>
    execFile('unshare', args, { cwd: ROOT, env }, (error, output, errors) =>
      resolve({ status: error?.code ?? 0, output, errors }),
    ).stdin.end(input),
  );
  outside.close();
  return result;
}
