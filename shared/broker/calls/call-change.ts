// What one call changes. Google is asked only once something depends on the answer.
import { Refusal } from '../../protocol/errors.ts';
import { digestOf } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import type { Change } from '../changes/change.ts';
import type { Destructive } from '../changes/destructive.ts';
import { fitChange } from '../changes/fit-change.ts';
import { jsonIn } from '../changes/outline.ts';
import type { Worked } from '../changes/work-out.ts';
import { restFormOf, type Write } from '../changes/write.ts';
import type { LookUp } from './look-up.ts';
import { presentAt } from './present.ts';
import type { Call } from './request/call-request.ts';
import type { Survey } from './survey.ts';

export class CallChange {
  readonly #write: Write;
  #worked?: Promise<Worked>;

  constructor(
    private readonly broker: RequestBroker,
    private readonly lookUp: LookUp,
    { method, params, body = {}, media }: Call,
    private readonly survey: Survey,
    email: string,
  ) {
    this.#write = { id: method.id, params, body, email, draft: survey.draft, upload: media };
  }

  /** Without `mayAsk`, what only Google could tell stays in doubt. */
  async isDestructive(mayAsk: boolean): Promise<Destructive> {
    // Loaded only now, so that a read's cold start does without the editors' models.
    const { isDestructive } = await import('../changes/destructive.ts');
    return isDestructive(this.#write, presentAt(this.broker, this.lookUp, this.#write.email, mayAsk));
  }

  async #workOut(): Promise<Worked> {
    const { workOut } = await import('../changes/work-out.ts');
    return (this.#worked ??= workOut(this.#write, presentAt(this.broker, this.lookUp, this.#write.email, true)));
  }

  get #editsDocument(): boolean {
    return restFormOf(this.#write) === 'docs.documents.batchUpdate';
  }

  async shown(): Promise<Change> {
    const [id] = this.#write.id === 'drive.permissions.create' ? this.survey.files : this.survey.targets;
    // The target of a new file is its folder.
    const isInFile = id !== undefined && !/^drive\.(?:files\.|create_file|copy_file)/.test(this.#write.id);
    const [{ parts, isOldUnknown, unseen }, file] = await Promise.all([
      this.#workOut(),
      isInFile ? this.lookUp.file(id) : undefined,
    ]);
    const named =
      isInFile && file
        ? { id, name: file instanceof Refusal ? '' : file.name.slice(0, 120).toWellFormed() }
        : undefined;
    return fitChange({ file: named, parts, isOldUnknown, unseen });
  }

  /**
   * A hash of what the call's indexes point at, so that an answer does not outlast a change to that. Empty where the call
   * removes nothing by its place, or requires a revision, which Google holds it to.
   */
  async terms(): Promise<string> {
    if (this.#editsDocument)
      return jsonIn(this.#write.body.writeControl).requiredRevisionId ? '' : ((await this.essence()) ?? 'unknown');
    const removesByPlace = /^(?:sheets|forms)\./.test(this.#write.id) && (await this.isDestructive(false)) === true;
    return removesByPlace ? digestOf((await this.#workOut()).parts) : '';
  }

  /** For the broker's own approval, which also lapses once the call would replace something other than its page showed. */
  async approvalTerms(): Promise<string> {
    const terms = await this.terms();
    if (terms || this.#editsDocument) return terms;
    const replaced = (await this.#workOut()).parts.flatMap((part): unknown => {
      if (part.kind === 'cells' || part.kind === 'deleted') return part;
      if (part.kind === 'draft') return part.before ?? [];
      // REST takes the whole list of guests, and so drops whoever was invited meanwhile.
      return part.kind === 'event' && part.before && this.#write.body.attendees && !this.#write.body.attendeesOmitted
        ? [part.before.guests.toSorted()]
        : [];
    });
    return replaced.length > 0 ? digestOf(replaced) : '';
  }

  /** For an edit of a document: a hash that any call which makes the same change has too. */
  async essence(): Promise<string | undefined> {
    const { essence } = this.#editsDocument ? await this.#workOut() : {};
    return essence === undefined ? undefined : digestOf([this.#write.id, this.#write.params, essence]);
  }
}
