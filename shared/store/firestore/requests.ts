// Our writes and queries as the messages of Firestore's API.
import type { v1 } from '@google-cloud/firestore';
import { encodeFields, encodeValue, type WireTime } from './values.ts';
import type { Filter, Position, Ref, Write } from '../store.ts';

type Client = InstanceType<typeof v1.FirestoreClient>;
type WireWrite = NonNullable<Parameters<Client['commit']>[0]['writes']>[number];
type WireQuery = NonNullable<NonNullable<Parameters<Client['runQuery']>[0]>['structuredQuery']>;
type WireFilter = NonNullable<WireQuery['where']>;

export const documentName = (root: string, ref: Ref): string => `${root}/${ref.collection}/${ref.id}`;

export const encodeVersion = (time: WireTime): string => `${time.seconds}.${time.nanos}`;

function unchangedSince(version: string): WireWrite['currentDocument'] {
  const [seconds, nanos] = version.split('.').map(Number);
  return { updateTime: { seconds, nanos } };
}

export function encodeWrite(root: string, write: Write): WireWrite {
  const name = documentName(root, write.ref);
  if (write.op === 'delete') {
    return write.version ? { delete: name, currentDocument: unchangedSince(write.version) } : { delete: name };
  }
  const update = { name, fields: encodeFields(write.fields) };
  if (write.op === 'create') return { update, currentDocument: { exists: false } };

  const fieldPaths = Object.keys(update.fields);
  // Without a mask Firestore replaces the whole document, and an empty mask is too easily lost on the way.
  if (fieldPaths.length === 0) throw new Error(`A write to ${write.ref.collection} sets no field.`);
  if (write.op === 'update') {
    const currentDocument = write.version ? unchangedSince(write.version) : { exists: true };
    return { update, updateMask: { fieldPaths }, currentDocument };
  }
  return {
    update,
    updateMask: { fieldPaths: [...fieldPaths, ...(write.remove ?? [])] },
    updateTransforms: Object.entries(write.add ?? {}).map(([fieldPath, integerValue]) => ({
      fieldPath,
      increment: { integerValue },
    })),
  };
}

export function encodeQuery(
  root: string,
  { collection, equal = {}, oneOf, contains, time }: Filter,
  after?: Position,
): WireQuery {
  const filters = Object.entries(equal).map(([fieldPath, value]): WireFilter => {
    if (value === null) return { unaryFilter: { field: { fieldPath }, op: 'IS_NULL' } };
    return { fieldFilter: { field: { fieldPath }, op: 'EQUAL', value: encodeValue(value) } };
  });
  if (oneOf) {
    filters.push({ fieldFilter: { field: { fieldPath: oneOf.field }, op: 'IN', value: encodeValue(oneOf.values) } });
  }
  if (contains) {
    const value = encodeValue(contains.value);
    filters.push({ fieldFilter: { field: { fieldPath: contains.field }, op: 'ARRAY_CONTAINS', value } });
  }
  const field = { fieldPath: time?.field };
  if (time?.from) filters.push({ fieldFilter: { field, op: 'GREATER_THAN_OR_EQUAL', value: encodeValue(time.from) } });
  if (time?.before) filters.push({ fieldFilter: { field, op: 'LESS_THAN', value: encodeValue(time.before) } });

  const direction = time?.newestFirst ? 'DESCENDING' : 'ASCENDING';
  const query: WireQuery = {
    from: [{ collectionId: collection }],
    orderBy: [...(time ? [field] : []), { fieldPath: '__name__' }].map((by) => ({ field: by, direction })),
  };
  if (filters.length > 0) query.where = { compositeFilter: { op: 'AND', filters } };
  if (after) {
    const { id, ...timestampValue } = after;
    const referenceValue = documentName(root, { collection, id });
    query.startAt = { before: false, values: [...(time ? [{ timestampValue }] : []), { referenceValue }] };
  }
  return query;
}
