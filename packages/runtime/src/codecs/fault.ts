import { messageOf, RpcError, type RpcErrorCode } from "../core/rpc-error.js";
import { isDate } from "../v8/realms.js";

const MAX_QUOTED = 120;
const MAX_STEPS = 24;

/** A failure inside a value. It gathers its path while the stack unwinds, so success pays nothing for paths. */
export class Fault extends Error {
  /** Innermost first. */
  readonly steps: string[] = [];
  /** Set where one of the limits was passed. */
  code: RpcErrorCode | undefined;
}

export function overLimit(message: string): Fault {
  return Object.assign(new Fault(message), { code: "resource_exhausted" });
}

export function tooDeep(nestingDepth: number): Fault {
  return overLimit(`nested deeper than limits.nestingDepth (${nestingDepth})`);
}

/** A value that cannot be written as its type. */
export function misfit(expected: string, value: unknown): Fault {
  return new Fault(`expected ${expected}, got ${describe(value)}`);
}

export function inField(thrown: unknown, name: string | undefined): Fault {
  return within(thrown, `.${clip(name ?? "?")}`);
}

/** For an index of a list or a key of a map. */
export function inEntry(thrown: unknown, key: unknown): Fault {
  return within(thrown, `[${describe(key)}]`);
}

/** The error that leaves the codec. `root` begins its path. */
export function report(thrown: unknown, root: string, code: RpcErrorCode): RpcError {
  const fault = within(thrown, root);
  const steps = fault.steps.toReversed();
  if (steps.length > MAX_STEPS) steps.splice(MAX_STEPS / 2, steps.length - MAX_STEPS, "…");
  return new RpcError(fault.code ?? code, `${steps.join("")}: ${fault.message}`, { cause: fault.cause });
}

/** Shortens a peer's or a user's text for a message. */
export function clip(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text).slice(1, -1);
}

function within(thrown: unknown, step: string): Fault {
  const fault = thrown instanceof Fault ? thrown : new Fault(messageOf(thrown), { cause: thrown });
  fault.steps.push(step);
  return fault;
}

function describe(value: unknown): string {
  if (typeof value === "string") return `"${clip(value)}"`;
  if (typeof value === "bigint") return BigInt.asIntN(256, value) === value ? `${value}n` : "a huge bigint";
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return String(value);
  if (isDate(value) && Number.isNaN(value.getTime())) return "an invalid Date";
  const type = Object.prototype.toString.call(value).slice(8, -1);
  const noun = type === "Object" || type === "Array" ? type.toLowerCase() : type;
  return `${/^[aeio]/i.test(noun) ? "an" : "a"} ${noun}`;
}
