import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import type { Agent } from '../agent.ts';
import { perform } from '../long-work/perform.ts';
import { lines } from '../pages.ts';
import { READING_TABLE } from '../sheets/given-table.ts';
import { sheetsOf } from '../sheets/sheets.ts';
import { addDrafts } from '../slides/add-slides.ts';
import { draftsOf } from '../slides/markdown.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { McpFile } from './drive.ts';
import { mimeTypeOf, parseFile } from './file-link.ts';
import { accountToShareWith, mayShareOwnFiles, sharing } from './sharing.ts';

const KINDS = ['document', 'spreadsheet', 'presentation', 'folder'] as const;
type NewKind = (typeof KINDS)[number];

const MAX_CONTENT_CHARACTERS = 300_000;
/** Short rows of uneven width take this long to read. */
const WORST_MS_PER_CHARACTER = 0.004;

interface Making {
  /** The arguments that give Google's tool the content. */
  readonly upload: { readonly contentMimeType: string; readonly textContent?: string };
  readonly notes?: readonly string[];
  /** What an upload cannot do, and so needs access to the new file. */
  readonly finish?: {
    run(agent: Agent, id: string, reason: string): Promise<unknown>;
    /** What is missing without it, and how to do it later. */
    readonly undone: string;
  };
}

async function spreadsheetFrom(content: string): Promise<Making> {
  const { csv, notes, codes } = await perform(READING_TABLE, content, {
    worstMs: WORST_MS_PER_CHARACTER * content.length,
  });
  const upload = { contentMimeType: 'text/csv', textContent: csv };
  if (!codes) return { upload, notes };
  const { example, values } = codes;
  const finish: Making['finish'] = {
    run: (agent, id, reason) => sheetsOf(agent, id, reason).write({ range: 'A1', values, asText: true }),
    undone: `Sheets has taken codes such as ${quote(example)} for numbers or dates. Write them again with write_cells and as_text.`,
  };
  return { upload, notes, finish };
}

/** Content is checked here, before anything is made. */
async function makingOf(kind: NewKind, content: string): Promise<Making> {
  const empty = { contentMimeType: mimeTypeOf(kind) };
  if (!content.trim()) return { upload: empty };
  if (kind === 'folder') throw invalid('A folder takes no content. Make it, then give its link as folder.');
  if (kind === 'document') return { upload: { contentMimeType: 'text/markdown', textContent: content } };
  if (kind === 'spreadsheet') return spreadsheetFrom(content);
  const drafts = await draftsOf(content);
  const finish: Making['finish'] = {
    run: (agent, id, reason) => addDrafts(agent, id, drafts, reason),
    undone: 'It has none of the slides yet. Give the same content to add_slides.',
  };
  return {
    upload: empty,
    finish,
    notes: [
      'A presentation opens with a title slide. It holds the first heading if at most two plain lines follow that, and else the title.',
    ],
  };
}

/** Why it failed, or ''. The file exists by now, so an error would make the model create it again. */
async function failureOf(work: () => Promise<unknown>): Promise<string> {
  try {
    await work();
    return '';
  } catch (error) {
    if (!(error instanceof Refusal) || error.fault === 'approval_required') throw error;
    return error.message;
  }
}

async function shareWith(agent: Agent, account: string, id: string, reason: string): Promise<boolean> {
  if (!mayShareOwnFiles(agent)) return false;
  return !(await failureOf(() => agent.write(v.unknown(), { ...sharing(id, account), reason })));
}

const Made = v.object({ id: v.string(), link: v.string() });

export const createFile = defineTool(
  {
    name: 'create_file',
    title: 'Create a file',
    description:
      "Makes a Google document, spreadsheet, presentation or folder in the user's Drive, and gives its link.",
    effect: 'adds',
    methods: ['drive.create_file'],
    takes: {
      title: v.pipe(
        text('Its name.', 500),
        v.check((title) => title.trim() !== '', 'is empty'),
      ),
      kind: v.picklist(KINDS, `must be one of ${KINDS.join(', ')}`),
      content: v.optional(
        text(
          'Markdown, or CSV for a spreadsheet. A presentation has a slide for each heading, after a title slide. If the first heading has nothing under it, it becomes the title slide.',
          MAX_CONTENT_CHARACTERS,
        ),
      ),
      folder: v.optional(text("A folder's link or id. By default, My Drive.")),
      reason: REASON,
    },
  },
  async (agent, { title, kind, content = '', folder, reason }) => {
    const parent = folder ? parseFile(folder) : undefined;
    if (parent?.kind && parent.kind !== 'folder')
      throw invalid(`folder is a link to a ${parent.kind}. Give a folder's.`);
    const { upload, notes = [], finish } = await makingOf(kind, content);

    const { id, link } = await agent.step('create', Made, async () => {
      const params = { title, ...upload, ...(parent && { parentId: parent.id }) };
      const made = await agent.write(McpFile, { method: 'drive.create_file', params, reason });
      if (made?.id) return { id: made.id, link: made.link };
      throw new Refusal(
        'outcome_unknown',
        'Google accepted the file, but gave no link. Do not make it again: ask the user to look in their Drive.',
      );
    });

    const account = accountToShareWith(agent);
    const isOpen = !account || (await agent.step('share', v.boolean(), () => shareWith(agent, account, id, reason)));
    // A folder that is shared with the agent's account shares what is made in it.
    const tries = finish && (isOpen || parent);
    const failure = tries ? await failureOf(() => finish.run(agent, id, reason)) : '';
    const isFinished = tries && !failure;
    return lines(
      `Made the ${kind} ${quote(title)}: ${link}`,
      ...notes,
      !isOpen &&
        !isFinished &&
        `${parent ? 'Unless its folder is shared with you, you' : 'You'} cannot open it yet. To go on, ask the user to share it with ${account} as an editor.`,
      finish && !isFinished && lines(isOpen && failure, finish.undone),
    );
  },
);
