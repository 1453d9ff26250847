import { formatAddress, type ServiceUrl } from "../../../core/service-url.js";
import { groupOf, versionOf, wrongService } from "../../../core/url-params.js";
import { cannotBeCalled, withBestProtocol } from "../../../directory/eligibility.js";
import { InstanceLevel, InterfaceLevel } from "../../../directory/levels.js";
import type { Reference } from "../../../directory/reference.js";
import { storesRemotely } from "../../../registry/metadata/instance.js";
import type { Instance } from "../../../registry/registry.js";
import { nearest } from "../../../text/nearest.js";
import type { ToolAccess } from "../tool-access.js";
import { count, type Findings, ok, some, trouble } from "./finding.js";
import { ELSEWHERE } from "./servers.js";

const START =
  "Start a provider, and check that it registers here: the same address, namespace and group, and not register=false.";

/** Looks at both levels, and gives every URL of the interface. Trouble at one level stops nothing while the other has providers. */
export async function* findProviders(
  access: ToolAccess,
  interfaceName: string,
  providedBy: readonly string[],
  known: readonly string[],
): Findings<ServiceUrl[]> {
  const { watches, applications, links } = access;
  const list = { interfaceName, category: "providers", group: "*", version: "*" } as const;
  const [byInterface, byInstance] = await Promise.all([
    access.settle((onChange) => new InterfaceLevel(access, list, onChange)),
    access.settle((onChange) => new InstanceLevel(watches, applications, { interfaceName, providedBy }, onChange)),
  ]);
  const urls = [...byInterface.urls, ...byInstance.urls];
  const fatal = urls.length === 0;
  const off = [...byInterface.switchedOff, ...byInstance.switchedOff].map((place) => place.replace(/ .*/s, ""));

  if (byInterface.pending) yield trouble("interface level", fatal, links.addresses.explain());
  else yield ok("interface level", describe(byInterface.urls));
  if (off.length > 0) {
    yield trouble(
      "switched off",
      fatal,
      some(off),
      "An operator has done this in the registry's console; undo it there.",
    );
  }

  const names = byInstance.applications;
  if (names.length === 0) {
    if (byInstance.pending) yield trouble("mapping", fatal, links.metadata.explain());
    else if (!fatal) yield ok("mapping", "none, as with providers of Dubbo 2");
    else if (known.includes(interfaceName)) {
      yield trouble("mapping", true, "no application is mapped to the interface either", `${START} ${ELSEWHERE}`);
    } else {
      const guess = known.find((name) => name.endsWith(`.${interfaceName}`)) ?? nearest(interfaceName, known);
      const advice = guess
        ? `Did you mean ${guess}?`
        : `${START} ${ELSEWHERE} Or name their application in providedBy.`;
      yield trouble("mapping", true, `nothing is known of ${interfaceName}`, advice);
    }
    return urls;
  }
  yield ok("mapping", `${some(names)}${providedBy.length > 0 ? ", as given" : ""}`);

  const instances: Instance[] = [];
  for (const name of names) watches.instances(name, (listed) => instances.push(...listed))();
  if (instances.length === 0) {
    const detail = `no instance of ${some(names)} is registered`;
    yield fatal ? trouble("instance level", true, detail, START) : ok("instance level", detail);
    return urls;
  }
  yield ok("instance level", `${count(instances.length, "instance")}: ${some(instances.map(formatAddress))}`);

  for (const problem of byInstance.problems) {
    const advice = instances.some(storesRemotely)
      ? `These instances store it in a metadata center. ${ELSEWHERE}`
      : "Consumers ask an instance for it, at the address that it has registered. Open that port, or set DUBBO_IP_TO_REGISTRY on the provider.";
    yield trouble("metadata", fatal, problem, advice);
  }
  if (byInstance.urls.length > 0) yield ok("metadata", describe(byInstance.urls));
  else if (byInstance.problems.length === 0) {
    const advice = "The mapping outlives a service. Check that the application still exports this one.";
    yield trouble("metadata", fatal, `no instance of ${some(names)} lists the interface`, advice);
  }
  return urls;
}

/** Gives the URLs that this consumer could call, rules aside. */
export async function* fitProviders(all: readonly ServiceUrl[], reference: Reference): Findings<ServiceUrl[]> {
  const wanted = all.filter((url) => wrongService(url, reference.params) === undefined);
  const offers = some(
    all.map(({ params }) => scopeOf(params)),
    "; ",
  );
  if (wanted.length === 0) {
    const advice = "Give consume() the provider's version and group; here they are --service-version and --group.";
    yield trouble("version and group", true, `asked for ${scopeOf(reference.params)}; registered: ${offers}`, advice);
  }
  yield ok("version and group", `${count(addressesOf(wanted).size, "provider")} with ${scopeOf(reference.params)}`);

  const judged = wanted
    .map((one) => withBestProtocol(one, reference))
    .map((url) => ({ url, why: misfit(url, reference) }));
  const fitting = judged.filter(({ why }) => why === undefined).map(({ url }) => url);
  const reachable = addressesOf(fitting);
  const lost = judged.filter(({ url }) => !reachable.has(formatAddress(url)));
  if (lost.length > 0) {
    const detail = some(
      lost.map(({ url, why }) => `${formatAddress(url)} is registered ${why}`),
      "; ",
    );
    const advice = "On the provider, add the protocol dubbo or tri, and add hessian2 to its prefer-serialization.";
    yield trouble("serialization", fitting.length === 0, detail, advice);
  } else
    yield ok("serialization", `each accepts one that we speak, over ${some(fitting.map(({ protocol }) => protocol))}`);
  return fitting;
}

/** Only generated code knows that a service is a protobuf one, and so needs no other serialization. */
function misfit(url: ServiceUrl, reference: Reference): string | undefined {
  return url.protocol === "tri" && url.params.get("serialization") === "protobuf"
    ? undefined
    : cannotBeCalled(url, reference);
}

function scopeOf(params: ReadonlyMap<string, string>): string {
  const [version, group] = [versionOf(params), groupOf(params)];
  return `${version ? `version ${version}` : "no version"} and ${group ? `group ${group}` : "no group"}`;
}

function addressesOf(urls: readonly ServiceUrl[]): Set<string> {
  return new Set(urls.map(formatAddress));
}

function describe(urls: readonly ServiceUrl[]): string {
  const addresses = addressesOf(urls);
  return `${count(addresses.size, "provider")}${addresses.size > 0 ? `: ${some(addresses)}` : ""}`;
}
