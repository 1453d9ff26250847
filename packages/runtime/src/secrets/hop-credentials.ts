import type { Attachments } from "../core/invoker.js";

const SIGNATURE_KEYS = ["ak", "signature", "timestamp", "consumer"];

/**
 * A request's attachments as its handler gets them. The credentials that admitted this one call can be read by name,
 * but are not enumerable, so that neither the object nor a copy of it takes them to the next service or into a log.
 * Java's ContextFilter removes the token and `authorization` for the same reason. A bearer token is its end user's.
 */
export function hideHopCredentials(received: Readonly<Attachments>): Readonly<Attachments> {
  const hidden: string[] = [];
  if (received.token !== undefined) hidden.push("token");
  if (isBasic(received.authorization)) hidden.push("authorization");
  if (isBasic(received.Authorization)) hidden.push("Authorization");
  if (received["proxy-authorization"] !== undefined) hidden.push("proxy-authorization");
  // One of these alone is the application's own.
  if (received.ak !== undefined && received.signature !== undefined) hidden.push(...SIGNATURE_KEYS);
  if (hidden.length === 0) return received;

  const attachments = Object.fromEntries(Object.entries(received).filter(([key]) => !hidden.includes(key)));
  for (const key of hidden) {
    const value = received[key];
    if (value !== undefined) Object.defineProperty(attachments, key, { value, writable: true, configurable: true });
  }
  return attachments;
}

function isBasic(authorization: unknown): boolean {
  return typeof authorization === "string" && /^basic /i.test(authorization);
}
