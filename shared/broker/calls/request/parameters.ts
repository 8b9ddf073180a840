import { Refusal } from '../../../protocol/errors.ts';
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import { type Parameter, parseType } from '../../../protocol/methods/description.ts';
import { FILE_PARAMETERS, type MethodSpec } from '../../../protocol/methods/methods.ts';
import { quote } from '../../../text/plain-text.ts';
import { nearestName, typeFault } from './body.ts';

/** Without these, Drive says that a file on a shared drive does not exist. */
const ON_BY_DEFAULT = ['supportsAllDrives', 'includeItemsFromAllDrives'];

/** Google refuses a longer URL. */
export const MAX_CHARACTERS = 16_000;

const refuse = (name: string, fault: string): Refusal => new Refusal('wrong_shape', `params.${name} ${fault}.`);

const tooLong = (): Refusal =>
  new Refusal('request_too_large', `params is over ${MAX_CHARACTERS} characters. Ask for less at a time.`);

/** The method's parameters as text, with links turned into ids and the defaults filled in. */
export function checkParameters(
  method: MethodSpec,
  given: Readonly<Record<string, unknown>>,
  email: string,
): Record<string, string | string[]> {
  const offered = new Map(Object.entries(method.parameters)).set('fields', { in: 'query', type: 'string' });
  if (method.downloads) offered.set('alt', { in: 'query', type: '(media)' });

  const checked: Record<string, string | string[]> = {};
  for (const [name, value] of Object.entries(given)) {
    const parameter = offered.get(name);
    if (!parameter) {
      const names = [...offered.keys()];
      const hint = `The nearest is ${nearestName(name, names)}. It takes ${names.join(', ')}`;
      throw new Refusal(
        'wrong_shape',
        `${method.id} has no parameter ${quote(name)} (params.${quote(name).slice(1, -1)}). ${hint}.`,
      );
    }
    if (Array.isArray(value) && value.length > MAX_CHARACTERS) throw tooLong();
    if (value !== null) checked[name] = valueOf(name, parameter, value);
  }
  if (offered.has('userId')) {
    if (!['me', email].includes(String(checked.userId ?? 'me').toLowerCase())) {
      throw refuse('userId', "must be me, or be left out. An agent reaches only its own user's mail");
    }
    checked.userId = 'me';
  }
  for (const [name, parameter] of offered) {
    if (ON_BY_DEFAULT.includes(name)) checked[name] ??= 'true';
    if (parameter?.required && checked[name] === undefined) throw refuse(name, `is required for ${method.id}`);
  }
  if (Object.values(checked).flat().join().length > MAX_CHARACTERS) throw tooLong();
  return checked;
}

function valueOf(name: string, parameter: Parameter, value: unknown): string | string[] {
  const type = parseType(parameter.type);
  if (type.kind === 'list') {
    const items: unknown[] = Array.isArray(value) ? value : [value];
    return items.flatMap((item) => valueOf(name, { ...parameter, type: type.of }, item));
  }
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'boolean') {
    throw refuse(name, 'must be one plain value');
  }
  // Beyond this a number has lost digits already.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) throw refuse(name, 'must be in quotes');
  const text = String(value);
  const isFlag = parameter.type === 'boolean' && /^(?:true|false)$/i.test(text);
  const fault = isFlag ? undefined : typeFault(parameter.type, text);
  if (fault) throw refuse(name, fault);
  if (!text.isWellFormed()) throw refuse(name, 'has half of a character');
  if (parameter.in === 'path' && /^\.{0,2}$/.test(text)) throw refuse(name, `cannot be ${quote(text)}`);
  if (!FILE_PARAMETERS.includes(name)) return isFlag ? text.toLowerCase() : text;
  return fileParameter(name, text);
}

/** The id, where a link was given. */
export function fileParameter(name: string, text: string): string {
  const id = fileIdOf(text);
  if (!id && /^\s*https?:\/\//i.test(text)) {
    throw refuse(
      name,
      "is a link that holds no file's id. Copy the address that the browser shows while editing the file",
    );
  }
  return id ?? text;
}
