// The store for a machine without Google's emulator. No deployed bundle holds it.
import { isDeepStrictEqual } from 'node:util';
import { encodeTime } from './firestore/values.ts';
import {
  Conflict,
  type Doc,
  type Filter,
  type Position,
  type Ref,
  type Store,
  type Value,
  type Write,
} from './store.ts';

export function createMemoryStore(): Store {
  const collections = new Map<string, Map<string, Doc>>();
  let versions = 0;

  function docsOf({ collection }: Pick<Ref, 'collection'>): Map<string, Doc> {
    const docs = collections.get(collection) ?? new Map<string, Doc>();
    collections.set(collection, docs);
    return docs;
  }

  function holds(write: Write): boolean {
    const current = docsOf(write.ref).get(write.ref.id);
    if (write.op === 'create') return !current;
    if (write.op === 'merge') return true;
    if (write.version) return current?.version === write.version;
    return write.op === 'delete' || current !== undefined;
  }

  function apply(write: Write): void {
    if (write.op === 'delete') return void docsOf(write.ref).delete(write.ref.id);
    const current = docsOf(write.ref).get(write.ref.id);
    const fields: Record<string, Value | undefined> = { ...current?.fields };
    for (const [name, value] of Object.entries(write.fields))
      if (value !== undefined) fields[name] = structuredClone(value);
    if (write.op === 'merge') {
      for (const name of write.remove ?? []) delete fields[name];
      for (const [name, more] of Object.entries(write.add ?? {})) fields[name] = Number(fields[name] ?? 0) + more;
    }
    // As in Firestore, a write that changes nothing keeps the version.
    if (isDeepStrictEqual(fields, current?.fields)) return;
    docsOf(write.ref).set(write.ref.id, { ...write.ref, fields, version: String(++versions) });
  }

  return {
    read: async (refs) => refs.map((ref) => structuredClone(docsOf(ref).get(ref.id))),

    async commit(writes) {
      if (!writes.every(holds)) throw new Conflict('A condition failed.');
      writes.forEach(apply);
    },

    async query(query) {
      const sign = query.time?.newestFirst ? -1 : 1;
      const rows = [...docsOf(query).values()]
        .filter((doc) => matches(doc, query))
        .map((doc) => ({ doc, position: positionOf(doc, query) }))
        .filter(({ position }) => !query.after || sign * compare(position, query.after) > 0)
        .sort((a, b) => sign * compare(a.position, b.position))
        .slice(0, query.limit);
      return {
        items: rows.map(({ doc, position }) => ({ ...structuredClone(doc), position })),
        next: rows[query.limit - 1]?.position,
      };
    },

    count: async (filter) => [...docsOf(filter).values()].filter((doc) => matches(doc, filter)).length,
  };
}

function matches(doc: Doc, { equal = {}, oneOf, contains, time }: Filter): boolean {
  if (Object.entries(equal).some(([name, value]) => doc.fields[name] !== value)) return false;
  if (oneOf && !oneOf.values.some((value) => value === doc.fields[oneOf.field])) return false;
  const list = contains && doc.fields[contains.field];
  if (contains && !(Array.isArray(list) && list.some((item) => isDeepStrictEqual(item, contains.value)))) return false;
  if (!time) return true;
  const at = doc.fields[time.field];
  return at instanceof Date && (!time.from || at >= time.from) && (!time.before || at < time.before);
}

function positionOf(doc: Doc, { time }: Filter): Position {
  const at = time && doc.fields[time.field];
  return { id: doc.id, ...encodeTime(at instanceof Date ? at : new Date(0)) };
}

function compare(a: Position, b: Position): number {
  return a.seconds - b.seconds || a.nanos - b.nanos || Number(a.id > b.id) - Number(a.id < b.id);
}
