// The start of every deployed bundle.
import { subscribe } from 'node:diagnostics_channel';
import domain from 'node:domain';
import { IncomingMessage } from 'node:http';
import { http } from '@google-cloud/functions-framework';
import * as v from 'valibot';
import { directoryFaults } from '../settings/directory.ts';
import { readPolicySetting } from '../settings/policy-file.ts';
import { checkSettings, faultList, type SettingsNeeds } from '../settings/settings.ts';
import type { Route } from './messages.ts';
import { holdBack } from './request/hold-back.ts';
import { listener } from './listener.ts';
import { createLog, logLine } from './log.ts';
import type { Endpoint, Instance } from './endpoint.ts';

const RequestStart = v.object({ request: v.instance(IncomingMessage) });

const write = (line: string): void => void process.stdout.write(`${line}\n`);

/** A function that cannot start makes its deployment fail, and the previous revision goes on serving. */
function refuseToStart(message: string): never {
  process.stderr.write(`${logLine('critical', 'cannot_start', { message })}\n`);
  process.exit(1);
}

/**
 * The framework runs each request in a new `domain`. Once one has been made, Node calls a hook for every promise and
 * socket, which costs a quarter of the CPU. The listener answers every failure itself, so a domain has nothing to catch.
 */
export function doWithoutDomains(): void {
  Object.assign(domain, { create: () => ({ on() {}, run: (work: () => void) => work() }) });
}

export function serve(entryPoint: string, route: Route, needs: SettingsNeeds, endpoint: Endpoint<Instance>): void {
  const { settings, faults, notes } = checkSettings(process.env, needs);
  const { policy, faults: policyFaults } = readPolicySetting(process.env.POLICY_FILE?.trim());
  const allFaults = [...faults, ...policyFaults, ...directoryFaults(policy, process.env.DIRECTORY_CUSTOMER_ID)];
  if (!settings || allFaults.length > 0) refuseToStart(faultList('The settings', allFaults));

  const instance: Instance = { route, settings, policy, now: () => new Date(), write };
  for (const message of notes) createLog(instance)('info', 'setting_not_used', { message });
  subscribe('http.server.request.start', (start) => holdBack(v.parse(RequestStart, start).request));
  doWithoutDomains();
  http(entryPoint, listener(instance, endpoint(instance)));
}
