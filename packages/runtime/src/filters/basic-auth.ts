import { basicHeader } from "../secrets/basic-header.js";
import { attaching, authFilter, guard, requireTexts, secretMatcher } from "./credentials.js";
import type { Filter } from "./filter.js";

export interface BasicCredentials {
  readonly username: string;
  readonly password: string;
}

/** Dubbo's `authenticator=basic`. A consumer sends the first credentials; a provider admits any of them. */
export function basicAuth(credentials: BasicCredentials | readonly BasicCredentials[]): Filter {
  const all = requireTexts("basicAuth", credentials, ["username", "password"]);
  const authorization = basicHeader(all[0].username, all[0].password);
  const matches = secretMatcher(...all.map(({ username, password }) => basicHeader(username, password)));
  return authFilter((next, { side }) => {
    if (side === "consumer") return attaching(next, () => ({ authorization }));
    return guard(next, ({ attachments, context }) => {
      const offered = attachments.authorization ?? attachments.Authorization;
      const isBasic = typeof offered === "string" && /^basic /i.test(offered);
      if (isBasic && matches(`Basic ${offered.slice("basic ".length).trim()}`)) return undefined;
      context?.http?.response.setHeader("www-authenticate", 'Basic realm="dubbo"');
      return isBasic ? "the user name or the password is wrong" : "the service needs basic authentication";
    });
  });
}
