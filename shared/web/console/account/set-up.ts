import type { Settings } from '../../../settings/settings.ts';
import { type Html, html } from '../../../text/html.ts';
import { type McpSetup, mcpSetup, mcpUrl } from '../../../text/mcp-setup.ts';
import { copyable } from '../../../text/page.ts';
import { row, rows } from '../components.ts';

export function setUp({ SERVER_URL: url, AGENT_ACCESS: access }: Settings): Html {
  const way = (title: string, hint: string, content: Html): Html =>
    row(undefined, html`<h3>${title}</h3><small>${hint}</small>${content}`);
  const terminal = html`<ol class="steps">
<li><p>Install the command. It needs Node.js 26 or later.</p>${copyable('install-command', `npm install -g ${url}/extrasuite-auth.tgz`)}</li>
<li><p>Sign in. A browser window opens.</p>${copyable('login-command', `extrasuite-auth login --server ${url}`)}</li></ol>`;
  const clients = html`<p>Add this URL to your client, and sign in when it asks. There is nothing to install.</p>${copyable('mcp-url', mcpUrl(url))}
<dl class="clients">${mcpSetup(url).map(client)}</dl>`;
  return rows([
    ...(access.includes('mcp')
      ? [way('Connect an AI client', 'For chat apps and editors that speak MCP', clients)]
      : []),
    way('Sign in from a terminal', 'For coding agents and scripts', terminal),
  ]);
}

function client({ client: name, kind, text }: McpSetup, index: number): Html {
  const how = {
    steps: html`<span class="soft">${text}</span>`,
    link: html`<a class="button" href="${text}">Add to ${name}</a>`,
    command: copyable(`mcp-command-${index}`, text),
  };
  return html`<dt>${name}</dt><dd>${how[kind]}</dd>`;
}
