// Drive's search language, the `q` of files.list.
import { requireScope } from '../workspace/access.ts';
import type { Call } from '../workspace/call.ts';
import { invalid } from '../workspace/refusal.ts';
import { textOf } from './conversion.ts';
import { type Drive, type DriveFile, ROLES } from './drive.ts';

type Test = (file: DriveFile) => boolean;

const bad = (): never => invalid('Invalid Value');

const COMPARISONS: Readonly<Record<string, (difference: number) => boolean>> = {
  '=': (difference) => difference === 0,
  '!=': (difference) => difference !== 0,
  '<': (difference) => difference < 0,
  '<=': (difference) => difference <= 0,
  '>': (difference) => difference > 0,
  '>=': (difference) => difference >= 0,
};

const unquoted = (token: string): string =>
  /^(['"]).*\1$/s.test(token) ? token.slice(1, -1).replace(/\\(.)/gs, '$1') : bad();

/** Drive matches from the start of a word: `bud` finds "Quarterly budget", and `get` does not. */
function hasWord(text: string, start: string): boolean {
  const escaped = start.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  return new RegExp(`${/^[a-z\d]/i.test(start) ? '(?<![a-z\\d])' : ''}${escaped}`, 'iu').test(text);
}

function membership(value: string, collection: string, drive: Drive, { caller }: Call): Test {
  if (collection === 'parents') return ({ parents = [] }) => (parents[0] ?? 'root') === value;
  const least = ROLES.findIndex((role) => /^(owner|writer|reader)s$/.test(collection) && `${role}s` === collection);
  if (least < 0) bad();
  const address = value === 'me' ? caller : value.toLowerCase();
  return (file) =>
    drive.membersOf(file).some((one) => one.emailAddress === address && ROLES.indexOf(one.role) >= least);
}

function comparison(field: string, operator: string, token: string, call: Call): Test {
  const equality = (test: Test): Test => (operator === '=' ? test : operator === '!=' ? (file) => !test(file) : bad());
  if (field === 'trashed' || field === 'starred') {
    if (!/^(true|false)$/i.test(token)) bad();
    return equality((file) => String(file[field] ?? false) === token.toLowerCase());
  }
  const value = unquoted(token);
  if (field === 'name' || field === 'mimeType') {
    return operator === 'contains' ? (file) => hasWord(file[field], value) : equality((file) => file[field] === value);
  }
  if (field === 'fullText' && operator === 'contains') {
    requireScope(call.scopes, ['drive', 'drive.file', 'drive.readonly']);
    const words = (value.match(/"[^"]+"|[^\s"]+/g) ?? []).map((word) => word.replaceAll('"', ''));
    return (file) => {
      const text = `${file.name}\n${file.description ?? ''}\n${textOf(file)}`;
      return words.every((word) => hasWord(text, word));
    };
  }
  if (field !== 'modifiedTime' && field !== 'createdTime') return bad();
  const time = Date.parse(/T[\d:.]+$/.test(value) ? `${value}Z` : value);
  const holds = (Number.isNaN(time) ? undefined : COMPARISONS[operator]) ?? bad();
  return (file) => holds(Date.parse(file[field]) - time);
}

export function parseQuery(query: string, drive: Drive, call: Call): Test {
  const tokens = query.match(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[<>!]=|\w+|\S/gs) ?? [];
  const next = (): string => tokens.shift() ?? bad();
  const take = (word: string): boolean => tokens[0]?.toLowerCase() === word && Boolean(next());

  function term(): Test {
    if (take('not')) {
      const test = term();
      return (file) => !test(file);
    }
    if (take('(')) {
      const test = either();
      return take(')') ? test : bad();
    }
    if (take('sharedwithme')) {
      const wanted = !take('=') || next() === 'true';
      const owned = membership('me', 'owners', drive, call);
      return (file) => owned(file) !== wanted;
    }
    const first = next();
    return take('in') ? membership(unquoted(first), next(), drive, call) : comparison(first, next(), next(), call);
  }
  function both(): Test {
    const tests = [term()];
    while (take('and')) tests.push(term());
    return (file) => tests.every((test) => test(file));
  }
  function either(): Test {
    const tests = [both()];
    while (take('or')) tests.push(both());
    return (file) => tests.some((test) => test(file));
  }

  if (tokens.length === 0) return () => true;
  const test = either();
  return tokens.length > 0 ? bad() : test;
}
