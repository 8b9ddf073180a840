// What a call names and whom it reaches. Each check returns what it found, and the finds are added up here.
import { Refusal } from '../../protocol/errors.ts';
import type { WayOutside } from '../../protocol/methods/phrases.ts';
import { sizeOf } from '../audit/fit.ts';
import type { SurveyedDraft } from '../changes/change.ts';

export interface Finding {
  readonly kind: WayOutside;
  /** The outsider, URL or formula, whole. */
  readonly detail: string;
}

export interface Survey {
  /** By id. It includes `targets` and `sources`. */
  readonly files: readonly string[];
  /** The files and folders that are written to. */
  readonly targets: readonly string[];
  /** The files whose content the call moves elsewhere. */
  readonly sources: readonly string[];
  /** Those of `sources` that are not spreadsheets. */
  readonly media: readonly string[];
  /** It also names a file by something that is not an id, which Google may yet resolve. */
  readonly hidesFiles: boolean;
  /** It moves the content of such a file. */
  readonly hidesSources: boolean;
  /** Addresses, domains and `anyone`, whom the call itself reaches. */
  readonly recipients: readonly string[];
  /** Those of a draft, which reaches nobody. */
  readonly addressees: readonly string[];
  /** Everyone outside whom it reaches, by any way. */
  readonly outsiders: readonly string[];
  readonly findings: readonly Finding[];
  /** What is written, where the call holds it in an encoding. */
  readonly text?: string;
  /** That content has invisible characters, within `text` or beyond it. */
  readonly hasInvisible: boolean;
  /** The names of a draft's attachments. */
  readonly attachments: readonly string[];
  /** That draft, for its page. */
  readonly draft?: SurveyedDraft;
}

/** One check's part of a survey. */
export interface Found extends Partial<Survey> {
  /** The files that formulas import, each undefined where the formula works it out. Too many count as hidden. */
  readonly imports?: readonly (string | undefined)[];
}

export const found = (kind: WayOutside, detail: string): Found => ({ findings: [{ kind, detail }] });

/** The audit row lists every file, and each costs a look-up. */
const MAX_FILES = 20;
const MAX_FILE_BYTES = 1700;
export const MAX_RECIPIENTS = 10_000;

/** More than any page could show. A call that has more is as far outside as one that has these. */
export const MAX_FINDINGS = 500;

const LISTS = ['files', 'targets', 'sources', 'media', 'recipients', 'addressees', 'outsiders'] as const;

/** Adds up finds as they come, so that a body with millions of them is refused early and holds none twice. */
export class Tally {
  readonly #lists = {
    files: new Set<string>(),
    targets: new Set<string>(),
    sources: new Set<string>(),
    media: new Set<string>(),
    recipients: new Set<string>(),
    addressees: new Set<string>(),
    outsiders: new Set<string>(),
  };
  readonly #findings = new Map<string, Finding>();
  readonly #rest = { hidesFiles: false, hidesSources: false, hasInvisible: false };
  #attachments: readonly string[] = [];
  #text?: string;
  #draft?: SurveyedDraft;

  add(part: Found): void {
    const { files, sources, recipients, addressees } = this.#lists;
    const known = files.size;
    for (const name of LISTS) for (const item of part[name] ?? []) this.#lists[name].add(item);
    for (const file of [...(part.targets ?? []), ...(part.sources ?? [])]) files.add(file);
    for (const file of part.imports ?? []) {
      if (file && (files.size < MAX_FILES / 2 || files.has(file))) for (const list of [files, sources]) list.add(file);
      else this.#rest.hidesSources = true;
    }
    for (const finding of part.findings ?? []) {
      if (this.#findings.size < MAX_FINDINGS) this.#findings.set(`${finding.kind} ${finding.detail}`, finding);
    }
    this.#rest.hidesSources ||= !!part.hidesSources;
    this.#rest.hidesFiles ||= !!part.hidesFiles || this.#rest.hidesSources;
    this.#rest.hasInvisible ||= !!part.hasInvisible;
    if (part.attachments) this.#attachments = this.#attachments.concat(part.attachments);
    this.#text ??= part.text;
    this.#draft ??= part.draft;

    if (files.size > known && (files.size > MAX_FILES || sizeOf([...files]) > MAX_FILE_BYTES)) {
      throw new Refusal('request_too_large', `The call names too many files. Name ${MAX_FILES} at most in each.`);
    }
    if (recipients.size + addressees.size > MAX_RECIPIENTS) {
      throw new Refusal('request_too_large', `The call names over ${MAX_RECIPIENTS} people. Name fewer in each.`);
    }
  }

  get survey(): Survey {
    const { files, targets, sources, media, recipients, addressees, outsiders } = this.#lists;
    return {
      ...this.#rest,
      files: [...files],
      targets: [...targets],
      sources: [...sources],
      media: [...media],
      recipients: [...recipients],
      addressees: [...addressees],
      outsiders: [...outsiders],
      findings: [...this.#findings.values()],
      attachments: this.#attachments,
      text: this.#text,
      draft: this.#draft,
    };
  }
}

export function together(parts: Iterable<Found | false | undefined>): Survey {
  const tally = new Tally();
  for (const part of parts) if (part) tally.add(part);
  return tally.survey;
}
