import { CodegenError } from "./codegen-error.js";

/** Imports of `.proto` files that were not found. A build's dependencies may yet supply them. */
export class MissingImportsError extends CodegenError {
  constructor(first: CodegenError, others: readonly CodegenError[]) {
    super("", first.location);
    this.message = [first, ...others].map(({ message }) => message).join("\n");
  }
}
