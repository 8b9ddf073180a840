// One server for all of Google that the broker calls, in Google's wire formats. It is in no deployed bundle.
import * as v from 'valibot';
import { messageOf } from '../../shared/protocol/errors.ts';
import { answerUnder, type Fault, type Faults, faultsFrom, plainFailure } from './faults.ts';
import { type Answer, apiError, type Listening, send, serveOn } from '../loopback-server.ts';
import { directoryRoutes } from './admin-sdk.ts';
import { CallLog, type Entry } from './call-log.ts';
import { delegationRoutes } from './delegation.ts';
import { iamRoutes } from './iam.ts';
import { McpServers } from './mcp/servers.ts';
import { signInRoutes } from './sign-in.ts';
import { addTo } from './workspace/additions.ts';
import { Company } from './workspace/company.ts';
import { Refusal, refusalAnswer } from './workspace/refusal.ts';
import { workspaceRoutes } from './workspace/routes.ts';
import { type Asked, Knobs, type Registration, type StandInRoute, World } from './world.ts';

const USUAL_REASONS: Readonly<Record<number, string>> = {
  400: 'badRequest',
  401: 'authError',
  403: 'forbidden',
  404: 'notFound',
  429: 'RATE_LIMIT_EXCEEDED',
};

export interface StandIn extends Listening {
  readonly world: World;
  readonly company: Company;
  /** Every call received, oldest first. None holds a secret. */
  readonly calls: Entry[];
  faults: Faults;
  /** The same as `POST /control`. A knob that is not named stays as it is. */
  control(knobs: Knobs): void;
  /** A value for `GCE_METADATA_HOST` that makes a process run as this identity. */
  metadataHost(identity: string): Promise<string>;
}

export async function startStandIn(port: number, registration: Registration): Promise<StandIn> {
  const world = new World(registration);
  const company = new Company(homeDomain(registration), world.directory);
  const routes = [signInRoutes, iamRoutes, delegationRoutes, directoryRoutes, workspaceRoutes].flatMap((routesOf) =>
    routesOf(world, company),
  );
  const mcp = new McpServers(world, company);
  routes.push(...mcp.routes());
  const metadataServers = new Map<string, Promise<Listening>>();
  const log = new CallLog();

  const server = await serveOn(port, async (request, response) => {
    const { method: verb, url: target = '/', headers } = request;
    const bytes = await bytesOf(request);
    // Google's Python client sends a GET with a long query as a POST.
    const overridden = verb === 'POST' && headers['x-http-method-override'] === 'GET';
    const url = new URL(`http://${headers.host}${target}${overridden ? `?${bytes.toString()}` : ''}`);
    // The path as it came, since URL would resolve dots and backslashes.
    const line = `${overridden ? 'GET' : verb} ${target.split('?')[0]}`;
    if (line === 'GET /calls') return send(response, { status: 200, body: standIn.calls });
    if (line === 'POST /control')
      return send(response, await checked(() => standIn.control(v.parse(Knobs, JSON.parse(bytes.toString())))));

    const route = routes.find(({ pattern, when }) => pattern.test(line) && (when?.(bytes.toString()) ?? true));
    if (!route) return send(response, apiError(404, 'NOT_FOUND', `The stand-in has no ${line}.`));
    const call = route.entryFor?.(bytes.toString()) ?? { method: route.method };
    standIn.calls.push(call);
    if (route.recorded) {
      const withoutToken = target.replace(/([?&](?:access|oauth)_token=)[^&]*/g, '$1hidden');
      Object.assign(call, { caller: world.bearerOf(headers)?.email, verb, url: withoutToken });
      log.addBody(call, bytes);
    }
    const asked = (): Asked => ({
      url,
      bytes,
      get body() {
        return bytes.toString();
      },
      headers,
      parts: partsOf(route, line),
      note: (facts) => void Object.assign(call, facts),
    });
    const work = (): Promise<Answer> => checked(() => route.answer(asked()));
    await answerUnder(standIn.faults(call.method), response, work, (status, fault) =>
      route.failure ? route.failure(asked(), status, fault) : failure(route, status, fault),
    );
  });

  const standIn: StandIn = {
    ...server,
    world,
    company,
    calls: log.entries,
    faults: faultsFrom([]),
    control(given) {
      const { directory, files, messages, events, timeZones, calendarNames, labels, signatures, ...knobs } = v.parse(
        Knobs,
        given,
      );
      if (directory) world.directory.replace(directory);
      addTo(company, { files, messages, events, timeZones, calendarNames, labels, signatures });
      mcp.control(knobs);
      Object.assign(world.knobs, knobs);
      if (knobs.faults) standIn.faults = faultsFrom(knobs.faults);
      if (knobs.showAccounts) for (const account of world.accounts.values()) account.hiddenUntil = 0;
    },
    async metadataHost(identity) {
      const metadata = metadataServers.get(identity) ?? startMetadataServer(world, identity);
      metadataServers.set(identity, metadata);
      return `127.0.0.1:${(await metadata).port}`;
    },
    async stop() {
      await Promise.all([server, ...(await Promise.all(metadataServers.values()))].map((one) => one.stop()));
    },
  };
  return standIn;
}

function homeDomain({ domains = [] }: Registration): string {
  return (!domains.includes('example.com') && domains.find((domain) => domain !== '*')) || 'example.com';
}

async function bytesOf(request: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of request) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function failure({ method, recorded }: StandInRoute, status: number, fault: Fault): Answer {
  if (!recorded || (fault.error && !fault.reason)) return plainFailure(status, fault);
  const { reason = USUAL_REASONS[status] ?? 'backendError', message = 'Told to fail.' } = fault;
  return refusalAnswer(method, new Refusal(status, reason, message), Boolean(fault.reason));
}

const partsOf = (route: StandInRoute, line: string): string[] =>
  (route.pattern.exec(line) ?? []).slice(1).map(decodeURIComponent);

/** A body that does not parse is the caller's fault. */
async function checked(work: () => Answer | Promise<Answer> | void): Promise<Answer> {
  try {
    return (await work()) ?? { status: 200, body: {} };
  } catch (error) {
    return apiError(400, 'INVALID_ARGUMENT', messageOf(error));
  }
}

function startMetadataServer(world: World, identity: string): Promise<Listening> {
  return serveOn(0, async (request, response) => {
    const headers = { 'metadata-flavor': 'Google' };
    if (request.headers['metadata-flavor'] !== 'Google') return send(response, { status: 403, headers });
    if (!request.url?.includes('/service-accounts/default/token'))
      return send(response, { status: 200, headers, body: 'googleapis.com' });
    const asked = new URL(request.url, 'http://localhost').searchParams.get('scopes');
    const token = world.issueToken(
      identity,
      (asked || 'https://www.googleapis.com/auth/cloud-platform').split(','),
      3599,
    );
    send(response, { status: 200, headers, body: { access_token: token, expires_in: 3599, token_type: 'Bearer' } });
  });
}
