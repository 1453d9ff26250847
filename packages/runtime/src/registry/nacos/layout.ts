import type { DefinitionKey, EntryKey, Member, UrlListKey } from "../registry.js";
import type { RegistryAddress } from "../registry-address.js";

/** Names a list of instances. */
export interface ServiceName {
  readonly groupName: string;
  readonly serviceName: string;
}

/** Names a configuration. The tenant is its namespace, and empty for the default one. */
export interface ConfigName {
  readonly tenant: string;
  readonly group: string;
  readonly dataId: string;
}

const DEFAULT_GROUP = "DEFAULT_GROUP";

/** Where Java Dubbo keeps things in Nacos. */
export class Layout {
  /** Empty for the default one. */
  readonly namespace: string;
  /** The group of the interface level's services. */
  readonly urlGroup: string;
  /** A search for every mapping. */
  readonly mappings: ConfigName;
  readonly #params: ReadonlyMap<string, string>;

  constructor({ params }: RegistryAddress) {
    this.#params = params;
    this.namespace = params.get("namespace") ?? "";
    this.urlGroup = params.get("group") || DEFAULT_GROUP;
    this.mappings = configName(this.namespace, "mapping", "*");
  }

  /** The services to watch for a list without a wildcard. */
  urls(list: UrlListKey): ServiceName[] {
    return alternatives(list.version).flatMap((version) =>
      alternatives(list.group).flatMap((group) =>
        this.#spellings({ ...list, version, group }, "nacos.subscribe.legacy-name"),
      ),
    );
  }

  instances(application: string): ServiceName {
    return { groupName: this.#params.get("nacos.group") || this.urlGroup, serviceName: escapeName(application) };
  }

  /** The services to register a member in. */
  member(member: Member): ServiceName[] {
    if (member.kind === "instance") return [this.instances(member.instance.application)];
    if (member.list.category === "consumers" && !this.#isOn("register-consumer-url")) return [];
    return this.#spellings(member.list, "nacos.register-compatible");
  }

  entry(key: EntryKey): ConfigName {
    switch (key.kind) {
      case "mapping":
        return configName(this.namespace, this.mappings.group, key.interfaceName);
      case "metadata":
        return configName(this.namespace, key.revision, key.application);
      case "rule": {
        // Java's config center has a namespace of its own [DefaultApplicationDeployer, NacosDynamicConfigurationFactory].
        const tenant = this.namespace || (this.#params.get("config-center.group") ?? "");
        return configName(tenant === "dubbo" ? "" : tenant, key.group ?? "dubbo", key.name);
      }
      case "definition": {
        const dataId = [key.interfaceName, key.version, key.group, key.side, key.application].join(":");
        return configName(this.namespace, this.#params.get("group") || "dubbo", dataId);
      }
    }
  }

  /** A search for the applications of Dubbo 2.7 that provide an interface. */
  olderMapping(interfaceName: string): ConfigName {
    return this.entry({ kind: "rule", name: "*", group: `mapping/${interfaceName}` });
  }

  /** Whether Java would write the entry. */
  stores(key: EntryKey): boolean {
    return key.kind !== "definition" || key.side === "provider" || this.#isOn("report-consumer-definition");
  }

  /** A search for the providers' definitions of an interface. It may find others too. */
  definitions(interfaceName: string): ConfigName {
    return this.entry({
      kind: "definition",
      interfaceName,
      version: "*",
      group: "*",
      side: "provider",
      application: "*",
    });
  }

  /** Older versions of Dubbo leave out the empty parts of a name, which the parameter `flag` asks for as well. */
  #spellings({ category, interfaceName, version, group }: UrlListKey, flag: string): ServiceName[] {
    const parts = [category, interfaceName, version, group];
    const names = new Set([parts, this.#isOn(flag) ? parts.filter(Boolean) : parts].map((some) => some.join(":")));
    return [...names].map((name) => ({ groupName: this.urlGroup, serviceName: escapeName(name) }));
  }

  #isOn(flag: string): boolean {
    return this.#params.get(flag) === "true";
  }
}

export function hasWildcard({ version, group }: UrlListKey): boolean {
  return [...alternatives(version), ...alternatives(group)].includes("*");
}

/** Those of the services that hold URLs of a list. */
export function servicesOf(list: UrlListKey, serviceNames: readonly string[]): string[] {
  const prefix = `${list.category}:${escapeName(list.interfaceName)}`;
  const fits = (wanted: string, value: string): boolean =>
    alternatives(wanted).some((one) => one === "*" || escapeName(one) === value);
  return serviceNames.filter((name) => {
    if (!name.startsWith(prefix)) return false;
    const [rest, version = "", group = ""] = name.slice(prefix.length).split(":");
    return rest === "" && fits(list.version, version) && fits(list.group, group);
  });
}

/** The interface that a service is for, unless it is an application or not Dubbo's. */
export function interfaceOf(serviceName: string): string | undefined {
  const [, name] = /^(?:providers|consumers):([^:]+)/.exec(serviceName) ?? [];
  return name && unescapeName(name);
}

/** The interface that a provider's definition is about. */
export function definedInterfaceOf(dataId: string): string | undefined {
  const [, name] = /^([^:]+):[^:]*:[^:]*:provider:./.exec(dataId) ?? [];
  return name && unescapeName(name);
}

export function definitionKeyOf(dataId: string, interfaceName: string): DefinitionKey | undefined {
  const [, name, version = "", group = "", application = ""] =
    /^([^:]+):([^:]*):([^:]*):provider:(.+)$/.exec(dataId) ?? [];
  if (name !== escapeName(interfaceName)) return undefined;
  return { kind: "definition", interfaceName, version, group, side: "provider", application };
}

export function unescapeName(name: string): string {
  return name.replaceAll("___", "$");
}

function escapeName(name: string): string {
  return name.replaceAll("$", "___");
}

function configName(tenant: string, group: string, dataId: string): ConfigName {
  const spell = (name: string): string => escapeName(name).replaceAll("/", "-");
  return { tenant, group: spell(group), dataId: spell(dataId) };
}

function alternatives(list: string): string[] {
  return list.split(",").map((one) => one.trim());
}
