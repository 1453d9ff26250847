/** A value that does not fit its type, or text that is not JSON. The message starts with the path to the value. */
export class JsonError extends Error {
  readonly #reason: string;
  #path = "";

  constructor(reason: string) {
    super(reason);
    this.#reason = reason;
  }

  override get name(): string {
    return "JsonError";
  }

  /** Puts a field's name or an element's index in front of the path, if `thrown` is a JsonError. */
  static within(thrown: unknown, step: string | number): unknown {
    if (!(thrown instanceof JsonError) || step === "") return thrown;
    const rest = thrown.#path === "" || thrown.#path.startsWith("[") ? thrown.#path : `.${thrown.#path}`;
    thrown.#path = clip((typeof step === "number" ? `[${step}]` : clip(step, 60)) + rest, 200);
    thrown.message = `${thrown.#path}: ${thrown.#reason}`;
    return thrown;
  }
}

export function mismatch(expected: string, value: unknown): JsonError {
  return new JsonError(`expected ${expected}, got ${describe(value)}`);
}

export function tooDeep(nestingDepth: number): JsonError {
  return new JsonError(`nested deeper than limits.nestingDepth (${nestingDepth}), or cyclic`);
}

export function tooLarge(payloadBytes: number): JsonError {
  return new JsonError(`it expands to more than limits.payloadBytes (${payloadBytes})`);
}

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(clip(value, 60));
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return clip(String(value), 60);
  return Array.isArray(value) ? "an array" : "an object";
}

function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}...` : text;
}
