// A loopback server for the administrative APIs that the deploy and gcloud call. It keeps what is made, and refuses
// what Google would: a second creation, a stale etag, an API that is off, a member or a service that does not exist.
import { buffer } from 'node:stream/consumers';
import { send, serveOn } from '../../../scripts/loopback-server.ts';
import { cloudRoutes } from './routes.ts';
import { refuse } from './things.ts';

export const TOKEN = 'ya29.the-administrators-token';

/** What a first deploy meets in an organization made since May 2024. */
const NEW_ORGANIZATION = {
  hasBilling: true,
  termsAreAccepted: true,
  /** Effective rules, by `CONSTRAINT` or `CONSTRAINT in PROJECT`. */
  constraints: { 'iam.allowedPolicyMemberDomains': { values: { allowedValues: ['C01234567'] } } },
  vCpus: 20,
  maxScale: 10,
  accountsPerMinute: 5,
  /** Whether adding Firebase makes the Hosting site, and whether its operation can be read once it is done. */
  makesSite: false,
  keepsOperations: false,
  /** The gRPC codes with which the next builds fail. */
  failingBuilds: [13],
  repositoryRefusals: 1,
};

/** A project in which nothing gets in the way, as the first release assumed. */
export const EASY_GOING = {
  constraints: {},
  vCpus: Infinity,
  accountsPerMinute: Infinity,
  makesSite: true,
  keepsOperations: true,
  failingBuilds: [],
  repositoryRefusals: 0,
};

export async function startCloud(facts = {}) {
  const cloud = {
    facts: structuredClone({ ...NEW_ORGANIZATION, ...facts }),
    /** `now` is in milliseconds, and moves only when the deploy pauses. */
    state: { now: 0, serial: 0, instances: [], accountsMade: [], failures: new Map() },
    /** Every resource, by `api name`. */
    things: new Map(),
    /** IAM policies, by the resource's name. */
    policies: new Map(),
    /** `{ line, body, isHttp }`, where a line is `METHOD api/path?query`. The quick gcloud's are not HTTP. */
    requests: [],
    /** Sees each request first. It can throw `refuse(…)`, or answer. */
    intercept: () => undefined,
    /** How many listings an index stays unbuilt for. */
    indexDelay: 1,
    token: TOKEN,

    all: (api, kind) =>
      [...cloud.things]
        .filter(([key]) => key.startsWith(`${api} `) && key.split('/').at(-2) === kind)
        .map(([, thing]) => thing),
    functionNamed: (name) => cloud.all('cloudfunctions', 'functions').find((f) => f.name.endsWith(`/${name}`)),
    /** The requests that could change something. */
    writes: () =>
      cloud.requests
        .map(({ line }) => line)
        .filter((line) => !/^GET |:getIamPolicy|:runQuery|:runAggregationQuery|:batchGet/.test(line)),

    call(method, target, body = undefined, isHttp = false) {
      const url = new URL(target, 'http://cloud/');
      const path = decodeURIComponent(url.pathname.slice(1));
      const line = `${method} ${path}${decodeURIComponent(url.search)}`;
      cloud.requests.push({ line, body, isHttp });
      const intercepted = cloud.intercept(line, body);
      if (intercepted) return intercepted;
      const [api] = path.split('/');
      const isOn = [...cloud.things.keys()].some((key) => key.endsWith(`/services/${api}.googleapis.com`));
      if (!isOn && !['serviceusage', 'upload', 'v1'].includes(api)) {
        throw refuse(
          403,
          'PERMISSION_DENIED',
          `The ${api} API has not been used in project 1 before or it is disabled.`,
        );
      }
      for (const [pattern, answer] of routes) {
        const match = pattern.exec(`${method} ${path}`);
        if (match)
          return structuredClone(answer({ body: structuredClone(body), query: url.searchParams }, ...match.slice(1)));
      }
      throw refuse(400, 'INVALID_ARGUMENT', `The fake cloud has no ${line}`);
    },
  };
  const routes = cloudRoutes(cloud);

  const server = await serveOn(0, async (request, response) => {
    const bytes = await buffer(request);
    const isUpload = request.url.startsWith('/upload/');
    try {
      // The emulator's address is sent no real token, and an upload's URL is its own permission.
      if (!isUpload && !request.url.startsWith('/v1/') && request.headers.authorization !== `Bearer ${cloud.token}`) {
        throw refuse(401, 'UNAUTHENTICATED', 'Request had invalid authentication credentials.');
      }
      const body = isUpload ? bytes : bytes.length > 0 ? JSON.parse(bytes.toString()) : undefined;
      send(response, { status: 200, body: cloud.call(request.method, request.url, body, true) ?? {} });
    } catch (error) {
      const { code = 400, status = 'INVALID_ARGUMENT', message, details } = error;
      send(response, { status: code, body: { error: { code, status, message, details } } });
    }
  });
  return Object.assign(cloud, server);
}
