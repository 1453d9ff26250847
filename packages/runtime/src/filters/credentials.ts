import type { Attachments, Invocation, Invoker } from "../core/invoker.js";
import { RpcError } from "../core/rpc-error.js";
import type { Filter } from "./filter.js";

/** Marks a filter as one that answers for the setting `auth`. */
export function authFilter(filter: Filter): Filter {
  return Object.assign(filter, { authenticates: true });
}

export function isAuthFilter(filter: Filter): boolean {
  return "authenticates" in filter;
}

/** Digests are compared, so that the time taken shows neither a secret's content nor its length. */
export function secretMatcher(...secrets: string[]): (offered: unknown) => boolean {
  // Not imported, because every app loads this module, and loading crypto is a noticeable part of a cold start.
  const { hash, timingSafeEqual } = process.getBuiltinModule("node:crypto");
  const digest = (text: string): Buffer => hash("sha256", text, "buffer");
  const digests = secrets.map(digest);
  return (offered) => {
    if (typeof offered !== "string") return false;
    const candidate = digest(offered);
    return digests.filter((expected) => timingSafeEqual(expected, candidate)).length > 0;
  };
}

/** Refuses a call for which `objection` gives a reason. That goes to the caller, so it must quote no credential. */
export function guard(next: Invoker, objection: (invocation: Invocation) => string | undefined): Invoker {
  return {
    invoke(invocation) {
      const reason = objection(invocation);
      return reason === undefined ? next.invoke(invocation) : Promise.reject(new RpcError("unauthenticated", reason));
    },
  };
}

export function attaching(next: Invoker, credentials: (invocation: Invocation) => Attachments): Invoker {
  return {
    invoke: (invocation) =>
      next.invoke({ ...invocation, attachments: { ...invocation.attachments, ...credentials(invocation) } }),
  };
}

/** An unset environment variable must not become the password "undefined". */
export function requireTexts<Entry>(
  filter: string,
  given: Entry | readonly Entry[],
  keys: (keyof Entry & string)[],
): [Entry, ...Entry[]] {
  const entries = [given].flat() as Entry[];
  const missing = keys.find(
    (key) => entries.length === 0 || entries.some((entry) => typeof entry?.[key] !== "string" || entry[key] === ""),
  );
  if (missing !== undefined) throw new TypeError(`${filter}: ${missing} must be a string that is not empty`);
  return entries as [Entry, ...Entry[]];
}
