/**
 * Attachments as HTTP headers. Dubbo 3.3 sends each as a header of its own, 3.2 does so with a prefix,
 * and 2.7 joins them in one header.
 */
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Attachments } from "../../../core/invoker.js";
import { readAttachments, writeAttachments } from "../../triple/wire/attachments.js";

/** Java's limit for the headers of one request. */
export const MAX_HEADER_BYTES = 32 * 1024;

const PREFIX = "rest-service-";
const JOINED = "dubbo-attachments";

export function attachmentsOf(headers: IncomingHttpHeaders): Attachments {
  const attachments: Attachments = {};
  readAttachments(headers, attachments);
  const older: [string, string | Uint8Array][] = [];
  for (const key in attachments) {
    const value = attachments[key] as string | Uint8Array;
    if (key.startsWith(PREFIX)) older.push([key.slice(PREFIX.length), value]);
    else if (key === JOINED) older.push(...splitPairs(String(value), ","));
    else continue;
    delete attachments[key];
  }
  const application = headers["tri-consumer-appname"];
  if (typeof application === "string") attachments["remote.application"] = application;
  if (older.length === 0) return attachments;
  // A caller that does not know this provider's release sends each attachment in every way.
  const known = new Set(Object.keys(attachments).map((key) => key.toLowerCase()));
  return { ...Object.fromEntries(older.filter(([key]) => !known.has(key.toLowerCase()))), ...attachments };
}

/** Writes for a provider of the Dubbo `release` in its URL; for one that names none, in all three ways. */
export function attachmentHeaders(
  attachments: Readonly<Attachments>,
  release: string | undefined,
): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = {};
  writeAttachments(attachments, headers);
  const texts = Object.entries(attachments).filter(([key, value]) => headers[key.toLowerCase()] === value);
  if (release === undefined || release.startsWith("3.2."))
    for (const [key, value] of texts) headers[PREFIX + key] = String(value);
  const pairs = texts.map(([key, value]) => `${key}=${value}`).filter((pair) => !pair.includes(","));
  if (pairs.length > 0 && (release === undefined || /^(?:2|3\.[01])\./.test(release)))
    headers[JOINED] = pairs.join(",");
  return headers;
}

/** Splits `a=1, b=2`. A piece without a name is dropped. */
export function splitPairs(text: string, separator: string): [string, string][] {
  return text.split(separator).flatMap((pair): [string, string][] => {
    const equals = pair.indexOf("=");
    return equals > 0 ? [[pair.slice(0, equals).trim(), pair.slice(equals + 1).trim()]] : [];
  });
}
