// What a failed run leaves behind. The seed repeats the faults but not the timing, so the cause must be found from this.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inProject } from '../../../scripts/paths.ts';
import { LOOKS_SECRET } from '../../support/leaks.ts';
import { SEED } from './run.ts';

const SECRETS = new RegExp(`(?:${LOOKS_SECRET.source})[\\w.-]*`, 'g');
const AROUND_MS = 3000;

const timeOf = (line) =>
  Number(/"at":(\d+)/.exec(line)?.[1] ?? Date.parse(/"time(?:stamp)?":"([^"]+)"/.exec(line)?.[1]));

/** Matches the lines about the call or the person that a broken promise names. */
function subjectOf(detail, calls) {
  const [reason, kind, number] = /\b(call|token|change) (\d+)/.exec(detail) ?? [];
  const call = kind === 'call' ? calls[number] : undefined;
  const email = call?.person.email ?? /\w+@example\.com/.exec(detail)?.[0];
  const traces = [
    reason,
    call && `words ${number}`,
    call && `A1:B${1000 + Number(number)}`,
    kind === 'change' && `sheet${number}`,
  ];
  const patternOf = (texts) => new RegExp(`\\b(?:${texts.filter(Boolean).join('|') || '(?!)'})\\b`);
  return { own: patternOf(reason ? traces : [email]), person: patternOf([email]) };
}

/** Writes a folder, and gives its path. */
export async function keepEvidence(run, calls, facts) {
  const folder = inProject('.cache', 'faults', `${run.name}-${SEED}-${Date.now()}`);
  mkdirSync(folder, { recursive: true });
  const write = (name, lines) =>
    writeFileSync(join(folder, name), `${lines.join('\n').replace(SECRETS, '[secret]')}\n`);
  const rows = await run.broker.docs('access_logs').catch((error) => [{ error: String(error) }]);
  const sources = {
    'requests-and-faults': run.journal,
    'google-calls': run.broker.google.calls.map((entry) => JSON.stringify(entry)),
    'audit-rows': rows.sort((a, b) => a.timestamp - b.timestamp).map((row) => JSON.stringify(row)),
    logs: run.broker.logs,
  };
  write('run.json', [
    JSON.stringify({ seed: SEED, setup: run.name, ...facts, broken: run.broken, tally: run.tally }, null, 2),
  ]);
  for (const [name, lines] of Object.entries(sources)) write(`${name}.jsonl`, lines);

  const cases = run.journal.filter((line) => line.includes('"broken":')).map((line) => JSON.parse(line));
  for (const [index, { at, broken, detail }] of cases.entries()) {
    const { own, person } = subjectOf(String(detail), calls);
    // A promise that is checked at the end was broken when its call was made.
    const times = run.journal.filter((line) => own.test(line) && !line.includes('"broken":')).map(timeOf);
    const isNear = (line) =>
      (times.length > 0 ? times : [at]).some((time) => Math.abs(timeOf(line) - time) <= AROUND_MS);
    const isGeneral = (line) => /^\{"at":\d+,"(?:fault|moved)"|"severity":"(?:WARNING|ERROR)"/.test(line);
    const isAround = (line) => (person.test(line) || isGeneral(line)) && (Number.isNaN(timeOf(line)) || isNear(line));
    const part = (title, keeps) =>
      Object.entries(sources).flatMap(([name, lines]) => ['', `# ${title}: ${name}`, ...lines.filter(keeps)]);
    write(`broken-${index + 1}.txt`, [
      broken,
      detail,
      ...part('Its own', (line) => own.test(line)),
      ...part('Around it', isAround),
    ]);
  }
  return folder;
}
