import { before } from 'node:test';
import { dataOf, usingMcp } from './mcp.ts';
import { useBroker } from './stack.ts';

export const UPSTREAMS = ['rest', 'mcp'];

export const link = (kind, id, rest = '') => `https://docs.google.com/${kind}/d/${id}/edit${rest}`;

/** A broker for the enclosing `describe`, and the file tools as one signed-in user has them. */
export function useFileTools(settings, policy = undefined) {
  const broker = useBroker({ settings: { AGENT_ACCESS: 'calls,mcp', ...settings }, policy });
  const mcp = usingMcp(broker);
  const tools = {
    broker,
    session: undefined,
    add: (...files) => broker.google.control({ files }),
    use: (name, input) => mcp.use(tools.session, name, input),
    fails: (name, input) => mcp.fails(tools.session, name, input),
    rpc: (method, params) => mcp.rpc(tools.session, method, params),
    pages: (input) => mcp.pages(tools.session, 'read_file', input),
    read: async (file, more = {}) => dataOf(await tools.use('read_file', { file, ...more })),
    /** The Workspace methods that the stand-in receives during `work`, and what `work` gives. */
    async counted(work) {
      const earlier = broker.google.calls.length;
      const result = await work();
      const methods = broker.google.calls.slice(earlier).map(({ method }) => method);
      return { result, requests: methods.filter((method) => /^(drive|docs|sheets|slides)\./.test(method)) };
    },
  };
  before(async () => void (tools.session = await broker.signIn()));
  return tools;
}
