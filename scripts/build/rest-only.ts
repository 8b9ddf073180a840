// Google's packages load gRPC, every kind of credential and clients that we never call, as soon as they are imported.
// That is most of a cold start. A bundle gets just the part that the REST path uses. The end-to-end tests run the
// bundles, so an upgrade that needs more fails there.
import { readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Plugin } from 'esbuild';
import { inProject } from '../paths.ts';
import { protosFor } from './protos.ts';

type Change = (source: string) => string;

const becomes =
  (source: string): Change =>
  () =>
    source;

const unused = (folder: string, ...files: string[]): Record<string, Change> =>
  Object.fromEntries(files.map((file) => [`${folder}/${file}`, becomes('')]));

/** Gives a file its own meaning for some global names. */
const declaring =
  (declarations: string): Change =>
  (source) =>
    `"use strict"; ${declarations}\n${source}`;

const onlyMethods =
  (service: string, ...methods: string[]): Change =>
  (source) =>
    JSON.stringify(protosFor(JSON.parse(source), service, methods));

// The first use of Node's own `Headers`, `FormData` or `fetch` loads a second HTTP client and compiles its WebAssembly.
const WITHOUT_GLOBAL_FETCH = declaring(`const { Headers, FormData } = require('node-fetch');`);

/** By their path under node_modules. */
const CHANGES: Readonly<Record<string, Change>> = {
  '@google-cloud/firestore/build/src/index.js': becomes(
    `exports.v1 = require('@google-cloud/firestore-api/client_v1');`,
  ),
  '@google-cloud/firestore-api/build/protos/protos.json': onlyMethods(
    'google.firestore.v1.Firestore',
    'BatchGetDocuments',
    'Commit',
    'RunQuery',
    'RunAggregationQuery',
  ),
  '@google-cloud/iam-credentials/build/src/index.js': becomes(
    `module.exports = require('./v1/i_a_m_credentials_client.js');`,
  ),
  '@google-cloud/iam-credentials/build/protos/protos.json': onlyMethods(
    'google.iam.credentials.v1.IAMCredentials',
    'GenerateAccessToken',
    'SignBlob',
  ),

  'google-gax/build/src/index.js': becomes(`
    exports.fallback = require('./fallback.js');
    exports.loggingUtils = require('google-logging-utils');`),
  // Firestore's client makes one, and uses it only to list regions.
  'google-gax/build/src/locationService.js': becomes('exports.LocationsClient = class {};'),
  // These headers go only to shared/google/identity.ts, which reads them as pairs.
  'google-gax/build/src/fallbackServiceStub.js': declaring(
    `class Headers extends Map {
      constructor(given) { super(Object.entries(given)); }
      append(name, value) { this.set(name, this.has(name) ? this.get(name) + ', ' + value : value); }
    }`,
  ),
  ...unused('google-gax/build/protos', 'iam_service.js', 'locations.js', 'operations.js'),
  ...unused(
    'google-gax/build/src',
    'iamService.js',
    'operationsClient.js',
    'resumableUpload.js',
    'resumableSourceFromFile.js',
    'longRunningCalls/longrunning.js',
    'longRunningCalls/longRunningDescriptor.js',
    'bundlingCalls/bundleDescriptor.js',
  ),
  // Tracing and logging of calls, which no environment variable can then turn on.
  'google-gax/build/src/observability/util.js': becomes(
    'exports.checkTracingEnabled = exports.checkLoggingEnabled = () => false;',
  ),
  'google-gax/build/src/observability/contextUtil.js': becomes(
    'exports.getSettingsDefaultDomain = exports.setSettingsDefaultDomain = () => {};',
  ),
  'google-gax/build/src/observability/TracerHelper.js': becomes('exports.setAttemptHttpMethod = () => {};'),
  ...unused('google-gax/build/src/observability', 'LoggerHelper.js'),
  ...unused('@opentelemetry/api/dist', 'index.cjs'),
  // For streams over gRPC.
  ...unused('retry-request', 'index.js'),
  // Without the parser of .proto files.
  'protobufjs/index.js': becomes(`module.exports = require('./light.js');`),

  'google-auth-library/build/src/index.js': becomes(`
    exports.GoogleAuth = require('./auth/googleauth.js').GoogleAuth;
    exports.Compute = require('./auth/computeclient.js').Compute;
    exports.OAuth2Client = require('./auth/oauth2client.js').OAuth2Client;`),
  // A function's only credentials come from the metadata server.
  ...unused(
    'google-auth-library/build/src/auth',
    'refreshclient.js',
    'impersonated.js',
    'idtokenclient.js',
    'externalclient.js',
    'gdchclient.js',
    'baseexternalclient.js',
    'externalAccountAuthorizedUserClient.js',
  ),
  'google-auth-library/build/src/auth/jwtclient.js': becomes('exports.JWT = class {};'),
  ...unused('google-auth-library/build/src/crypto/browser', 'crypto.js'),
  'gcp-metadata/build/src/index.js': WITHOUT_GLOBAL_FETCH,
  'gaxios/build/cjs/src/gaxios.js': WITHOUT_GLOBAL_FETCH,
  'gaxios/build/cjs/src/common.js': WITHOUT_GLOBAL_FETCH,
  // For numeric project ids. The answer that holds a token has no large number.
  'json-bigint/index.js': becomes('module.exports = JSON;'),
  // Web streams, for versions of Node that have none.
  ...unused('fetch-blob', 'streams.cjs'),
  // It compiles WebAssembly to multiply and divide, and does both in JavaScript where there is none.
  'long/umd/index.js': declaring('const WebAssembly = undefined;'),

  // The MCP SDK's validator is for forms that a server asks a user to fill in. The broker asks for none.
  '@modelcontextprotocol/server/dist/shimsNode.mjs': becomes(`
    export { default as process } from 'node:process';
    export class DefaultJsonSchemaValidator {}`),
};

/** V8 reads data much faster as JSON than as code. Packages `require` theirs, and ours is left out where it is unused. */
function asJsonText(path: string, json: string): string {
  const parsed = `/* @__PURE__ */ JSON.parse(${JSON.stringify(JSON.stringify(JSON.parse(json)))})`;
  return path.includes('node_modules') ? `module.exports = ${parsed};` : `export default ${parsed};`;
}

/** A file that an upgrade has moved fails the build here. */
function existing(path: string): string {
  statSync(path);
  return path;
}

export const restOnly: Plugin = {
  name: 'rest-only',
  setup(builder) {
    const changes = new Map(
      Object.entries(CHANGES).map(([file, change]) => [existing(inProject('node_modules', file)), change]),
    );
    builder.onLoad({ filter: /node_modules|\.json$/ }, ({ path }) => {
      const changed = changes.get(path)?.(readFileSync(path, 'utf8'));
      const contents = path.endsWith('.json') ? asJsonText(path, changed ?? readFileSync(path, 'utf8')) : changed;
      return contents === undefined ? undefined : { contents, resolveDir: dirname(path), loader: 'js' };
    });
  },
};
