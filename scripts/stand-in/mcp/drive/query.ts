// The language of `search_files`. It has the grammar of REST's `q`, and other terms.
import { type DriveFile, ROLES } from '../../drive/drive.ts';
import { parseQuery } from '../../drive/query.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { ToolCall } from '../tool.ts';
import { externalityOf, visibilityOf } from './file-view.ts';
import { ownerOf } from './reach.ts';

export type Test = (file: DriveFile) => boolean;

const VISIBILITIES: Readonly<Record<string, RegExp>> = {
  anyoneWithLink: /^UNLISTED$/,
  anyoneCanFind: /^PUBLIC$/,
  anyone: /^(UNLISTED|PUBLIC)$/,
  domainWithLink: /^UNLISTED_TO_DOMAIN$/,
  domainCanFind: /^PUBLIC_TO_DOMAIN$/,
  domain: /_TO_DOMAIN$/,
  limited: /^PRIVATE$/,
};

/** The stand-in keeps no time of viewing, and takes the last change for it. */
const REST_NAMES = new Map(
  Object.entries({
    ...{ title: 'name', mimeType: 'mimeType', fullText: 'fullText', starred: 'starred', trashed: 'trashed' },
    ...{ modifiedTime: 'modifiedTime', viewedByMeTime: 'modifiedTime', createdTime: 'createdTime' },
  }),
);

const unsupported = (what: string): never => invalid(`Invalid query: ${what} is not supported.`);

const unquoted = (token: string): string =>
  /^'.*'$/s.test(token) ? token.slice(1, -1).replace(/\\(.)/gs, '$1') : unsupported(`${token}, not in single quotes,`);

/** Every term is three tokens. `and` binds more tightly than `or`. */
function parseTerms(query: string, termOf: (first: string, operator: string, last: string) => Test): Test {
  const tokens = query.match(/'(?:[^'\\]|\\.)*'|[<>!]=|\w+|\S/gs) ?? [];
  const next = (): string => tokens.shift() ?? invalid('Invalid query: it ends too early.');
  const skip = (word: string): boolean => tokens[0]?.toLowerCase() === word && Boolean(next());
  function joined(word: 'and' | 'or'): Test {
    const parts: Test[] = [];
    do parts.push(word === 'or' ? joined('and') : single());
    while (skip(word));
    return (file) => parts[word === 'or' ? 'some' : 'every']((part) => part(file));
  }
  function single(): Test {
    const negated = skip('not');
    const inner = negated ? single() : skip('(') ? bracketed() : termOf(next(), next(), next());
    return (file) => inner(file) !== negated;
  }
  function bracketed(): Test {
    const inner = joined('or');
    return skip(')') ? inner : invalid('Invalid query: a bracket is not closed.');
  }
  const whole = tokens.length > 0 ? joined('or') : (): boolean => true;
  return tokens.length > 0 ? invalid(`Invalid query at ${next()}.`) : whole;
}

function membership(call: ToolCall, value: string, collection: string): Test {
  const { drive } = call.company;
  if (collection === 'ancestors') {
    return (file) => {
      const above = new Set([file.parents?.[0] ?? 'root']);
      for (const id of above) above.add(drive.files.get(id)?.parents?.[0] ?? 'root');
      return above.has(value);
    };
  }
  if (collection === 'folderProperties')
    return /^sync(edComputer|Folder)$/.test(value) ? () => false : unsupported(value);
  if (collection !== 'readers' && collection !== 'writers') return unsupported(`in ${collection}`);
  const least = ROLES.indexOf(collection === 'readers' ? 'reader' : 'writer');
  const address = value === 'me' ? call.caller : value.toLowerCase();
  return (file) =>
    drive.membersOf(file).some((one) => one.emailAddress === address && ROLES.indexOf(one.role) >= least);
}

function equality(call: ToolCall, field: string, token: string): Test {
  const isOwn = (file: DriveFile): boolean => ownerOf(file) === call.caller;
  if (field === 'sharedWithMe')
    return /^(true|false)$/.test(token) ? (file) => String(!isOwn(file)) === token : unsupported(token);
  const value = unquoted(token);
  const address = value === 'me' ? call.caller : value.toLowerCase();
  switch (field) {
    case 'parentId':
      return ({ parents }) => (parents?.[0] ?? 'root') === value;
    case 'owner':
    case 'creator':
      return (file) => ownerOf(file) === address;
    case 'sharedFrom':
      return (file) => ownerOf(file) === address && !isOwn(file);
    case 'sharedTo': {
      const isMember = membership(call, value, 'readers');
      return (file) => ownerOf(file) !== address && isMember(file);
    }
    case 'visibility': {
      if (value === 'external') return (file) => externalityOf(call, file) === 'SHARED_EXTERNALLY';
      const pattern = (Object.hasOwn(VISIBILITIES, value) && VISIBILITIES[value]) || unsupported(value);
      return (file) => pattern.test(visibilityOf(call, file));
    }
    case 'followUp':
      return invalid('Invalid query: the stand-in cannot search by followUp.');
    default:
      return unsupported(`the field ${field}`);
  }
}

/** What is in the trash is left out unless the query speaks of it. */
export function parseFileQuery(query: string, call: ToolCall): Test {
  let namesTrash = false;
  const test = parseTerms(query, (first, operator, last): Test => {
    if (operator === 'in') return membership(call, unquoted(first), last);
    namesTrash ||= first === 'trashed';
    const restName = REST_NAMES.get(first);
    if (restName) return parseQuery(`${restName} ${operator} ${last}`, call.company.drive, call);
    const equals = equality(call, first, last);
    return operator === '='
      ? equals
      : operator === '!='
        ? (file) => !equals(file)
        : unsupported(`${first} ${operator}`);
  });
  return (file) => (namesTrash || !file.trashed) && test(file);
}
