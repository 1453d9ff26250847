import { RpcError } from "../../core/rpc-error.js";
import { hasBrand, inheritsFrom } from "../../v8/copies.js";

const BRAND = Symbol.for("dubbo-ts.ValidationError");

/** The message travels in a header on Triple, which peers limit to 8 KiB. */
const MESSAGE_LENGTH = 2000;

export interface Violation {
  /** Such as `order.items[2].count`. */
  readonly path: string;
  /** The annotation's simple name, such as `Min`. */
  readonly constraint: string;
  /** It never quotes the value. */
  readonly message: string;
}

/** Arguments that break their Bean Validation annotations. Its code is `invalid_argument`. */
export class ValidationError extends RpcError {
  readonly violations: readonly Violation[];

  constructor(call: string, violations: readonly Violation[]) {
    super("invalid_argument", `invalid arguments for ${call}: ${summarize(violations)}`);
    this.violations = violations;
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal Holds for the errors of another copy of this package too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method
    return this === ValidationError ? hasBrand(value, BRAND) : inheritsFrom(value, this);
  }
}

function summarize(violations: readonly Violation[]): string {
  let text = "";
  for (const [index, { path, message }] of violations.entries()) {
    if (text.length > MESSAGE_LENGTH) return `${text}; and ${violations.length - index} more`;
    text += `${index === 0 ? "" : "; "}${path}: ${message}`;
  }
  return text;
}
