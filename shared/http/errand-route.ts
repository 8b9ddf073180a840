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
  const { caller, errand: given, ip } = await redeemTicket(onRoute, bearerToken(request));
  // Its rows have the address of the person's browser, not that of the page's function.
  const broker = { ...onRoute, address: { ...onRoute.address, ip } };
  const errand = v.parse(Errand, given);
  await askForFiles(broker, google, caller, {
    ids: [errand.file],
    access: errand.access,
    reason: 'Granted on the account page',
  });
  return json({});
}
