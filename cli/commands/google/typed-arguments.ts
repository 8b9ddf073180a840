// The NAME=VALUE words of `tool`, and of `call` with one of Google's tools.
import { existsSync } from 'node:fs';
import * as v from 'valibot';
import { messageOf } from '../../../shared/protocol/errors.ts';
import { MAX_CALL_BYTES } from '../../../shared/protocol/limits.ts';
import { quote } from '../../../shared/text/plain-text.ts';
import { decodeTextFile } from '../../../shared/text/text-file.ts';
import { tooLarge } from '../../client/calls/call.ts';
import { parseJson } from '../../client/json.ts';
import { readStart } from '../../client/net/chunks.ts';
import { usageError } from '../../invocation.ts';
import { note } from '../../terminal/output.ts';
import { isLegacyText, openInput, readJsonData } from '../../transfer/input.ts';
import { parsePair } from '../../typed-values.ts';

async function textIn(path: string): Promise<string> {
  const { bytes, ended } = await readStart(openInput(path).chunks, MAX_CALL_BYTES);
  if (!ended) throw tooLarge();
  try {
    const text = decodeTextFile(bytes);
    if (isLegacyText(bytes)) note(`${quote(path)} is not UTF-8, and was read as Windows-1252.`, 'yellow');
    return text;
  } catch (error) {
    throw usageError(`Cannot read ${quote(path)}: ${messageOf(error)}.`);
  }
}

/** A plain value never names a file, so that a script which passes on someone's text cannot be made to send one. */
async function argumentIn(word: string, taker: string): Promise<[name: string, value: unknown]> {
  const [, marked, mark, rest = ''] = /^\s*([\w.$-]+)([:@])=(.*)$/s.exec(word) ?? [];
  if (marked && mark === '@') return [marked, await textIn(rest)];
  if (marked) {
    const value = parseJson(rest);
    if (value === undefined)
      throw usageError(`${marked}:= takes JSON, not ${quote(rest)}. For text, write ${marked}=.`);
    return [marked, value];
  }
  const [name, value] = parsePair(word, taker);
  if (value.startsWith('@') && (value === '@-' || existsSync(value.slice(1)))) {
    throw usageError(
      `To send a file's text, write ${name}@=FILE. To send ${quote(value)} itself, write ${name}:=JSON.`,
    );
  }
  return [name, value];
}

/** `data` is the value of `-d`, a JSON object of further arguments. A name that is repeated makes a list. */
export async function argumentsIn(
  words: readonly string[],
  data: string | undefined,
  taker: string,
): Promise<Record<string, unknown>> {
  if (words.filter((word) => /^\s*[\w.$-]+@=-$/.test(word)).length + Number(data === '@-') > 1) {
    throw usageError('Only one argument can read standard input.');
  }
  const object = data === undefined ? {} : parseJson(await readJsonData(data, 'Text goes with NAME@=FILE.'));
  if (Array.isArray(object) || !v.is(v.looseObject({}), object))
    throw usageError('-d takes a JSON object of arguments.');
  const given = new Map<string, unknown[]>();
  for (const word of words) {
    const [name, value] = await argumentIn(word, taker);
    if (Object.hasOwn(object, name)) throw usageError(`${name} is also given in -d. Give it once.`);
    given.set(name, [...(given.get(name) ?? []), value]);
  }
  return { ...object, ...Object.fromEntries([...given].map(([name, all]) => [name, all.length > 1 ? all : all[0]])) };
}
