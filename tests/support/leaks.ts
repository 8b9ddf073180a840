// Finds secrets, and the content of mails and files, in what a broker logged and audited.
import { Directory } from '../../scripts/stand-in/directory.ts';
import { plainTextOf } from '../../scripts/stand-in/editors/docs/export.ts';
import { Company } from '../../scripts/stand-in/workspace/company.ts';

// Session tokens, codes, states, browser ids and refresh tokens are 43 characters of base64url, and an MCP access token
// ends in as many. Cookies hold a JWT.
export const LOOKS_SECRET = /(?<![\w-])[\w-]{43}(?![\w-])|ya29\.|eyJ[\w-]{10}/;

/** The id of one date of a series can be 43 characters long too. */
const DATE_OF_SERIES = /[0-9a-v]{26}_\d{8}T\d{6}Z/g;

/** A row also holds what a test made up, such as one letter 43 times. A random secret has many different ones. */
const holdsSecret = (text) =>
  [...text.replace(DATE_OF_SERIES, '').matchAll(new RegExp(LOOKS_SECRET, 'g'))].some(
    ([found]) => found.length < 43 || new Set(found).size > 16,
  );

const [SHORTEST, LONGEST] = [12, 40];
const READ_OF_EACH = 16 * 1024;

/**
 * The phrases in JSON, MIME or plain text. A phrase has two words or more, which no id, address or URL has, and it ends
 * where JSON would escape something, so that it reads the same in a log line.
 */
function phrasesIn(whole) {
  const text = whole.slice(0, READ_OF_EACH);
  const encoded = [...text.matchAll(/"(?:raw|base64)":"([\w+/-]+)/g)];
  return [text, ...encoded.map(([, base64]) => Buffer.from(base64, 'base64').toString())]
    .flatMap((part) => part.split(/\\[nrt]|["\\\r\n\t()<>]/))
    .map((piece) => piece.replace(/^(?:Subject:|#+) /, '').trim())
    .filter((piece) => piece.length >= SHORTEST && /\p{L} \p{L}/u.test(piece))
    .map((piece) => piece.slice(0, LONGEST));
}

function textsIn(value) {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return [value.toString()];
  if (typeof value !== 'object' || value === null) return [];
  return (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap(textsIn);
}

function sampleTexts() {
  const company = new Company('example.com', new Directory());
  const owner = 'owner@example.com';
  const documents = [...company.drive.files.values()].map(({ document }) => plainTextOf(document));
  return textsIn([documents, company.drive.files, company.mailboxOf(owner), company.calendarOf(owner)]);
}

/** Returns a function that gives a phrase which a text holds, in time that grows with the text alone. */
function finderOf(texts) {
  const phrases = new Set(texts.flatMap(phrasesIn));
  const starts = new Set([...phrases].map((phrase) => phrase.slice(0, SHORTEST)));
  return (text) => {
    for (let at = 0; at <= text.length - SHORTEST; at++) {
      if (!starts.has(text.slice(at, at + SHORTEST))) continue;
      for (let end = at + SHORTEST; end <= at + LONGEST; end++) {
        if (phrases.has(text.slice(at, end))) return text.slice(at, end);
      }
    }
    return undefined;
  };
}

/** On purpose, a row keeps the names of files and recipients, and what an agent or a client said of itself. */
function withoutClaims(row) {
  const claims = { reason: '', label: '', files: [], file_names: [], recipients: [] };
  const isOfCall = row.method !== undefined;
  if (isOfCall) return { ...row, ...claims };
  const isAnswerToCall = row.command_type?.startsWith?.('approval.') && row.command_context?.command?.split('.')[2];
  return { ...row, ...claims, command_context: isAnswerToCall && { ...row.command_context, reason: '' } };
}

/** `contents` are the texts, beyond the sample company's, that went to Google or were kept there. */
export function leaksIn({ logs, rows, contents }) {
  const phraseIn = finderOf([...sampleTexts(), ...contents]);
  const leaks = [];
  function search(where, hasSecret, text, textForContent = text) {
    const phrase = textForContent.includes(' ') && phraseIn(textForContent);
    if (hasSecret) leaks.push(`${where} looks like it holds a secret: ${text.slice(0, 1000)}`);
    if (phrase) leaks.push(`${where} holds the content "${phrase}": ${text.slice(0, 1000)}`);
  }
  for (const line of logs) search('A log line', LOOKS_SECRET.test(line), line);
  for (const row of rows) {
    const text = JSON.stringify(row);
    search('An audit row', holdsSecret(text), text, JSON.stringify(withoutClaims(row)));
  }
  return leaks;
}
