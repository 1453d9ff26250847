import type { HttpRoute } from "../../../../core/http-route.js";
import { BINARY, covers, essenceOf } from "../../wire/media-type.js";
import type { Request } from "../request.js";

/** The conditions in the order that they are tried. A refusal names the last one that any route reached. */
export const CONDITIONS = ["method", "consumes", "produces", "params", "headers"] as const;
export type Condition = (typeof CONDITIONS)[number];

/** What a route demands of a request, apart from its path. */
export class Conditions {
  readonly methods: readonly string[];
  readonly params: readonly string[];
  readonly #headers: readonly string[];
  readonly #consumes: readonly string[];
  readonly #produces: readonly string[];

  constructor({ methods = [], params = [], headers = [], consumes = [], produces = [] }: HttpRoute) {
    this.methods = methods.map((method) => method.toUpperCase());
    this.params = params;
    this.#headers = headers;
    this.#consumes = consumes.map(essenceOf);
    this.#produces = produces.map(essenceOf);
  }

  allows(method: string): boolean {
    const { methods } = this;
    return methods.length === 0 || methods.includes(method) || (method === "HEAD" && methods.includes("GET"));
  }

  /** The first condition that the request fails. */
  unmet(request: Request): Condition | undefined {
    if (!this.allows(request.method)) return "method";
    if (this.#consumes.length > 0 && this.#consumesRank(request) === 0) return "consumes";
    if (this.#produces.length > 0 && this.#producesRank(request) === 0) return "produces";
    if (!this.params.every((test) => holds(test, (name) => request.query.get(name) ?? undefined))) return "params";
    return this.#headers.every((test) => holds(test, (name) => request.header(name))) ? undefined : "headers";
  }

  /** Negative if this is the better fit for a request that meets both. */
  compare(other: Conditions, request: Request): number {
    const methodRank = ({ methods }: Conditions): number =>
      methods.includes(request.method) ? 2 : Math.sign(methods.length);
    return (
      other.params.length - this.params.length ||
      other.#headers.length - this.#headers.length ||
      other.#consumesRank(request) - this.#consumesRank(request) ||
      other.#producesRank(request) - this.#producesRank(request) ||
      methodRank(other) - methodRank(this)
    );
  }

  /** Whether some request would fit both equally well. */
  clashesWith(other: Conditions): boolean {
    const same = (a: readonly string[], b: readonly string[]): boolean => String(a.toSorted()) === String(b.toSorted());
    return (
      (same(this.methods, other.methods) || this.methods.some((method) => other.methods.includes(method))) &&
      same(this.params, other.params) &&
      same(this.#headers, other.#headers) &&
      same(this.#consumes, other.#consumes) &&
      same(this.#produces, other.#produces)
    );
  }

  /** 0 for no fit, 1 for a range, 2 for the very type. */
  #consumesRank({ mediaType }: Request): number {
    const type = mediaType || BINARY;
    if (this.#consumes.includes(type)) return 2;
    return this.#consumes.some((range) => fits(range, (plain) => covers(plain, type))) ? 1 : 0;
  }

  /** 0 for no fit; higher for a type that comes earlier in Accept. */
  #producesRank({ accepted }: Request): number {
    const index = accepted.findIndex((range) =>
      this.#produces.some((type) => fits(type, (plain) => covers(range, plain) || covers(plain, range))),
    );
    return index < 0 ? 0 : accepted.length - index;
  }
}

function fits(expression: string, test: (plain: string) => boolean): boolean {
  return expression.startsWith("!") ? !test(expression.slice(1)) : test(expression);
}

function holds(expression: string, lookUp: (name: string) => string | undefined): boolean {
  const equals = expression.indexOf("=");
  if (equals < 0) return fits(expression, (name) => lookUp(name) !== undefined);
  const negated = expression[equals - 1] === "!";
  return (lookUp(expression.slice(0, negated ? equals - 1 : equals)) === expression.slice(equals + 1)) !== negated;
}
