import * as v from 'valibot';
import { isObject } from '../../broker/calls/request/body.ts';
import { Refusal } from '../../protocol/errors.ts';
import type { Agent } from '../agent.ts';
import { parseFile } from '../files/file-link.ts';
import { flag } from '../files/flag.ts';
import { unlessOffice } from '../files/office.ts';
import { perform } from '../long-work/perform.ts';
import { asData, lines } from '../pages.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { Keeper } from '../undo/keep.ts';
import type { Edit } from './edits/plan.ts';
import { changeDocument, type DocumentCall, fetchDocument } from './google-docs.ts';
import { type Digests, namesSuggestion, outcomeOf } from './suggestions.ts';

const MAX_EDITS = 100;
const MAX_LINES = 2000;
const MAX_CHARACTERS = 100_000;
/** For each mark in a line, the parser may visit every other mark and every character. This many take about 0.1 s. */
const MAX_EFFORT = 10_000_000;
/** A table of tiny cells takes this long to work out. */
const WORST_MS_PER_CHARACTER = 0.025;

const EDIT = {
  old: text('Text as read_file gives it. It must occur once. Empty adds new at the end.', MAX_CHARACTERS),
  new: text('Markdown. Each line is a paragraph.', MAX_CHARACTERS),
  section: v.optional(text('A heading. Looks only under it, and adds at its end.')),
};

const OneEdit = v.pipe(
  v.unknown(),
  // Some models send null for what they leave out.
  v.transform((given): unknown =>
    isObject(given) ? { ...given, old: given.old ?? '', section: given.section ?? undefined } : given,
  ),
  v.check(
    (given) => isObject(given) && 'new' in given && Object.keys(given).every((key) => Object.hasOwn(EDIT, key)),
    'must have old and new, and may have section',
  ),
  v.strictObject(EDIT),
);

const sizeOf = (edits: readonly Edit[]): number =>
  edits.reduce((sum, edit) => sum + edit.old.length + edit.new.length, 0);

function checkSize(edits: readonly Edit[]): void {
  if (sizeOf(edits) > MAX_CHARACTERS)
    throw invalid(`edits hold over ${MAX_CHARACTERS} characters. Send them in several calls.`);
  const added = edits.flatMap((edit) => edit.new.match(/[^\n]+/g) ?? []);
  if (added.length > MAX_LINES) throw invalid(`edits hold over ${MAX_LINES} lines. Send them in several calls.`);
  const effort = added.reduce((sum, line) => {
    const marks = line.match(/_{3,}|[*_~`[<\\!]| {20}/g)?.length ?? 0;
    return sum + marks * (20 * marks + line.length);
  }, 0);
  if (effort > MAX_EFFORT) throw invalid('A line of new is too long for its many marks. Split it into paragraphs.');
}

const OUTCOMES = {
  suggested: 'Suggested the change. Once someone accepts it, the text reads:',
  edited: 'Google ignored suggest and EDITED the document. Tell the user. The text now reads:',
  unknown:
    'Google took the change, but we could not confirm that it is a suggestion and no edit. Do not repeat it: ask the user to look. With the change, the text reads:',
};

async function checkSuggestion(agent: Agent, call: DocumentCall, reply: unknown, before: Digests): Promise<string> {
  if (namesSuggestion(reply)) return OUTCOMES.suggested;
  try {
    const { DIGESTING } = await import('./work.ts');
    const now = await fetchDocument(agent, call);
    return OUTCOMES[outcomeOf(before, await perform(DIGESTING, { reply: now.reply }, now.load))];
  } catch (error) {
    // The write is done, so an error here would invite a second.
    if (error instanceof Refusal) return OUTCOMES.unknown;
    throw error;
  }
}

export const editDocument = defineTool(
  {
    name: 'edit_document',
    title: 'Edit a document',
    description:
      "Replaces, removes or adds text in a Google document, in the link's tab or in all. Handles headings, bold, links, lists and tables. The rest keeps its style. All edits are made, or none. Shows the changed text.",
    effect: 'changes',
    methods: ['docs.update_doc'],
    takes: {
      file: text("The document's link, as the user pasted it, or its id."),
      edits: v.pipe(
        v.array(OneEdit, 'must be a list of edits, each with old and new'),
        v.check((edits) => edits.length > 0 && edits.length <= MAX_EDITS, `must hold 1 to ${MAX_EDITS} edits`),
      ),
      suggest: flag('Make suggestions, not edits.'),
      reason: REASON,
    },
  },
  async (agent, { file: given, edits, suggest = false, reason }) => {
    const file = parseFile(given);
    if (file.kind && file.kind !== 'document') {
      throw invalid(
        `That link is to a ${file.kind}. Use ${file.kind === 'spreadsheet' ? 'write_cells' : 'google_write'}.`,
      );
    }
    checkSize(edits);
    const call = { id: file.id, reason, suggest };
    const keeper = await Keeper.of(agent, 'edit_document');
    const { PLANNING_EDITS } = await import('./work.ts');
    const Plan = PLANNING_EDITS.output;
    const workOut = async (): Promise<v.InferOutput<typeof Plan>> => {
      // An undo must know which text has comments.
      const how = { comments: !!keeper && !suggest, beforeWrite: true } as const;
      const { reply, load } = await unlessOffice(file.id, () => fetchDocument(agent, call, how));
      const input = { reply, id: file.id, tab: file.tab, edits, suggest, withUndo: !!keeper };
      return perform(PLANNING_EDITS, input, {
        ...load,
        worstMs: load.worstMs + WORST_MS_PER_CHARACTER * sizeOf(edits),
      });
    };
    const { plan, reply } = await changeDocument(
      agent,
      call,
      Plan,
      workOut,
      keeper && ((lost, { undo }) => keeper.stopped(lost, undo)),
    );
    if (plan.requests.length === 0) return 'Nothing was changed: the document already reads that way.';
    const outcome = plan.before
      ? await checkSuggestion(agent, call, reply, plan.before)
      : 'Edited. The text now reads:';
    const said = lines(
      outcome,
      plan.passage ? asData(plan.passage) : '(nothing)',
      plan.lostNumber !== undefined &&
        `Google starts a new list at 1, so the item that you numbered ${plan.lostNumber} may read 1. To keep a number, write it as plain text: ${plan.lostNumber}\\.`,
    );
    return keeper ? keeper.done(said, plan.undo) : said;
  },
);
