import { formatAddress } from "../../core/service-url.js";
import { isObject, isPort, parseJson, stringsOf } from "../../text/json-values.js";
import type { EntryKey, Instance, Member, UrlListKey } from "../registry.js";
import type { RegistryAddress } from "../registry-address.js";
import { markMetadata } from "../switched-off.js";

const SERVICES = "/services";

/** Where Java Dubbo keeps things in ZooKeeper. */
export class Layout {
  /** The parent of the interfaces' nodes, of `mapping` and of `metadata`. */
  readonly root: string;
  readonly #services: string;
  readonly #config: string;

  constructor({ path: chroot, params }: RegistryAddress) {
    const group = params.get("group") || undefined;
    const rootPath = params.get("rootPath") || SERVICES;
    this.root = join(chroot, group ?? "dubbo");
    this.#services = join(chroot, rootPath.toLowerCase() === SERVICES ? (group ?? SERVICES) : rootPath);
    this.#config = join(chroot, params.get("namespace") || params.get("config-center.group") || "dubbo", "config");
  }

  urls(list: UrlListKey): string {
    return join(this.root, encodeName(list.interfaceName), list.category);
  }

  instances(application: string): string {
    return join(this.#services, application);
  }

  member(member: Member): string {
    return member.kind === "url"
      ? join(this.urls(member.list), encodeName(member.url))
      : join(this.instances(member.instance.application), formatAddress(member.instance));
  }

  definitions(interfaceName: string): string {
    return join(this.root, "metadata", encodeName(interfaceName));
  }

  /** The parent of a node for each application of Dubbo 2.7. */
  olderMapping(interfaceName: string): string {
    return join(this.#config, "mapping", interfaceName);
  }

  entry(key: EntryKey): string {
    switch (key.kind) {
      case "mapping":
        return join(this.root, "mapping", key.interfaceName);
      case "metadata":
        return join(this.root, "metadata", key.application, key.revision);
      case "rule":
        return join(this.#config, key.group ?? "dubbo", key.name);
      case "definition":
        return join(this.definitions(key.interfaceName), key.version, key.group, key.side, key.application);
    }
  }
}

/** Empty parts leave no trace, as in Dubbo's `PathUtils.buildPath`. */
function join(...parts: string[]): string {
  return `/${parts.join("/").split("/").filter(Boolean).join("/")}`;
}

/** Java's `URLEncoder`, which is the HTML form encoding. */
export function encodeName(text: string): string {
  return new URLSearchParams([["", text]]).toString().slice(1);
}

/** A name that is not well encoded stands for itself. */
export function decodeName(name: string): string {
  try {
    return decodeURIComponent(name.replaceAll("+", " "));
  } catch {
    return name;
  }
}

/** Curator's `ServiceInstance`, which Java reads with Jackson. */
export function encodeInstance(instance: Instance): string {
  const { application: name, host, port, metadata } = instance;
  const id = formatAddress(instance);
  return JSON.stringify({
    name,
    id,
    address: host,
    port,
    sslPort: null,
    payload: { "@class": "org.apache.dubbo.registry.zookeeper.ZookeeperInstance", id, name, metadata },
    registrationTimeUTC: Number(metadata.timestamp) || 0,
    serviceType: "DYNAMIC",
    uriSpec: null,
  });
}

export function decodeInstance(application: string, text: string): Instance | undefined {
  const json = parseJson(text);
  if (!isObject(json) || typeof json.address !== "string" || json.address === "" || !isPort(json.port))
    return undefined;
  const published = stringsOf(isObject(json.payload) ? json.payload.metadata : undefined);
  // `enabled` is Curator's own switch.
  const metadata = json.enabled === false ? markMetadata(published) : published;
  return { application, host: json.address.replace(/^\[(.*)\]$/, "$1"), port: json.port, metadata };
}
