// The reads that write_cells makes for its undo. Where the tool reads those cells anyway, these take their place.
import * as v from 'valibot';
import { type Area, leftOf, rightOf } from '../../../editors/ranges.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { type NoUndo, TOO_LARGE, type Undoable, UNREAD } from '../../undo/reversal.ts';
import { formatsCells } from '../format.ts';
import type { Plan, Wish } from '../plan-write.ts';
import type { Cells } from '../replies.ts';
import { cellUndo, type FormatSet, type ValuesWritten } from './record.ts';
import {
  marginsOf,
  OldCells,
  oldCells,
  rowsOfText,
  snapshotOf,
  type Snapshot,
  type Spreadsheet,
  textOf,
} from './snapshot.ts';

const covers = (outer: Area, inner: Area): boolean =>
  outer.firstRow <= inner.firstRow &&
  outer.lastRow >= inner.lastRow &&
  leftOf(outer) <= leftOf(inner) &&
  rightOf(outer) >= rightOf(inner);

/** For one call. */
export class CellRecorder {
  hasWritten = false;
  #values?: Omit<ValuesWritten, 'after'>;
  #format?: Omit<FormatSet, 'after'>;
  #old?: OldCells;
  #obstacle?: NoUndo;
  readonly #after = new Map<Area, Promise<Snapshot | undefined>>();

  constructor(
    private readonly spreadsheet: Spreadsheet,
    private readonly wish: Wish,
    private readonly plan: Plan,
    private readonly run: { readonly mayRead: boolean; readonly wasHeld: boolean },
  ) {
    this.#old = plan.old;
  }

  /** A colleague may have typed while the write waited for its answer, so a repeat reads again just before it. */
  async lookAgainFor(write: () => Promise<void>): Promise<void> {
    const { area } = this.#old ?? {};
    if (!area || !this.run.wasHeld) return;
    this.#old = await this.spreadsheet.agent.step('old cells', v.optional(OldCells), async () => {
      this.#old = await oldCells(this.spreadsheet, area);
      await write();
      return this.#old;
    });
  }

  /** Call it once the values are sent. `area` is where they went, if that is known. */
  wrote(area: Area | undefined): void {
    const [{ values = [], asText }, { room }, old] = [this.wish, this.plan, this.#old];
    this.hasWritten = true;
    const isInserted = !!room && room.row === area?.firstRow;
    if (area && (isInserted || (!room && old?.cells && covers(old.area, area)))) {
      this.#values = { area, values, asText, isInserted, before: old?.cells };
    } else this.#obstacle = old && !old.cells ? TOO_LARGE : UNREAD;
  }

  /** Call it before the format is sent. */
  async willFormat(given: Area | undefined): Promise<void> {
    const { format } = this.wish;
    if (!format || !given || this.#obstacle) return;
    if (given === this.#values?.area && this.#values.before) {
      this.#format = { format, area: given, before: this.#values.before };
      return;
    }
    const area: Area = formatsCells(format) ? given : { ...given, columns: ['A', 'A'], firstRow: 1, lastRow: 1 };
    const old = this.run.mayRead ? await oldCells(this.spreadsheet, area) : undefined;
    if (old?.cells) this.#format = { format, area, before: old.cells };
    else this.#obstacle = old ? TOO_LARGE : UNREAD;
  }

  /** The write is done, so nothing that befalls this read may look like its failure. */
  #now(area: Area): Promise<Snapshot | undefined> {
    const read =
      this.#after.get(area) ??
      snapshotOf(this.spreadsheet, [area, ...marginsOf(area)]).catch((error: unknown) => {
        if (error instanceof Refusal) return undefined;
        throw error;
      });
    this.#after.set(area, read);
    return read;
  }

  /** The cells as they now read, if the undo reads them too. */
  readsBack(area: Area): (() => Promise<Cells | undefined>) | undefined {
    if (this.#obstacle || (area !== this.#values?.area && area !== this.#format?.area)) return undefined;
    return async () => {
      const now = await this.#now(area);
      return now && { rows: rowsOfText(now, textOf), lastRow: Infinity };
    };
  }

  async made(): Promise<Undoable | NoUndo | undefined> {
    if (this.#obstacle) return this.#obstacle;
    const values = this.#values && { ...this.#values, after: await this.#now(this.#values.area) };
    const format = this.#format && { ...this.#format, after: await this.#now(this.#format.area) };
    return cellUndo(this.spreadsheet.id, values, format);
  }
}
