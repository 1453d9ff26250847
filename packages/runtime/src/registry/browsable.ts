import type { DefinitionKey, RegistryConnection } from "./registry.js";

/** The connection of a built-in registry, which tools can also look around in. */
export interface BrowsableConnection extends RegistryConnection {
  /** Every interface that is or was known, at either level. */
  listInterfaces(): Promise<string[]>;
  /** The providers' definitions of an interface, whether or not they are running. */
  listDefinitions(interfaceName: string): Promise<DefinitionKey[]>;
}
