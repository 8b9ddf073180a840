// The arguments of one of Google's tools, as they will be sent. survey-call.ts holds them to the tool's schema.
import { Refusal } from '../../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../../protocol/methods/methods.ts';
import { SCHEMAS } from '../../../protocol/methods/schemas.ts';
import type { ToolSpec } from '../../../protocol/methods/tool-spec.ts';
import { type JsonObject, textOf } from './body.ts';
import { fileParameter, MAX_CHARACTERS } from './parameters.ts';

const refuse = (fault: string): Refusal => new Refusal('wrong_shape', `params.${fault}.`);

/** Moving mail there deletes it in 30 days. */
const NEVER_ADDED = /^\s*(?:TRASH|SPAM)\s*$/i;

const NAMES = [...FILE_PARAMETERS, 'calendarId', 'eventId', 'threadId', 'messageId', 'draftId', 'pageId', 'range'];

const CONTENTS = ['textContent', 'base64Content', 'content'];

/** A command line gives every value as text. */
function typed(type: string | undefined, value: unknown): unknown {
  if (type === 'boolean' && typeof value === 'string' && /^(?:true|false)$/i.test(value)) return /^t/i.test(value);
  return type === 'integer' && typeof value === 'string' && /^-?\d{1,15}$/.test(value) ? Number(value) : value;
}

export function toolArguments({ id }: ToolSpec, given: Readonly<JsonObject>): JsonObject {
  const schema = SCHEMAS.get(id) ?? {};
  const present = Object.entries(given).filter(([, value]) => value !== null && value !== undefined);
  const args = Object.fromEntries(present.map(([name, value]) => [name, typed(schema[name], value)]));
  const long = NAMES.find((name) => textOf(args[name]).length > MAX_CHARACTERS);
  if (long) throw new Refusal('request_too_large', `params.${long} is over ${MAX_CHARACTERS} characters. Check it.`);
  for (const name of FILE_PARAMETERS) {
    const value = args[name];
    if (typeof value === 'string') args[name] = fileParameter(name, value);
  }
  if ('excludeContentSnippets' in schema) {
    // A file's metadata would otherwise carry its content, past every rule about reading that file.
    delete args.snippetVerbosity;
    args.excludeContentSnippets = true;
  }
  const added = id === 'gmail.label_thread' ? 'labelIds' : 'addLabelIds';
  if ([args[added]].flat().some((label) => typeof label === 'string' && NEVER_ADDED.test(label))) {
    throw refuse(`${added} cannot hold TRASH or SPAM, because the broker deletes no mail. To archive it, remove INBOX`);
  }
  if (id === 'drive.create_file') {
    if (CONTENTS.filter((name) => args[name]).length > 1) throw refuse(`${CONTENTS.join(', ')}: give only one of them`);
    if (args.mimeType && args.contentMimeType && args.mimeType !== args.contentMimeType) {
      throw refuse('mimeType is the older name of contentMimeType. Give only one of them');
    }
  }
  return args;
}

/** The arguments that REST has in its URL, so that one check reads both. */
export function namesIn({ product }: ToolSpec, args: JsonObject): Record<string, string> {
  const named = NAMES.flatMap((name) =>
    typeof args[name] === 'string' && args[name] ? [[name, args[name]] as const] : [],
  );
  return { ...(product === 'calendar' && { calendarId: 'primary' }), ...Object.fromEntries(named) };
}
