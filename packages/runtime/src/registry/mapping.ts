import { setTimeout as sleep } from "node:timers/promises";
import type { RegistryLink } from "./link.js";
import type { Unwatch } from "./registry.js";
import type { MetadataStore } from "./roles.js";

const MAX_ATTEMPTS = 10;
const MAX_PAUSE_MS = 100;

/** The names in a comma list, such as a mapping's applications. */
export function splitNames(text: string | undefined): string[] {
  return [...new Set((text ?? "").split(",").map((name) => name.trim()))].filter(Boolean);
}

/**
 * Adds an application to those that provide an interface, without losing another's concurrent change. It is done only
 * when the name has been read back: a standalone Nacos can tell two writers that their compare-and-set has won.
 */
export async function addMapping(connection: MetadataStore, interfaceName: string, application: string): Promise<void> {
  const key = { kind: "mapping", interfaceName } as const;
  for (let attempt = 0; ; attempt++) {
    const text = await connection.read(key);
    const names = splitNames(text);
    if (names.includes(application)) return;
    if (attempt === MAX_ATTEMPTS) throw new Error(`others keep changing the mapping of ${interfaceName}`);
    const written = await connection.write(key, [...names, application].join(","), { text });
    if (!written) await sleep(Math.random() * MAX_PAUSE_MS);
  }
}

/** Adds an application again whenever the mapping lacks it: a rival's write may land after ours was read back. */
export function watchOwnMapping(
  link: RegistryLink<MetadataStore>,
  interfaceName: string,
  application: string,
): Unwatch {
  const repair = Symbol();
  const unwatch = link.watch<string | undefined>(
    (store, receive) => store.watchEntry({ kind: "mapping", interfaceName }, receive),
    (text) => {
      if (splitNames(text).includes(application)) return;
      void link.finish(repair, (to) => addMapping(to, interfaceName, application));
    },
  );
  return () => {
    link.drop(repair);
    unwatch();
  };
}
