// The one adapter between Node's requests and our handlers.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { RequestFacts } from '../broker/request-facts.ts';
import { messageOf, Refusal, unavailable } from '../protocol/errors.ts';
import { SECOND, withinTime } from '../protocol/values/time.ts';
import { readBody } from './request/body.ts';
import { ContentMemory, type MemoryShare, readContent } from './request/content.ts';
import { clientAddress } from './request/client-address.ts';
import { DEFAULT_ANSWER_SECONDS, type Handler, type Reply, servesPath } from './messages.ts';
import { targetOf } from './request/hold-back.ts';
import { createLog } from './log.ts';
import { noSuchRoute, refusalReply, refuseIfOff } from './refusals.ts';
import { report } from '../broker/audit/report.ts';
import type { Instance } from './endpoint.ts';

/** No new step begins this close to the time by which a request must be answered. */
const LAST_STEP = 5 * SECOND;

const ALWAYS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

export function listener(
  instance: Instance,
  handler: Handler,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const answerLimit = (instance.route.answerSeconds ?? DEFAULT_ANSWER_SECONDS) * SECOND;
  const memory = new ContentMemory();

  async function answer(
    request: IncomingMessage,
    facts: RequestFacts,
    share: MemoryShare,
    header: (name: string) => string | undefined,
  ): Promise<Reply> {
    const { method = '' } = request;
    const [, path = '', query] = /^([^?]*)(.*)$/s.exec(targetOf(request)) ?? [];
    const { methods } = instance.route;
    if (!servesPath(instance.route, path)) throw noSuchRoute();
    if (methods.length > 0 && !methods.some((allowed) => allowed === method)) {
      throw new Refusal('method_not_allowed', `This route takes ${methods.join(' or ')}, not ${method}.`);
    }
    refuseIfOff(instance.route, instance.settings);
    const body = instance.route.carriesContent ? Buffer.alloc(0) : await readBody(request);
    const content = (): Promise<unknown> => readContent(request, share);
    return handler({ method, path, query: new URLSearchParams(query), body, content, facts, header }).finally(() =>
      share.release(),
    );
  }

  return async (request, response) => {
    const started = performance.now();
    const known: RequestFacts['known'] = {};
    const share = memory.share(() => known.caller?.email ?? '');
    const header = (name: string): string | undefined => request.headers[name]?.toString();
    const facts: RequestFacts = {
      address: clientAddress(
        header('x-forwarded-for'),
        request.socket.remoteAddress,
        instance.settings.TRUSTED_PROXY_HOPS,
      ),
      known,
      log: createLog(instance, header),
      timeLeft: () => answerLimit - LAST_STEP - (performance.now() - started),
      reserve: share.growBy,
    };
    const late = (): Error => unavailable('The broker could not finish in time. Try again in a few seconds.');
    const { status, headers, body } = await withinTime(answer(request, facts, share, header), answerLimit, late).catch(
      (error: unknown) => refusalReply(report(facts, error), instance.route.methods, header('accept')),
    );
    response.statusCode = status;
    // Lets a probe see that a route reaches the function that it should.
    response.setHeader('x-extrasuite-function', instance.route.name);
    for (const [name, value] of Object.entries({ ...ALWAYS, ...headers })) response.setHeader(name, value);
    if (typeof body !== 'object' || Buffer.isBuffer(body)) return void response.end(body);
    await pipeline(body, response).catch((error: unknown) => {
      // If the client had gone already, the pipeline never began, and Google's reply is still open.
      if (body instanceof Readable) body.destroy();
      facts.log('warning', 'answer_broke_off', { cause: messageOf(error) });
    });
  };
}
