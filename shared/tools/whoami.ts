import * as v from 'valibot';
import { agentAccountOf } from '../broker/callers/authenticate.ts';
import { CALL_IDS } from '../protocol/methods/offered-tools.ts';
import { phraseFor } from '../protocol/methods/phrases.ts';
import type { Effect } from '../settings/policy.ts';
import { isReachable } from '../settings/upstream.ts';
import { lines } from './pages.ts';
import { bestEffect } from './reach.ts';
import { defineTool, text } from './tool.ts';

/** For a tool that calls nothing. Models give a reason to every tool once most ask for one. */
export const UNUSED_REASON = v.optional(text('Not needed.'));

export const whoami = defineTool(
  {
    name: 'whoami',
    title: 'Who is signed in',
    description: 'Gives the user, how files are reached, and what this connection is allowed to do.',
    restDescription:
      'Gives the user, the address that files must be shared with, and what this connection is allowed to do.',
    effect: 'reads',
    takes: { reason: UNUSED_REASON },
  },
  async (agent) => {
    const { broker, caller } = agent;
    const effects = CALL_IDS.filter((method) => isReachable(broker.settings, method)).map((method) => ({
      method,
      effect: bestEffect(agent, method),
    }));
    function listed(heading: string, wanted: Effect): string {
      const phrases = new Set(effects.filter(({ effect }) => effect === wanted).map(({ method }) => phraseFor(method)));
      return phrases.size > 0 ? `${heading}: ${[...phrases].join('; ')}.` : '';
    }
    return lines(
      `User: ${caller.email}`,
      broker.settings.FILE_ACCESS === 'granted'
        ? 'You act as the user, and reach only the files and folders that they have granted. Using any other file asks them for it, and so does ask_for_files.'
        : lines(
            `Share files with: ${await agentAccountOf(broker, caller)}`,
            'You can read and edit only the files that are shared with that address. Mail, calendar, contacts, scripts, and creating or sharing a file act as the user.',
          ),
      listed('Allowed', 'allow'),
      listed("Needs the user's approval", 'ask'),
      listed('Not allowed', 'deny'),
      caller.restriction?.files && `Only these files: ${caller.restriction.files.join(', ')}`,
      broker.policy?.rules.some((rule) => rule.files) && "The organization's policy treats some files differently.",
      'A write that reaches outside the organization can wait for approval. Nothing sends mail or deletes a file.',
    );
  },
);
