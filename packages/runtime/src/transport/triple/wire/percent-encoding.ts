/** Carries any text in a header, in a form that both gRPC and Java Dubbo read. */
import { unescape as unescapeLeniently } from "node:querystring";

/** Java reads `+` as a space, and HTTP/2 forbids a space at either end of a value. */
const UNSAFE = /[^ -~]+|[%+]|^ | $/g;
/** What a header cannot hold, and a `%` that would be read as an escape. */
const UNSAFE_IN_NAME = /[^ -~]+|%(?=[\da-f]{2})|^ | $/gi;

export function percentEncode(text: string): string {
  return text.replace(UNSAFE, escapeBytes);
}

/** For a group, a version or an application, which Java compares without decoding: it escapes only what it must. */
export function encodeName(name: string): string {
  return name.replace(UNSAFE_IN_NAME, escapeBytes);
}

function escapeBytes(text: string): string {
  return Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
}

/** Never throws: Java Dubbo 3.3 sends `grpc-message` unencoded, so a `%` may be just that. */
export function percentDecode(text: string): string {
  if (!text.includes("%")) return text;
  return text.replace(/(?:%[\da-f]{2})+/gi, (escaped) => unescapeLeniently(escaped));
}
