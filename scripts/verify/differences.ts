// How the arguments that Google lists for a tool differ from those that the broker checks and sends.
import * as v from 'valibot';
import { type FieldType, parseType } from '../../shared/protocol/methods/description.ts';
import { REQUIRED_FIELDS, SCHEMAS } from '../../shared/protocol/methods/schemas.ts';

export interface Difference {
  /** Whether calls that work today would fail. Otherwise agents only miss something new. */
  readonly breaks: boolean;
  readonly text: string;
}

const unknowns = v.record(v.string(), v.unknown());

/** As much of JSON Schema as Google's lists use. What is absent, or in another form, allows anything. */
const Listed = v.fallback(
  v.object({
    $ref: v.optional(v.string()),
    $defs: v.optional(unknowns),
    type: v.optional(v.union([v.string(), v.array(v.string())])),
    enum: v.optional(v.array(v.unknown())),
    items: v.optional(v.unknown()),
    properties: v.optional(unknowns),
    required: v.optional(v.array(v.string())),
    readOnly: v.optional(v.boolean()),
  }),
  {},
);

const breaking = (text: string): Difference => ({ breaks: true, text });
const addition = (text: string): Difference => ({ breaks: false, text });

/** The JSON types that take every value of ours. */
function jsonTypes(type: FieldType): readonly string[] {
  const parsed = parseType(type);
  if (parsed.kind !== 'plain') return [{ list: 'array', map: 'object', schema: 'object', enum: 'string' }[parsed.kind]];
  return (
    { bytes: ['string'], int64: ['string', 'integer'], integer: ['integer', 'number'] }[parsed.name] ?? [parsed.name]
  );
}

/** `id` is a tool's, such as `gmail.get_thread`. */
export function differences(id: string, inputSchema: unknown): Difference[] {
  const root = v.parse(Listed, inputSchema);
  if (!root.type && !root.properties) return [breaking('has its arguments in a form that this check cannot read')];
  const resolved = (given: unknown): v.InferOutput<typeof Listed> => {
    const listed = v.parse(Listed, given);
    return listed.$ref ? { ...listed, ...v.parse(Listed, root.$defs?.[listed.$ref.replace('#/$defs/', '')]) } : listed;
  };

  /** `within` are the schemas around this one, since a schema can hold itself. */
  function* compare(
    ours: FieldType,
    given: unknown,
    at: string,
    within: readonly string[],
  ): Generator<Difference, void, void> {
    const [theirs, parsed, fitting] = [resolved(given), parseType(ours), jsonTypes(ours)];
    const types = [theirs.type ?? []].flat();
    if (ours !== 'any' && types.length > 0 && !fitting.some((type) => types.includes(type))) {
      return yield breaking(`takes ${at} as ${types.join(' or ')}, and the broker sends ${fitting[0]}`);
    }
    const choices = theirs.enum?.map(String);
    if (choices && parsed.kind === 'enum') {
      const gone = parsed.choices.filter((choice) => !choices.includes(choice));
      const added = choices.filter((choice) => !parsed.choices.includes(choice));
      if (gone.length > 0) yield breaking(`no longer takes ${gone.join(' or ')} for ${at}`);
      if (added.length > 0) yield addition(`now takes ${added.join(' or ')} for ${at}, which the broker refuses`);
    } else if (choices) yield breaking(`now takes only ${choices.join(' or ')} for ${at}`);
    if (parsed.kind === 'list') yield* compare(parsed.of, theirs.items, `${at}[]`, within);
    // Google lists a batch's requests as objects of any form.
    if (parsed.kind !== 'schema' || within.includes(ours) || (at && !theirs.properties)) return;

    const [fields, { properties = {}, required = [] }] = [SCHEMAS.get(ours) ?? {}, theirs];
    for (const name of new Set([...Object.keys(fields), ...Object.keys(properties)])) {
      const [path, type] = [at ? `${at}.${name}` : name, Object.hasOwn(fields, name) ? fields[name] : undefined];
      if (!Object.hasOwn(properties, name)) yield breaking(`no longer takes ${path}`);
      else if (required.includes(name) && !REQUIRED_FIELDS.get(ours)?.includes(name))
        yield breaking(`now requires ${path}`);
      else if (type) yield* compare(type, properties[name], path, [...within, ours]);
      else if (!resolved(properties[name]).readOnly)
        yield addition(`has the new argument ${path}, which the broker refuses`);
    }
  }
  return [...compare(id, inputSchema, '', [])];
}
