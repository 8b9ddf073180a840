// Where `call` and `mcp` take a page's one-time ticket.
import * as v from 'valibot';
import type { RequestBroker } from '../broker/broker.ts';
import { redeemTicket } from '../broker/callers/person.ts';
import type { GoogleAccess } from '../broker/calls/google-access.ts';
import { askForFiles } from '../broker/calls/granted/ask-for-files.ts';
import { Errand } from '../protocol/errands.ts';
import { type HttpRequest, json, type Reply } from './messages.ts';
import { bearerToken } from './request/parameters.ts';

export async function answerErrand(request: HttpRequest, onRoute: RequestBroker, google: GoogleAccess): Promise<Reply> {
  const { caller, user, errand: given, ip } = await redeemTicket(onRoute, bearerToken(request));
  // Its rows have the address of the person's browser, not that of the page's function.
  const broker = { ...onRoute, address: { ...onRoute.address, ip } };
  const errand = v.parse(Errand, given);
  if (errand.kind === 'undo') {
    const [{ Agent }, { undoInOrder }] = await Promise.all([
      import('../tools/agent.ts'),
      import('../tools/undo/errand.ts'),
    ]);
    // The broker made these calls up itself, so none is refused before it has its row.
    const audit = async (error: unknown): Promise<never> => {
      throw error;
    };
    const next = await undoInOrder((shown) => new Agent(broker, google, { ...caller, shown }, audit), user, errand);
    return json({ next });
  }
  await askForFiles(broker, google, caller, {
    ids: [errand.file],
    access: errand.access,
    reason: 'Granted on the account page',
  });
  return json({});
}
