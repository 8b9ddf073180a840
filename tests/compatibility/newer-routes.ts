// The part of the tour in routes.slow.test.ts for a release that had checked calls, MCP and the console.
import { browsing } from '../console/browsing.ts';
import { readCells, writeCells } from '../support/calls.ts';
import { boxesOn, CALLBACK, signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';

const METADATA = ['authorization-server', 'protected-resource', 'protected-resource/mcp'];
const OLDER_REVISIONS = ['2025-03-26', '2025-06-18', '2025-11-25'];

/** `call` and `record` note each answer's status and fields. It returns a line for each value that a client relies on. */
export async function newerRoutes(broker, { call, record, admin, session, colleague }) {
  const facts = [];
  const [oauth, { rpc }] = [signingIn(broker), usingMcp(broker)];
  async function post(step, pending) {
    const answer = await pending;
    record(step, 'POST', answer);
    return answer;
  }

  const checked = (step, request, as = session) =>
    call(step, 'POST', '/api/call', { session: as, body: { reason: 'A test', ...request } });
  await checked('call', readCells());
  await checked('held call', writeCells([['=IMAGE(A1)']]));
  await checked('denied call', { method: 'people.otherContacts.list', params: { readMask: 'names' } });
  await checked('call that Google refuses', { method: 'gmail.users.threads.get', params: { id: 'none' } });
  await checked('unknown method', { method: 'gmail.users.messages.send' });
  await checked('unknown parameter', { ...readCells(), params: { sheet: 'budget' } });
  const body = { allowed_commands: ['sheet.*'], expires_in: 600, files: ['budget'] };
  const lent = await call('lend for a file', 'POST', '/api/auth/session/lend', { session, body });
  await checked('call beyond the lend', readCells('other'), lent);
  await post('token for a calls-only lend', broker.token(lent));

  for (const name of METADATA) {
    const metadata = await call(name, 'GET', `/.well-known/oauth-${name}`);
    for (const [key, value] of Object.entries(metadata))
      facts.push(...[value].flat().map((one) => `${name} ${key} ${one}`));
  }
  const { client_id } = (await post('register', oauth.register())).json;
  await post('register elsewhere', oauth.register({ redirect_uris: ['https://example.org/back'] }));
  const flow = await oauth.consent({ browser: session.browser, client_id });
  const declined = await oauth.begin({ browser: session.browser, client_id });
  const back = (await session.browser.submit(declined.page, { answer: 'deny' }, oauth.leaves)).url;
  facts.push(
    ...boxesOn(flow.page).map((box) => `consent has ${box}`),
    ...[...flow.back.searchParams.keys()].map((name) => `consent gives ${name}`),
    `declining gives ${back.searchParams.get('error')} at ${back.href.startsWith(CALLBACK)}`,
  );
  const first = (await post('code', oauth.exchange(flow))).json;
  await post('spent code', oauth.exchange(flow));
  await post('unknown grant', oauth.post('/oauth/token', { grant_type: 'password', client_id }));
  const { access_token: token, refresh_token } = (await post('refresh', oauth.refresh({ ...first, client_id }))).json;
  facts.push(`a token is ${first.token_type} for ${first.expires_in} s`);

  await post('tool', rpc(token, 'tools/call', { name: 'whoami', arguments: {} }));
  const unknownThread = { name: 'read_thread', arguments: { thread: 'none', reason: 'A test' } };
  await post('refused tool', rpc(token, 'tools/call', unknownThread));
  await post('tools for a session', rpc(session, 'tools/call', { name: 'whoami', arguments: {} }));
  for (const protocolVersion of OLDER_REVISIONS) {
    const params = { protocolVersion, capabilities: {}, clientInfo: { name: 'test', version: '1' } };
    const headers = { accept: 'application/json, text/event-stream' };
    const request = { session: token, headers, body: { jsonrpc: '2.0', id: 1, method: 'initialize', params } };
    const { text } = await post(`initialize ${protocolVersion}`, broker.call('POST', '/mcp', request));
    facts.push(`${protocolVersion} is spoken: ${text.includes(protocolVersion)}`);
  }
  await call('connections', 'GET', '/api/admin/sessions', { session });
  await post('revoke a connection', oauth.post('/oauth/revoke', { token: refresh_token, client_id }));
  const { headers } = await post('revoked connection', rpc(token, 'tools/list'));
  facts.push(/resource_metadata="[^"]+"/.exec(headers.get('www-authenticate'))[0]);

  const { open, confirm } = browsing(broker);
  for (const path of ['/admin', '/admin/users', '/admin/activity', '/admin/policy']) await open(admin, path);
  await open(session, '/account/activity');
  await confirm(admin, `/admin/users/${colleague.email}/offboard`);
  await call('the CLI', 'GET', '/extrasuite-auth.tgz');
  return facts;
}
