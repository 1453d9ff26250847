/** Evaluates initializers to the data that the runtime's `InitialSpec` describes. */
import type { Api, Initial, InitialValue } from "./api.js";
import { type ClassIndex, unlessUnreadable } from "./class-index.js";
import type { Expression } from "./expression.js";
import type { JavaField } from "./java-class.js";
import { classType, erasureOf, type JavaType } from "./java-type.js";
import { COLLECTIONS, MAPS, OBJECT, PRIMITIVES } from "./jdk-types.js";
import { scalarOf } from "./scalar-initializers.js";
import { formOf } from "./type-form.js";

type Call = Expression & { kind: "call" };

/** Bounds the work on constants that are defined by one another. */
const MAX_STEPS = 2000;

const BOXING = /^java\.lang\.(?:Boolean|Byte|Short|Integer|Long|Float|Double|Character)\.(?:valueOf|new)$/;
const EMPTY = /^java\.util\.(?:Collections\.(?:empty(?:List|Set|Map)|EMPTY_\w+)|EnumSet\.noneOf)$/;
const OF_ITEMS =
  /^(?:java\.util\.(?:Arrays\.asList|(?:List|Set|EnumSet|Map)\.of|Collections\.singleton(?:List|Map)?)|com\.google\.common\.collect\.(?:Immutable(?:List|Set|Map)\.of|(?:Lists|Sets|Maps)\.new(?:Array|Linked|Hash|LinkedHash|Tree|Concurrent)(?:List|Set|Map)))$/;

/** Undefined for a field that starts as null or zero. */
export function initialOf(
  field: JavaField,
  type: JavaType,
  index: ClassIndex,
  classes: Api["classes"],
): Initial | undefined {
  let steps = 0;

  /** Looks through boxing, and through the static final fields of the inputs. */
  function resolve(expression: Expression): Expression {
    if (++steps > MAX_STEPS) return { kind: "unknown" };
    if (expression.kind === "call" && matches(expression, BOXING) && expression.args.length === 1) {
      return resolve(expression.args[0] as Expression);
    }
    if (expression.kind !== "field") return expression;
    const owners = expression.owners.flatMap(
      (owner) => unlessUnreadable(() => index.supertypes(classType(owner))) ?? [],
    );
    const fields = owners.flatMap(({ name }) => index.get(name)?.fields ?? []);
    const found = fields.find(({ name }) => name === expression.name);
    const initializer = found?.static ? found.initializer?.() : undefined;
    return initializer === undefined ? expression : resolve(initializer);
  }

  function evaluate(written: Expression, target: JavaType): InitialValue | undefined {
    const expression = resolve(written);
    const form = formOf(target, classes);
    switch (form.kind) {
      case "scalar":
        if (erasureOf(target) === "byte[]") return evaluateAll(itemsOf(expression), () => classType("byte"));
        return scalarOf(
          expression.kind === "call" ? { ...expression, args: expression.args.map(resolve) } : expression,
          erasureOf(target),
        );
      case "list":
        return evaluateAll(itemsOf(expression), () => form.element);
      case "map": {
        const flat = evaluateAll(itemsOf(expression), (at) => (at % 2 === 0 ? form.key : form.value));
        return flat?.flatMap((key, at) => (at % 2 === 0 ? [[key, flat[at + 1] ?? key]] : []));
      }
      case "generated":
        return instanceOf(expression, form.target.declaration.name);
      default:
        return erasureOf(target) === OBJECT ? untyped(expression) : undefined;
    }
  }

  function evaluateAll(
    items: readonly Expression[] | undefined,
    typeAt: (at: number) => JavaType,
  ): InitialValue[] | undefined {
    const values = items?.map((item, at) => evaluate(item, typeAt(at)));
    return values?.every((value) => value !== undefined) ? values : undefined;
  }

  /** A map's keys and values alternate. */
  function itemsOf(expression: Expression): readonly Expression[] | undefined {
    if (expression.kind === "array") return expression.items;
    if (matches(expression, EMPTY)) return [];
    if (expression.kind !== "call") return undefined;
    const args = expression.args.map(resolve);
    const [first] = args;
    if (matches(expression, OF_ITEMS)) return args.length === 1 && first?.kind === "array" ? first.items : args;
    if (expression.name !== "new" || !expression.owners.some((name) => COLLECTIONS.has(name) || MAPS.has(name)))
      return undefined;
    // The arguments are a capacity and a load factor, or a collection to copy.
    return first === undefined || first.kind === "constant" ? [] : itemsOf(first);
  }

  function instanceOf(expression: Expression, declared: string): InitialValue | undefined {
    if (expression.kind !== "field" && expression.kind !== "call") return undefined;
    for (const owner of expression.owners) {
      const found = classes.get(owner);
      const $class = owner === declared ? undefined : owner;
      if (
        expression.kind === "field" &&
        found?.declaration.enumConstants.some(({ name }) => name === expression.name)
      ) {
        return $class === undefined ? expression.name : { $class, $: expression.name };
      }
      if (!isPlainNew(expression)) continue;
      if (found?.form === "object") return $class === undefined ? {} : { $class };
      if (found?.form === "container" && $class === undefined) return [];
    }
    return undefined;
  }

  /** A class file does not tell a boxed `boolean` or `short` from an `int`, once the boxing is looked through. */
  function untyped(expression: Expression): InitialValue | undefined {
    if (expression.kind === "constant") return typeof expression.value === "string" ? expression.value : undefined;
    if (isPlainNew(expression) && matches(expression, /^java\.util\.ArrayList\./)) return [];
    return isPlainNew(expression) && matches(expression, /^java\.util\.HashMap\./)
      ? {}
      : instanceOf(expression, OBJECT);
  }

  const written = field.initializer?.();
  if (written === undefined || resolve(written).kind === "null") return undefined;
  const value = evaluate(written, type);
  const isZero = [0, 0n, false, "\0"].some((zero) => Object.is(zero, value));
  return isZero && PRIMITIVES.has(erasureOf(type)) ? undefined : { value };
}

function matches(expression: Expression, members: RegExp): boolean {
  return "owners" in expression && expression.owners.some((owner) => members.test(`${owner}.${expression.name}`));
}

function isPlainNew(expression: Expression): expression is Call {
  return expression.kind === "call" && expression.name === "new" && expression.args.length === 0;
}
