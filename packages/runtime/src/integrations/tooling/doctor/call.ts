import { finishesWithin } from "../../../async/timers.js";
import { NO_ATTACHMENTS, NO_OPTIONS } from "../../../core/invoker.js";
import { messageOf } from "../../../core/rpc-error.js";
import type { Method } from "../../../core/service.js";
import { formatAddress, type ServiceUrl } from "../../../core/service-url.js";
import { groupOf, versionOf } from "../../../core/url-params.js";
import type { Provider } from "../../../directory/directory.js";
import type { Reference } from "../../../directory/reference.js";
import { RegistryDirectory } from "../../../directory/registry-directory.js";
import { MIGRATION_GROUP } from "../../../registry/keys.js";
import { splitNames } from "../../../registry/mapping.js";
import { reachableHost } from "../../../registry/publish/advertised-address.js";
import { consumerUrl } from "../../../registry/publish/own-urls.js";
import type { RuleText } from "../../../rules/route-rules.js";
import { RuleRouter } from "../../../rules/rule-router.js";
import { watchServiceRule } from "../../../rules/rule-source.js";
import type { ToolAccess } from "../tool-access.js";
import { count, type Findings, ok, some, trouble } from "./finding.js";

const RULES_TIMEOUT_MS = 10_000;
const CONNECTS_AT_ONCE = 32;
const EDIT_RULE = "Change or disable that rule in the config center, as with Dubbo Admin.";

/** Builds the directory that a consumer would, routes a call of each method, and gives the providers that get any. */
export async function* applyRules(
  access: ToolAccess,
  reference: Reference,
  providedBy: readonly string[],
  fitting: readonly ServiceUrl[],
): Findings<readonly Provider[]> {
  const { interfaceName, params, service } = reference;
  const application = params.get("application") ?? "";
  const consumer = consumerUrl(reference, reachableHost(""), { application, timestamp: Date.now() });
  const subscription = { reference, consumer, mode: "all", providedBy, emptyProtection: false, onClose() {} } as const;
  const directory = access.own(new RegistryDirectory(access, access.applications, subscription));
  const router = new RuleRouter(consumer, access.logger, (reason) => new Error(reason));
  let routes: readonly RuleText[] = [];
  let updated = Promise.resolve();
  directory.routing.watch((rules) => {
    routes = rules;
    updated = updated.then(() => router.update(rules));
    return updated;
  });
  await finishesWithin(directory.ready, RULES_TIMEOUT_MS);

  const names = routes.map(({ kind, key }) => (kind === "url" ? "a URL in routers" : key));
  const note = (text: string | undefined, key: string): unknown => text !== undefined && names.push(key);
  const scope = { interfaceName, application, group: groupOf(params), version: versionOf(params) };
  // The directory is watching all of these, so they answer at once.
  watchServiceRule(access, scope, "configurators", note)();
  access.watches.rule(`${application}.configurators`, (text) => note(text, `${application}.configurators`))();
  access.watches.rule(`${application}.migration`, (text) => note(text, `${application}.migration`), MIGRATION_GROUP)();
  access.watches.urls({ ...scope, category: "configurators" }, (urls) => note(urls[0], "a URL in configurators"))();
  const inForce = names.length === 0 ? "none is in force" : `in force: ${some(names)}`;

  const { providers = [] } = directory;
  if (providers.length === 0) yield trouble("rules", true, `${directory.explain()}; ${inForce}`, EDIT_RULE);
  const called = new Set<Provider>();
  const refusals = new Map<string, string[]>();
  const methods = new Set(fitting.flatMap((url) => splitNames(url.params.get("methods"))));
  for (const name of methods.size > 0 ? methods : [""]) {
    const method = { ...(service.methods[0] as Method), name };
    const invocation = {
      service,
      method,
      args: [],
      attachments: NO_ATTACHMENTS,
      options: NO_OPTIONS,
      context: undefined,
    };
    try {
      for (const provider of router.route(providers, invocation)) called.add(provider);
    } catch (error) {
      refusals.set(messageOf(error), [...(refusals.get(messageOf(error)) ?? []), name]);
    }
  }
  for (const [reason, refused] of refusals) {
    const advice = reason.startsWith("the rule") ? EDIT_RULE : "Give consume() the providers' tag; here it is --tag.";
    yield trouble("rules", called.size === 0, `${reason}${called.size > 0 ? `, for ${some(refused)}` : ""}`, advice);
  }
  const left = new Set([...called].map(({ address }) => address));
  const spared = fitting.map(formatAddress).filter((address) => !left.has(address));
  yield ok("rules", `${inForce}${spared.length > 0 ? `; no call goes to ${some(spared)}` : ""}`);
  return [...called];
}

/** Opens a connection to each provider, and sends no call. */
export async function* reachProviders(providers: readonly Provider[]): Findings {
  const failures: string[] = [];
  const queue = providers.values();
  const lane = async (): Promise<void> => {
    for (const provider of queue) {
      await provider.connect().catch((error: unknown) => failures.push(`${provider.address}: ${messageOf(error)}`));
    }
  };
  await Promise.all(Array.from({ length: CONNECTS_AT_ONCE }, lane));
  const advice =
    "If that is a container's own address, set DUBBO_IP_TO_REGISTRY and DUBBO_PORT_TO_REGISTRY on the provider. " +
    "Else open the port, or wait: a process that has crashed stays listed until its session ends.";
  const reached = providers.length - failures.length;
  if (failures.length > 0) yield trouble("providers", reached === 0, some(failures, "; "), advice);
  yield ok("providers", `${count(reached, "provider")} of ${providers.length} can be reached`);
}
