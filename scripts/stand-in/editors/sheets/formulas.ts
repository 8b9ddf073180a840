// Calculates simple formulas when they are read: references, operators, and the functions listed here.
import { boundsOf } from './a1.ts';
import { type Cell, entered, formatted, full, type Value } from './cell.ts';
import { type Book, cellsIn, type Tab, tabNamed } from './grid.ts';
import { REFERENCE, STRING, titleIn } from './references.ts';

const ERRORS = { DIVIDE_BY_ZERO: '#DIV/0!', VALUE: '#VALUE!', REF: '#REF!', NUM: '#NUM!', ERROR: '#ERROR!' };

/** An error of Sheets' or, with no type, a formula that is beyond the stand-in. */
export class Failure extends Error {
  constructor(readonly type?: keyof typeof ERRORS) {
    super(type && ERRORS[type]);
  }
}

export type Result = Value | Failure;

/** The cells of a reference, or one value. */
type Operand = Value | Value[];
type Lazy = () => Operand;

function fail(type?: keyof typeof ERRORS): never {
  throw new Failure(type);
}

const single = (operand: Operand): Value =>
  Array.isArray(operand) ? (operand.length > 1 ? fail() : (operand[0] ?? '')) : operand;

function numberOf(operand: Operand): number {
  const { value, formula } = full(entered(single(operand)));
  return formula || (typeof value === 'string' && value !== '') ? fail('VALUE') : Number(value);
}

/** Text in a range is passed over. */
const numbersIn = (given: Lazy[]): number[] =>
  given
    .map((one) => one())
    .flatMap((operand) =>
      Array.isArray(operand) ? operand.filter((one) => typeof one === 'number') : numberOf(operand),
    );

const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);
const divided = (a: number, b: number): number => (b === 0 ? fail('DIVIDE_BY_ZERO') : a / b);
const extreme = (given: Lazy[], sign: number): number => numbersIn(given).sort((a, b) => sign * (a - b))[0] ?? 0;

const FUNCTIONS: Readonly<Record<string, (given: Lazy[]) => Operand>> = {
  SUM: (given) => sum(numbersIn(given)),
  AVERAGE: (given) => divided(sum(numbersIn(given)), numbersIn(given).length),
  MIN: (given) => extreme(given, 1),
  MAX: (given) => extreme(given, -1),
  COUNT: (given) => given.flatMap((one) => one()).filter((value) => typeof value === 'number').length,
  COUNTA: (given) => given.flatMap((one) => one()).filter((value) => value !== '').length,
  ABS: ([number = fail]) => Math.abs(numberOf(number())),
  ROUND([number = fail, places = () => 0]) {
    const [value, scale] = [numberOf(number()), 10 ** numberOf(places())];
    return (Math.sign(value) * Math.round(Number((Math.abs(value) * scale).toPrecision(15)))) / scale;
  },
  IF: ([test = fail, yes = fail, no = () => false]) => (numberOf(test()) ? yes() : no()),
  HYPERLINK: ([url = fail, label = url]) => label(),
};

/** Numbers come before text, and text before booleans. */
export function compared(a: Value, b: Value): number {
  const rank = (value: Value): number => ['number', 'string', 'boolean'].indexOf(typeof value);
  if (typeof a === 'string' && typeof b === 'string') return a.localeCompare(b, 'en', { sensitivity: 'accent' });
  return (a === '' || b === '' ? 0 : rank(a) - rank(b)) || Number(a) - Number(b);
}

/** From the loosest to the tightest. */
const OPERATORS: readonly Readonly<Record<string, (a: Value, b: Value) => Value>>[] = [
  {
    '=': (a, b) => compared(a, b) === 0,
    '<>': (a, b) => compared(a, b) !== 0,
    '<': (a, b) => compared(a, b) < 0,
    '>': (a, b) => compared(a, b) > 0,
    '<=': (a, b) => compared(a, b) <= 0,
    '>=': (a, b) => compared(a, b) >= 0,
  },
  { '&': (a, b) => formatted(a) + formatted(b) },
  { '+': (a, b) => numberOf(a) + numberOf(b), '-': (a, b) => numberOf(a) - numberOf(b) },
  { '*': (a, b) => numberOf(a) * numberOf(b), '/': (a, b) => divided(numberOf(a), numberOf(b)) },
  { '^': (a, b) => numberOf(a) ** numberOf(b) },
];

const TOKEN = new RegExp(
  String.raw`${STRING}|${REFERENCE}|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_][\w.]*|#REF!|<[>=]|>=|\S`,
  'giu',
);

function parse(formula: string, cellsAt: (sheet: string | undefined, cells: string) => Value[]): Lazy {
  const tokens = [...formula.slice(1).matchAll(TOKEN)];
  const take = (text: string): boolean => tokens[0]?.[0] === text && Boolean(tokens.shift());
  const closed = <T>(inside: T): T => (take(')') || tokens.length === 0 ? inside : fail('ERROR'));

  function primary(): Lazy {
    const [text = '', sheet, cells] = tokens.shift() ?? [];
    if (cells) return () => cellsAt(sheet, cells);
    if (text === '(') return closed(binary(0));
    if (text === '#REF!') return () => fail('REF');
    if (/^".*"$/s.test(text)) return () => text.slice(1, -1).replaceAll('""', '"');
    if (/^\.?\d/.test(text)) return () => Number(text);
    if (/^(true|false)$/i.test(text)) return () => text.toLowerCase() === 'true';
    if (!/^[a-z_{,]/i.test(text)) fail('ERROR');
    const calculate = (take('(') && FUNCTIONS[text.toUpperCase()]) || fail();
    const given = [binary(0)];
    while (take(',')) given.push(binary(0));
    return closed(() => calculate(given));
  }

  function unary(): Lazy {
    if (take('+')) return unary();
    const negative = take('-');
    const inner = negative ? unary() : primary();
    if (negative) return () => 0 - numberOf(inner());
    return take('%') ? () => numberOf(inner()) / 100 : inner;
  }

  function binary(level: number): Lazy {
    const operators = OPERATORS[level];
    if (!operators) return unary();
    let left = binary(level + 1);
    for (;;) {
      const [, apply] = Object.entries(operators).find(([name]) => take(name)) ?? [];
      if (!apply) return left;
      const [a, b] = [left, binary(level + 1)];
      left = () => apply(single(a()), single(b()));
    }
  }

  const all = binary(0);
  return tokens.length > 0 ? fail('ERROR') : all;
}

/** Gives what a cell comes to. It remembers each result, so make a new one after a change. */
export function calculator({ tabs }: Book): (tab: Tab, cell: Cell) => Result {
  const known = new Map(tabs.map((tab) => [tab, new Map<string, Result>()]));
  const circular = new Failure('REF');

  function cellsAt(from: Tab, sheet: string | undefined, cells: string): Value[] {
    const tab = (sheet ? tabNamed(tabs, titleIn(sheet)) : from) ?? fail('REF');
    const bounds = boundsOf(cells) ?? fail();
    return cellsIn({ tab, ...bounds })
      .flat()
      .map((cell) => {
        const result = resultOf(tab, cell);
        if (result instanceof Failure) throw result;
        return result;
      });
  }

  function calculated(tab: Tab, formula: string): Result {
    try {
      const value = single(parse(formula, (sheet, cells) => cellsAt(tab, sheet, cells))());
      return typeof value === 'number' && !Number.isFinite(value) ? new Failure('NUM') : value;
    } catch (error) {
      if (error instanceof Failure) return error;
      // A chain of references that is deeper than the stack.
      if (error instanceof RangeError) return new Failure();
      throw error;
    }
  }

  function resultOf(tab: Tab, cell: Cell): Result {
    if (typeof cell !== 'object') return cell;
    if (!cell.formula) return cell.value;
    const results = known.get(tab);
    const earlier = results?.get(cell.formula);
    if (earlier !== undefined) return earlier;
    results?.set(cell.formula, circular);
    const result = calculated(tab, cell.formula);
    results?.set(cell.formula, result);
    return result;
  }

  return resultOf;
}
