import { createMemoryRegistry } from "./memory-registry.js";
import { testRegistryContract } from "./testing/registry-contract.js";

const registry = createMemoryRegistry();
testRegistryContract(() => registry);
