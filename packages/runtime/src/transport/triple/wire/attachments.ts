/** Attachments as HTTP/2 headers, by the rules of Java's `tri.stream.StreamUtils`. */
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Attachments } from "../../../core/invoker.js";
import { RpcError } from "../../../core/rpc-error.js";
import { isUint8Array } from "../../../v8/realms.js";
import { percentDecode, percentEncode } from "./percent-encoding.js";

const BINARY_SUFFIX = "-bin";
/** Percent-encoded JSON, from each lower-cased key to its spelling. */
const SPELLINGS = "tri-header-convert";
/** Ours: the keys, joined by commas, of text that no header can hold and that travels as UTF-8 bytes. */
const TEXT_AS_BYTES = "tri-header-utf8";
/** Java refuses a header list past 32 KiB, counting 32 bytes more for each header, and may hang up on it. */
const LIMIT_BYTES = 30 * 1024;
const HEADER_OVERHEAD_BYTES = 32;

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^(?! )[ -~\xa0-\xff]*(?<! )$/;

/** Names that HTTP/2, gRPC or Triple use, and the keys that Dubbo keeps out of Triple's attachments. */
const RESERVED: ReadonlySet<string> = new Set([
  ...["connection", "content-length", "content-type", "host", "http2-settings", "keep-alive", "proxy-connection"],
  ...["te", "transfer-encoding", "upgrade", "__proto__"],
  ...["grpc-accept-encoding", "grpc-encoding", "grpc-message", "grpc-retry-pushback-ms", "grpc-status"],
  ...["grpc-status-details", "grpc-status-details-bin", "grpc-timeout"],
  ...["tri-consumer-appname", "tri-exception-code", "tri-service-group", "tri-service-timeout", "tri-service-version"],
  ...["http-status", "rest-service-group", "rest-service-version", SPELLINGS, TEXT_AS_BYTES],
  ...["application", "group", "interface", "path", "remote.application", "serialization"],
]);

/** Adds attachments to `headers`. Throws an RpcError if a key cannot be a header, or if they are too large. */
export function writeAttachments(attachments: Readonly<Attachments>, headers: OutgoingHttpHeaders): void {
  const entries = Object.entries(attachments);
  if (entries.length === 0) return;
  const spellings: [string, string][] = [];
  const textAsBytes: string[] = [];
  let bytes = 0;
  const put = (name: string, value: string): void => {
    headers[name] = value;
    bytes += name.length + value.length + HEADER_OVERHEAD_BYTES;
  };
  for (const [key, value] of entries) {
    const name = key.toLowerCase();
    if (value === undefined || value === null || RESERVED.has(name)) continue;
    // Two spellings share one header. Credentials are in lower case, and a forwarded `Token` must not displace them.
    if (name !== key && Object.hasOwn(attachments, name)) continue;
    if (!HEADER_NAME.test(key)) {
      throw new RpcError("invalid_argument", `the attachment key ${JSON.stringify(key)} cannot be an HTTP header name`);
    }
    if (name !== key) spellings.push([name, key]);
    if (isUint8Array(value)) put(name + BINARY_SUFFIX, toBase64(value));
    else if (HEADER_VALUE.test(value) && !name.endsWith(BINARY_SUFFIX)) put(name, String(value));
    else {
      put(name + BINARY_SUFFIX, toBase64(Buffer.from(String(value))));
      textAsBytes.push(name);
    }
  }
  if (spellings.length > 0) put(SPELLINGS, percentEncode(JSON.stringify(Object.fromEntries(spellings))));
  if (textAsBytes.length > 0) put(TEXT_AS_BYTES, textAsBytes.join(","));
  if (bytes > LIMIT_BYTES) {
    throw new RpcError("resource_exhausted", `attachments of ${bytes} bytes exceed the limit of ${LIMIT_BYTES} bytes`);
  }
}

/** Adds the attachments in `headers` to `attachments`. */
export function readAttachments(headers: IncomingHttpHeaders, attachments: Attachments): void {
  let spellings: ReadonlyMap<string, unknown> | undefined;
  let textAsBytes: ReadonlySet<string> | undefined;
  for (const header of Object.keys(headers)) {
    if (header[0] === ":" || RESERVED.has(header)) continue;
    spellings ??= parseSpellings(headers[SPELLINGS]);
    const binary = header.length > BINARY_SUFFIX.length && header.endsWith(BINARY_SUFFIX);
    const name = binary ? header.slice(0, -BINARY_SUFFIX.length) : header;
    if (RESERVED.has(name)) continue;
    const spelling = spellings.get(name);
    const key = typeof spelling === "string" && spelling.toLowerCase() === name ? spelling : name;
    const value = String(headers[header]);
    if (binary) {
      textAsBytes ??= new Set(headers[TEXT_AS_BYTES]?.toString().split(","));
      // Repeated headers arrive joined by commas; as in Java, the last one counts.
      const decoded = Buffer.from(value.slice(value.lastIndexOf(",") + 1), "base64");
      attachments[key] = textAsBytes.has(name) ? decoded.toString() : new Uint8Array(decoded);
    } else {
      attachments[key] = value;
    }
  }
}

/** Without padding, as gRPC asks. */
export function toBase64(bytes: Uint8Array): string {
  const padded = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
  return padded.slice(0, Math.ceil((bytes.length * 4) / 3));
}

/** Spellings that cannot be read leave the keys in lower case. */
function parseSpellings(header: string | string[] | undefined): ReadonlyMap<string, unknown> {
  try {
    return new Map(header === undefined ? [] : Object.entries(JSON.parse(percentDecode(String(header)))));
  } catch {
    return new Map();
  }
}
