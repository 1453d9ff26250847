import { finishesWithin } from "../../../async/timers.js";
import { messageOf } from "../../../core/rpc-error.js";
import type { BrowsableLink, ToolAccess } from "../tool-access.js";
import { count, type Findings, ok, some, trouble } from "./finding.js";

const LIST_TIMEOUT_MS = 20_000;
const ABOUT_SCOPE = /namespace|database/i;
const ABOUT_LOGIN = /NO_AUTH|NOPERM|credentials|password|log ?in|authori[sz]|forbidden|user not found|SASL|\b403\b/i;

const ADVICE = {
  reach:
    "Check the host and the port, and that no firewall is in between. Nacos also needs its gRPC port, 1000 above the one in the URL.",
  login: "Give the username and password that the Java applications use: ?username=...&password=... in the URL.",
  scope:
    "Copy the Java applications' address with all its parameters: namespace (its ID, not its name), group, and db.index for Redis.",
};

/** Reaches each server, and looks around in it. Gives the interfaces that they know of. */
export async function* examineServers({ links }: ToolAccess, interfaceName: string | undefined): Findings<string[]> {
  const roles = new Map<BrowsableLink, string>([[links.addresses, "registry"]]);
  if (!roles.has(links.metadata)) roles.set(links.metadata, "metadata center");
  if (!roles.has(links.rules)) roles.set(links.rules, "config center");
  const known = new Set<string>();
  for (const [link, role] of roles) {
    await link.attempted();
    if (link.connection === undefined) {
      const why = link.explain();
      // The server's name may itself have a namespace in it.
      const cause = why.slice(link.name.length);
      const step = ABOUT_LOGIN.test(cause) ? "login" : link.denied && ABOUT_SCOPE.test(cause) ? "scope" : "reach";
      if (step !== "reach") yield ok(role, `${link.name} answers`);
      const advice = adviceFor(step, link.denied);
      yield trouble({ reach: role, login: "login", scope: "namespace" }[step], true, why, advice);
      continue;
    }
    yield ok(role, `${link.name} answers`);
    // ZooKeeper takes any password, and refuses only when a node is read.
    const refusal = await probe(link, link === links.rules && link !== links.addresses, interfaceName);
    if (refusal !== undefined) yield trouble("login", true, `${link.name}: ${refusal}`, ADVICE.login);
    if (link !== links.addresses && link !== links.metadata) continue;
    const names = await listInterfaces(link);
    if (typeof names === "string") {
      const denied = ABOUT_LOGIN.test(names);
      // A user may be allowed to follow one service, and not to list them all.
      const detail = `its services cannot be listed: ${names}`;
      yield trouble(
        denied ? "login" : "namespace",
        interfaceName === undefined,
        detail,
        denied ? ADVICE.login : undefined,
      );
      continue;
    }
    yield ok("login", "it lets us read");
    for (const name of names) known.add(name);
    if (names.length > 0) {
      yield ok(
        "namespace",
        `${count(names.length, "interface")}${interfaceName === undefined ? `: ${some(names)}` : ""}`,
      );
    } else {
      // Instances are listed by application, so a registry may well name no interface.
      const last = link === links.metadata && known.size === 0;
      if (last)
        yield trouble(
          "namespace",
          interfaceName === undefined,
          "it names no interface",
          `${ADVICE.scope} ${ELSEWHERE}`,
        );
      else yield ok("namespace", "it names no interface");
    }
  }
  return [...known];
}

function adviceFor(step: keyof typeof ADVICE, denied: boolean): string {
  if (step === "reach" && denied) return "Change the URL as the message says.";
  if (step === "login" && !denied)
    return "The server has not judged the credentials. See its log, and check that its HTTP port can be reached.";
  return ADVICE[step];
}

export const ELSEWHERE =
  "If they set dubbo.metadata-report.address, give that as --metadata-report, and to the app as metadataReport.";

/** Reads what a consumer would read first, and says why if it may not. */
async function probe(link: BrowsableLink, rulesOnly: boolean, interfaceName = "*"): Promise<string | undefined> {
  try {
    const connection = link.connected();
    if (rulesOnly) await connection.read({ kind: "rule", name: "dubbo.properties" });
    else if (interfaceName !== "*") {
      await connection.read({ kind: "mapping", interfaceName });
      (await connection.watchUrls({ interfaceName, category: "providers", group: "", version: "" }, () => {}))();
    }
    return undefined;
  } catch (error) {
    return ABOUT_LOGIN.test(messageOf(error)) ? messageOf(error) : undefined;
  }
}

/** A text says why there is no list. */
async function listInterfaces(link: BrowsableLink): Promise<string[] | string> {
  const listing = (async () => link.connected().listInterfaces())().catch(messageOf);
  return (await finishesWithin(listing, LIST_TIMEOUT_MS)) ? listing : `no answer within ${LIST_TIMEOUT_MS} ms`;
}
