// The zip file that holds a Word, Excel or PowerPoint file, and the XML in it.
import { posix } from 'node:path';
import { DomHandler, type Element, isTag } from 'domhandler';
import { unzipSync } from 'fflate';
import { Parser } from 'htmlparser2';
import { ASK_TO_OPEN, Unreadable } from '../reading.ts';

/** Of all the parts that are read. Pictures are never unpacked. */
const MAX_UNPACKED_BYTES = 64 * 2 ** 20;
const CHUNK_BYTES = 2 ** 16;
/** The parser's time grows with the square of the depth. */
const MAX_DEPTH = 256;

export interface Relation {
  /** The last word of its type, such as `styles`. */
  readonly type: string;
  /** A part's path, or a link's address. */
  readonly target: string;
}

/** Programs choose their own prefixes. A relation's `r:id` keeps one, because it can stand beside a plain `id`. */
const localName = (name: string): string => name.slice(name.indexOf(':') + 1);
const attributeName = (name: string): string => (name.endsWith(':id') && name !== 'w:id' ? 'r:id' : localName(name));

export class Archive {
  #left = MAX_UNPACKED_BYTES;

  constructor(private readonly bytes: Uint8Array) {}

  /** fflate keeps no more than the size that an entry declares, so one that lies is cut short and fails to parse. */
  #unpack(path: string): Uint8Array | undefined {
    const found = unzipSync(this.bytes, {
      filter: ({ name, size, originalSize }) => {
        if (name.replaceAll('\\', '/').toLowerCase() !== path.toLowerCase()) return false;
        this.#left -= Math.max(size, originalSize);
        if (this.#left >= 0) return true;
        throw new Unreadable(`It unpacks to over 64 MiB, which is too much to read. ${ASK_TO_OPEN}`);
      },
    });
    return Object.values(found)[0];
  }

  /** Gives each outermost element with one of these names, and holds no more of the part than one chunk's elements. */
  *elements(path: string, ...wanted: string[]): Generator<Element> {
    const bytes = this.#unpack(path);
    if (!bytes) throw new Error('A part is missing.');
    const ready: Element[] = [];
    let handler: DomHandler | undefined;
    let [depth, start] = [0, 0];
    const parser = new Parser(
      {
        onopentag(name, given) {
          if (++depth > MAX_DEPTH) throw new Error('A part is nested too deeply.');
          if (!handler && wanted.includes(localName(name))) [handler, start] = [new DomHandler(), depth];
          if (!handler) return;
          const attributes = Object.entries(given).map(([key, value]) => [attributeName(key), value] as const);
          handler.onopentag(localName(name), Object.fromEntries(attributes));
        },
        ontext: (text) => handler?.ontext(text),
        onclosetag() {
          handler?.onclosetag();
          if (depth-- !== start || !handler) return;
          ready.push(...handler.dom.filter(isTag));
          handler = undefined;
        },
      },
      { xmlMode: true },
    );
    const decoder = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8');
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
      yield* ready.splice(0);
    }
    if (depth !== 0) throw new Error('A part breaks off.');
  }

  /** What a part refers to, by id. The path of the whole file is the empty one. */
  relations(path: string): Map<string, Relation> {
    const folder = posix.dirname(path);
    const list = posix.join(folder, '_rels', `${posix.basename(path)}.rels`);
    const found = new Map<string, Relation>();
    for (const { attribs } of this.#unpack(list) ? this.elements(list, 'Relationship') : []) {
      const { Id = '', Type = '', Target = '', TargetMode } = attribs;
      const target = TargetMode === 'External' ? Target : posix.resolve('/', folder, Target).slice(1);
      found.set(Id, { type: posix.basename(Type), target });
    }
    return found;
  }
}

export const targetsOf = (relations: ReadonlyMap<string, Relation>, wanted: string): string[] =>
  [...relations.values()].filter(({ type }) => type === wanted).map(({ target }) => target);

export const childrenOf = (parent: Element | undefined, name?: string): Element[] =>
  (parent?.children ?? []).filter(isTag).filter((child) => !name || child.name === name);

export const childAt = (parent: Element | undefined, ...path: string[]): Element | undefined =>
  path.reduce((found, name) => childrenOf(found, name)[0], parent);

export const isOn = (flag: string | undefined): boolean => flag === '1' || flag === 'true' || flag === 'on';
