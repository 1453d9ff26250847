import { guard, secretMatcher } from "./credentials.js";
import type { Filter } from "./filter.js";

/** Gives the token that a provider's settings ask for, and leaves it there as it is to be published. */
export function settleToken(settings: Map<string, string>): string | undefined {
  const asked = settings.get("token");
  if (asked === "false") settings.delete("token");
  if (asked === "true" || asked === "default") settings.set("token", crypto.randomUUID());
  return settings.get("token");
}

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
