import { html } from '../../text/html.ts';
import { copyable, message } from '../../text/page.ts';
import type { Reply } from '../../http/messages.ts';
import { address, form, pageReply } from './parts.ts';

export function codePage(email: string, code: string): Reply {
  const body = html`<p>Paste this code into the terminal where you started signing in. It works once, for 2 minutes.</p>
${copyable('auth-code', code)}
<p class="warning"><strong>Never give this code to anyone else.</strong> Whoever has it can act as ${address(email)}. If someone sent you here, close this page.</p>`;
  return pageReply(message('Your sign-in code', body));
}

export function noticePage(email: string, notice: string, token: string, port: number | undefined): Reply {
  const buttons = html`<div class="actions"><button class="primary" name="answer" value="accept">Accept and continue</button><button name="answer" value="decline">Decline</button></div>`;
  const body = html`${notice.split(/[\r\n]+/).map((paragraph) => html`<p>${paragraph}</p>`)}
<p class="soft">You are signing in as ${address(email)}.</p>
${form('/api/token/auth', token, buttons)}`;
  return pageReply({
    ...message('Before you continue', body),
    formTarget: port === undefined ? undefined : `http://localhost:${port}`,
  });
}

export function welcomePage(): Reply {
  const body = html`<p>Let your AI agent work in Google Workspace. Sign in with your work account to set it up, approve its requests, and see what it has done.</p>
<div class="actions"><a class="button primary" href="/api/token/auth?next=/">Sign in</a></div>`;
  return pageReply(message('Your AI agent', body));
}
