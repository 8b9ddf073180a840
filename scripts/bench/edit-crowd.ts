// Eighty people edit a large document at once.
import { messageOf } from '../../shared/protocol/errors.ts';
import { documentFromMarkdown } from '../stand-in/editors/docs/import.ts';
import { tabsView } from '../stand-in/editors/docs/view.ts';
import { MIB } from './large-calls.ts';
import { AT_ONCE, peakOf } from './large.ts';
import { startReplay } from './replay.ts';
import { inTurns } from './result.ts';
import type { Measurement } from './rig.ts';
import { CHECKED, withSettings } from './set-ups.ts';
import { documentOf, editOneWord, personWith } from './tools.ts';

const ID = 'long-notes';
const JSON_MIB = 2;
const EDITED_OR_BUSY = /^Edited|^temporarily_unavailable/;

function ifBusy(error: unknown): string {
  if (/ 503 temporarily_unavailable/.test(messageOf(error))) return '';
  throw error;
}

const jsonBytes = (lines: number): number =>
  JSON.stringify(tabsView(documentFromMarkdown(documentOf(ID, lines).text, '\n'))).length;

export const editCrowd: Measurement = async (rig, size) => {
  const sessions: string[] = [];
  // Each is another person, since one person may not take all of the memory.
  for (let person = AT_ONCE; person > 0; person--) {
    const lines = person > 1 ? 1 : Math.ceil((1000 * JSON_MIB * MIB) / jsonBytes(1000));
    sessions.unshift(await personWith(rig, `person${person}@example.com`, [documentOf(ID, lines)]));
  }
  // The costliest shape of a reply holds the document twice.
  rig.stack.google.control({ replies: { result: 'both' } });
  const tools = ['docs.read_doc', 'docs.update_doc', 'drive.get_file_metadata', 'drive.get_file_permissions'] as const;
  const replay = await startReplay(rig.stack.google.url, tools);
  try {
    const target = await rig.launch('mcp', { setUp: withSettings(CHECKED, { GOOGLE_API_URL: replay.url }) });
    await editOneWord(target, sessions[0] ?? '', ID, 0);
    const wave = (): Promise<string[]> =>
      Promise.all(sessions.map((session) => editOneWord(target, session, ID, 0, EDITED_OR_BUSY).catch(ifBusy)));
    const started = performance.now();
    const texts = (await inTurns(size(3), [wave])).flat(2);
    const seconds = Math.round((performance.now() - started) / 1000 / size(3));
    const served = texts.filter((text) => text.startsWith('Edited')).length;
    return [
      await peakOf(
        `${AT_ONCE} edits at once of a document whose JSON is ${JSON_MIB} MiB`,
        target,
        `${served} of ${texts.length} served, and any others told to try again. A wave took ${seconds} s`,
      ),
    ];
  } finally {
    await replay.stop();
  }
};
