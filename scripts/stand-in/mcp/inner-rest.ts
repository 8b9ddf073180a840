// How a tool reaches the handlers of the REST methods, with no request and no entry in `GET /calls`.
import { methodSpec } from '../../../shared/protocol/methods/methods.ts';
import type { MethodId } from '../../../shared/protocol/methods/offered.ts';
import { checkedBody } from '../workspace/arguments.ts';
import { type Call, type Handler, JsonObject, type Media, read } from '../workspace/call.ts';
import { masked, parseMask } from '../workspace/fields.ts';

interface Request {
  readonly params?: Readonly<Record<string, string | boolean | readonly string[] | undefined>>;
  readonly body?: object;
  /** Fields of the body that only the tool has, so that REST's description would refuse them. */
  readonly beyondRest?: object;
  readonly media?: Media;
}

export type Rest = (method: MethodId, request: Request) => Promise<Record<string, unknown>>;

export function restFor(handlers: Record<MethodId, Handler>, bearer: Pick<Call, 'caller' | 'scopes'>): Rest {
  return async (method, { params: given = {}, body = {}, beyondRest, media }) => {
    const params = new URLSearchParams();
    for (const [name, values = []] of Object.entries(given)) {
      for (const value of [values].flat()) params.append(name, String(value));
    }
    const mask = parseMask(params.get('fields') || '*');
    const checked = read(JsonObject, checkedBody(methodSpec(method), JSON.stringify(body)));
    const result = await handlers[method]({ ...bearer, params, body: { ...checked, ...beyondRest }, media });
    return read(JsonObject, masked(result, mask));
  };
}
