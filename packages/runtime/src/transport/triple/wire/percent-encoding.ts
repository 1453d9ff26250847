/** Carries any text in a header, in a form that both gRPC and Java Dubbo read. */
import { unescape as unescapeLeniently } from "node:querystring";

/** Java reads `+` as a space, and HTTP/2 forbids a space at either end of a value. */
const UNSAFE = /[^ -~]+|[%+]|^ | $/g;

export function percentEncode(text: string): string {
  return text.replace(UNSAFE, (unsafe) => Buffer.from(unsafe).toString("hex").toUpperCase().replace(/../g, "%$&"));
}

/** Never throws: Java Dubbo 3.3 sends `grpc-message` unencoded, so a `%` may be just that. */
export function percentDecode(text: string): string {
  if (!text.includes("%")) return text;
  return text.replace(/(?:%[\da-f]{2})+/gi, (escaped) => unescapeLeniently(escaped));
}
