// How a tool keeps its change, and tells the model whether it can be undone.
import * as v from 'valibot';
import { fitChange } from '../../broker/changes/fit-change.ts';
import { keepChange, newChangeId } from '../../broker/undo/kept.ts';
import { isRefusal, Refusal } from '../../protocol/errors.ts';
import type { Agent } from '../agent.ts';
import { lines } from '../pages.ts';
import type { ToolResult } from '../tool.ts';
import { type NoUndo, TOO_MUCH, type Undoable } from './reversal.ts';

/** In base64, this still fits a document of Firestore's. */
const MAX_KEPT_BYTES = 720_000;

export type UndoableTool = 'write_cells' | 'edit_document' | 'create_event' | 'update_event' | 'organize_mail';

export const keepsChanges = ({ broker }: Agent): boolean => broker.settings.UNDO_HOURS !== undefined;

/** After such an error, Google may have made the write. */
export const mayBeMade = (error: unknown): error is Refusal => isRefusal(error, 'outcome_unknown');

export const noSuchChange = (): Refusal =>
  new Refusal('not_found', 'There is no such change. It may be too old to undo. With no change, undo lists them.');

const without = ({ because }: NoUndo): ToolResult => ({ text: `This change has no undo, because ${because}.` });

/** For one run of one tool. */
export class Keeper {
  private constructor(
    private readonly agent: Agent,
    private readonly tool: UndoableTool,
    private readonly id?: string,
  ) {}

  /** Undefined unless `UNDO_HOURS` is set. A tool that is held and repeated keeps one change. */
  static async of(agent: Agent, tool: UndoableTool): Promise<Keeper | undefined> {
    if (!keepsChanges(agent)) return undefined;
    return new Keeper(agent, tool, await agent.step('change', v.string(), async () => newChangeId()));
  }

  /** The tool's result. The write is made, so nothing here may look like its failure. */
  async done(text: string, made: Undoable | NoUndo | undefined): Promise<ToolResult> {
    const kept = made && (await this.#keep(made));
    return { text: lines(text, kept?.text), change: kept?.change };
  }

  /** For a tool that stops once it has, or may have, changed something. */
  async stopped(refusal: Refusal, made: Undoable | NoUndo | undefined): Promise<Refusal> {
    const { text, change } = await this.done(refusal.message, made);
    const fields = { ...refusal.options.fields, ...(change && { change }) };
    return new Refusal(refusal.fault, text, { ...refusal.options, fields });
  }

  async #keep(made: Undoable | NoUndo): Promise<ToolResult> {
    if ('because' in made) return without(made);
    const { broker, caller, lastWrite: { auditId: row = '', outsiders = [], fileName = '' } = {} } = this.agent;
    const { file } = made.shown;
    const shown = fitChange({ ...made.shown, file: file && { ...file, name: file.name || fileName } });
    const kept = { ...made, shown, tool: this.tool, row, outsiders: outsiders.slice(0, 100) };
    if (Buffer.byteLength(JSON.stringify(kept)) > MAX_KEPT_BYTES) return without(TOO_MUCH);
    try {
      const change = await keepChange(broker, caller, kept, this.id);
      if (!change) return without({ because: 'the user has not signed in to this broker through a browser' });
      return { text: [`Change ${change} can be undone with undo.`, made.caveat ?? []].flat().join(' '), change };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      broker.log('warning', 'change_not_kept', { email: caller.email, tool: this.tool });
      return without({ because: 'the broker could not store the old content' });
    }
  }
}
