/** What a connection speaks, judged by its first bytes. */
export type WireProtocol = "dubbo" | "http1" | "http2";

const HTTP1_METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE"];

/** As latin1 text. None is a prefix of another. */
const OPENINGS: readonly (readonly [string, WireProtocol | "tls"])[] = [
  ["\xda\xbb", "dubbo"],
  ["PRI ", "http2"],
  ["\x16\x03", "tls"],
  ...HTTP1_METHODS.map((method) => [`${method} `, "http1"] as const),
];

/** `incomplete` asks for more bytes; eight are always enough. */
export function detectProtocol(received: Buffer): WireProtocol | "tls" | "unknown" | "incomplete" {
  const text = received.toString("latin1", 0, 8);
  const match = OPENINGS.find(([opening]) => text.startsWith(opening));
  if (match !== undefined) return match[1];
  return OPENINGS.some(([opening]) => opening.startsWith(text)) ? "incomplete" : "unknown";
}
