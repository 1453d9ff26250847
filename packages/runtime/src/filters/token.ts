import { guard, secretMatcher } from "./credentials.js";
import type { Filter } from "./filter.js";

/** Admits the calls that carry the token which the provider published, as Dubbo's TokenFilter does. */
export function tokenCheck(token: string): Filter {
  const matches = secretMatcher(token);
  return (next) =>
    guard(next, ({ attachments, context }) => {
      // A caller in the same app has no registry to learn the token from.
      if (context?.peer.protocol === "local" || matches(attachments.token)) return undefined;
      return attachments.token === undefined
        ? "the service needs a token, and the call has none"
        : "the token is wrong";
    });
}
