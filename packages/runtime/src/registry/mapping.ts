import { setTimeout as sleep } from "node:timers/promises";
import type { RegistryConnection } from "./registry.js";

const MAX_ATTEMPTS = 10;
const MAX_PAUSE_MS = 100;

/** The names in a comma list, such as a mapping's applications. */
export function splitNames(text: string | undefined): string[] {
  return [...new Set((text ?? "").split(",").map((name) => name.trim()))].filter(Boolean);
}

/** Adds an application to those that provide an interface, without losing another's concurrent change. */
export async function addMapping(
  connection: RegistryConnection,
  interfaceName: string,
  application: string,
): Promise<void> {
  const key = { kind: "mapping", interfaceName } as const;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const text = await connection.read(key);
    const names = splitNames(text);
    if (names.includes(application)) return;
    if (await connection.write(key, [...names, application].join(","), { text })) return;
    await sleep(Math.random() * MAX_PAUSE_MS);
  }
  throw new Error(`others keep changing the mapping of ${interfaceName}`);
}
