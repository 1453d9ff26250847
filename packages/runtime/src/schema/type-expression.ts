/** A parsed type. An array is named `[]`, and its one argument is the element. */
export interface TypeExpression {
  readonly name: string;
  readonly args: readonly TypeExpression[];
  readonly notNull: boolean;
}

export const ARRAY = "[]";

const MAX_TOKENS = 1024;

/** Parses the notation described in `spec.ts`. */
export function parseType(text: string): TypeExpression {
  const tokens = text.match(/\[\]|[<>,![\]]|[^\s<>,![\]]+/g) ?? [];
  let position = 0;
  const fail = (): never => {
    throw new TypeError(`${JSON.stringify(text.slice(0, 200))} is not a Java type`);
  };
  const take = (token: string): boolean => {
    if (tokens[position] !== token) return false;
    position++;
    return true;
  };
  const parse = (): TypeExpression => {
    const name = tokens[position++];
    if (name === undefined || /^[<>,![\]]/.test(name)) return fail();
    const args: TypeExpression[] = [];
    if (take("<")) {
      do args.push(parse());
      while (take(","));
      if (!take(">")) fail();
    }
    let type: TypeExpression = { name, args, notNull: take("!") };
    while (take(ARRAY)) type = { name: ARRAY, args: [type], notNull: take("!") };
    return type;
  };
  const type = tokens.length > MAX_TOKENS ? fail() : parse();
  return position === tokens.length ? type : fail();
}

export function formatType({ name, args, notNull }: TypeExpression): string {
  const inner = args.map(formatType).join(", ");
  const base = name === ARRAY ? `${inner}[]` : args.length > 0 ? `${name}<${inner}>` : name;
  return notNull ? `${base}!` : base;
}

/** Replaces type variables. */
export function substitute(type: TypeExpression, bindings: ReadonlyMap<string, TypeExpression>): TypeExpression {
  const bound = bindings.get(type.name);
  if (bound !== undefined) return type.notNull ? { ...bound, notNull: true } : bound;
  return type.args.length === 0 ? type : { ...type, args: type.args.map((arg) => substitute(arg, bindings)) };
}
