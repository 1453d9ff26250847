import type { JavaMethod } from "../../core/service.js";
import { initialValue } from "../../schema/initial-value.js";
import type { ObjectShape, Shape } from "../../schema/shape.js";
import type { Constraint } from "../../schema/spec.js";
import { isMap } from "../../v8/realms.js";
import type { Check } from "./checks.js";
import type { Violation } from "./validation-error.js";

/** A small request can break a great many constraints, so the report is bounded. */
const MAX_VIOLATIONS = 1000;
const MAX_PATH_LENGTH = 300;

/** One pass over a call's arguments. As in Dubbo, an argument is always looked into, and a field only if `@Valid`. */
export class Inspection {
  readonly #interfaceName: string;
  readonly #method: JavaMethod;
  readonly #checkOf: (constraint: Constraint) => Check | undefined;
  readonly #violations: Violation[] = [];
  /** A queue and not recursion, because references can make a chain of any length. */
  readonly #beans: { readonly bean: object; readonly shape: ObjectShape; readonly path: string }[] = [];
  /** Values may be shared or circular. Each is looked into once for each set of rules that it meets. */
  readonly #seen = new Map<object, object[]>();

  constructor(interfaceName: string, method: JavaMethod, checkOf: (constraint: Constraint) => Check | undefined) {
    this.#interfaceName = interfaceName;
    this.#method = method;
    this.#checkOf = checkOf;
  }

  run(args: readonly unknown[]): Violation[] {
    for (const [index, { name, shape, constraints }] of this.#method.parameters.entries()) {
      this.#inspectSlot(args[index], shape, constraints, name, true);
    }
    for (const { bean, shape, path } of this.#beans) {
      for (const field of shape.fields) {
        if (field.constraints.length === 0) continue;
        const given: unknown = Reflect.get(bean, field.property);
        const value = given === undefined ? initialValue(field, this.#method.schema) : given;
        this.#inspectSlot(value, field.shape, field.constraints, extend(path, `.${field.property}`), false);
      }
    }
    return this.#violations;
  }

  #inspectSlot(
    value: unknown,
    shape: Shape,
    constraints: readonly Constraint[],
    path: string,
    isArgument: boolean,
  ): void {
    const cascades = this.#apply(value, shape, constraints, undefined, path) || isArgument;
    if (typeof value !== "object" || value === null) return;
    if (shape.kind !== "list" && shape.kind !== "map") {
      if (cascades) this.#enqueue(value, shape, path);
      return;
    }
    if (!(cascades || constraints.some(({ on }) => on !== undefined)) || !this.#isNew(value, constraints)) return;
    const inspectPart = (part: unknown, partShape: Shape, on: string, label: unknown, suffix = ""): void => {
      const partPath = extend(path, `[${typeof label === "object" ? "" : String(label)}]${suffix}`);
      if (this.#apply(part, partShape, constraints, on, partPath) || cascades) this.#enqueue(part, partShape, partPath);
    };
    if (shape.kind === "list") {
      let index = 0;
      for (const item of Symbol.iterator in value ? (value as Iterable<unknown>) : []) {
        inspectPart(item, shape.element, "element", index++);
      }
    } else {
      for (const [key, item] of isMap(value) ? value : Object.entries(value)) {
        inspectPart(key, shape.key, "key", key, ".<key>");
        inspectPart(item, shape.value, "value", key);
      }
    }
  }

  /** Checks the constraints that are `on` this part of a slot. Returns whether `@Valid` is among them. */
  #apply(
    value: unknown,
    shape: Shape,
    constraints: readonly Constraint[],
    on: string | undefined,
    path: string,
  ): boolean {
    let valid = false;
    for (const constraint of constraints) {
      if (constraint.on !== on || !this.#isInGroup(constraint)) continue;
      valid ||= constraint.name === "Valid";
      const check = constraint.name === "Valid" ? undefined : this.#checkOf(constraint);
      if (check === undefined || this.#violations.length >= MAX_VIOLATIONS) continue;
      if (value === null || value === undefined ? check.required : !check.holds(value, shape)) {
        this.#violations.push({ path, constraint: constraint.name, message: check.message });
      }
    }
    return valid;
  }

  /** Dubbo validates the default group, the interface, and the interface's inner class named after the method. */
  #isInGroup({ groups }: Constraint): boolean {
    if (!Array.isArray(groups) || groups.length === 0) return true;
    const { name } = this.#method;
    const own = `${this.#interfaceName}$${name.charAt(0).toUpperCase()}${name.slice(1)}`;
    return groups.some((group) => group === own || group === this.#interfaceName || group.endsWith(".groups.Default"));
  }

  #enqueue(bean: unknown, declared: Shape, path: string): void {
    if (typeof bean !== "object" || bean === null) return;
    const className: unknown = Reflect.get(bean, "$class");
    const shape = (typeof className === "string" && this.#method.schema.subtype(declared, className)) || declared;
    if (shape.kind === "object" && this.#isNew(bean, shape)) this.#beans.push({ bean, shape, path });
  }

  #isNew(value: object, rules: object): boolean {
    const met = this.#seen.get(value) ?? [];
    if (met.includes(rules)) return false;
    this.#seen.set(value, [...met, rules]);
    return true;
  }
}

function extend(path: string, step: string): string {
  if (path.length > MAX_PATH_LENGTH) return path;
  const longer = `${path}${step}`;
  return longer.length > MAX_PATH_LENGTH ? `${longer.slice(0, MAX_PATH_LENGTH)}...` : longer;
}
