/** The compiler moves initializers into the constructors, and those of static fields into `<clinit>`. */
import { isDeepStrictEqual } from "node:util";
import { type Expression, UNKNOWN } from "../../model/expression.js";
import { ClassFormatError } from "./byte-reader.js";
import { type Effects, effectsOf } from "./bytecode.js";
import { Access, type Member } from "./members.js";

/** Finds the initializers of a class's fields. Its code is read when the first is asked for. */
export function initializersOf(
  methods: readonly Member[],
  className: string,
): (field: Member) => Expression | undefined {
  const known = new Map<Member, Effects>();
  const run = (method: Member): Effects =>
    known.get(method) ?? (known.set(method, effectsOf(method, className)).get(method) as Effects);
  const named = (name: string): Member[] => methods.filter((method) => method.name === name);
  const storesIn = (method: Member, field: string): Expression[] =>
    run(method).stores.flatMap(([name, value]) => (name === field ? [value] : []));

  function find({ name, flags }: Member): Expression | undefined {
    if (flags & Access.STATIC)
      return flags & Access.FINAL ? named("<clinit>").flatMap((each) => storesIn(each, name))[0] : undefined;
    // Lombok's `@Builder.Default`.
    const [builderDefault] = named(`$default$${name}`);
    if (builderDefault !== undefined) return run(builderDefault).returned;
    const constructors = named("<init>");
    const plain = constructors.find(({ descriptor }) => descriptor === "()V");
    const own = plain && storesIn(plain, name).at(-1);
    if (own !== undefined || (plain && run(plain).delegate === undefined)) return own;
    // An initializer is what every constructor stores first. What is not known there is most likely a parameter.
    const firsts = constructors
      .filter((each) => run(each).delegate === undefined)
      .map((each) => storesIn(each, name)[0]);
    return firsts[0]?.kind !== "unknown" && firsts.every((each) => isDeepStrictEqual(each, firsts[0]))
      ? firsts[0]
      : undefined;
  }

  return (field) => {
    try {
      return find(field);
    } catch (error) {
      if (error instanceof ClassFormatError) return UNKNOWN;
      throw error;
    }
  };
}
