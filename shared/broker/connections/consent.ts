// What a user can allow a client, and the code that records it.
import { ALL_COMMANDS, type AnyCommand, commandSpec, familyOf } from '../../protocol/commands.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import type { Settings } from '../../settings/settings.ts';
import { connectionCodes } from '../../store/connections.ts';
import { scopesFor } from '../policy/choose-scopes.ts';
import type { RequestBroker } from '../broker.ts';
import type { SignedIn } from '../sign-in/login.ts';
import type { Client } from './clients.ts';

const CODE_LIFETIME = 2 * MINUTE;

/** A request for a code, whose client and redirect address have been checked. */
export interface Authorization {
  readonly client: Client;
  readonly redirectUri: string;
  readonly challenge: string;
}

/** The box on the consent page that allows a command: `sheet.read` or `sheet.write`. */
const boxOf = (command: AnyCommand): string => `${familyOf(command)}.${commandSpec(command).access}`;

export const usableCommands = (settings: Settings): AnyCommand[] =>
  ALL_COMMANDS.filter((command) => scopesFor(settings, command).length > 0);

/** Leaves out what the delegation settings refuse. The policy is asked at each call. */
export const boxesOnOffer = (settings: Settings): string[] => [...new Set(usableCommands(settings).map(boxOf))];

export function commandsOfBoxes(settings: Settings, ticked: readonly string[]): AnyCommand[] {
  return usableCommands(settings).filter(
    // gmail.reply may read any thread, which someone who allowed only drafts does not expect.
    (command) => ticked.includes(boxOf(command)) && (command !== 'gmail.reply' || ticked.includes('gmail.read')),
  );
}

export async function issueConnectionCode(
  broker: RequestBroker,
  { email, epoch }: SignedIn,
  { client: { client_id, client_name }, redirectUri, challenge }: Authorization,
  commands: AnyCommand[],
): Promise<string> {
  const code = randomSecret();
  await broker.store.commit([
    connectionCodes.create(sha256Hex(code), {
      email,
      epoch,
      code_challenge: challenge,
      redirect_uri: redirectUri,
      connection: { client_id, client_name, commands },
      expires_at: after(broker.now(), CODE_LIFETIME),
    }),
  ]);
  return code;
}
