import { formatAddress } from "../core/service-url.js";
import type { EntryKey, Member } from "./registry.js";

/** The group of migration rules in a config center. A rule's name there is `<application>.migration`. */
export const MIGRATION_GROUP = "DUBBO_SERVICEDISCOVERY_MIGRATION";

/** The same for two members if registering one replaces the other. */
export function memberId(member: Member): string {
  return member.kind === "url"
    ? `${member.list.category} ${member.url}`
    : `instance ${member.instance.application} ${formatAddress(member.instance)}`;
}

export function entryId(key: EntryKey): string {
  switch (key.kind) {
    case "mapping":
      return `mapping ${key.interfaceName}`;
    case "metadata":
      return `metadata ${key.application} ${key.revision}`;
    case "rule":
      return key.group === undefined ? `rule ${key.name}` : `rule ${key.group}/${key.name}`;
    case "definition":
      return `definition ${key.interfaceName}:${key.version}:${key.group}:${key.side}:${key.application}`;
  }
}
