import type { Directory, Provider, Zone } from "./directory.js";

/** The longest that the first list waits for the other registries, once one of them has providers. */
const STRAGGLER_MS = 500;

/** One service in several registries. A registry that is down holds nobody up for long. */
export function zonedDirectory(zones: readonly Zone[]): Directory {
  const directories = zones.map((zone) => zone.directory);
  let lists: readonly Directory["providers"][] = [];
  let union: readonly Provider[] = [];
  let answered = false;
  let impatience: NodeJS.Timeout | undefined;
  const ready = new Promise<void>((resolve) => {
    const someoneHasProviders = (): boolean => directories.some(({ providers }) => providers?.length);
    void Promise.all(
      directories.map(async (directory) => {
        await directory.ready;
        // An empty list may fill later, and a directory gives no notice of that.
        impatience ??= setInterval(() => someoneHasProviders() && resolve(), STRAGGLER_MS);
      }),
    ).then(() => resolve());
  }).then(() => {
    clearInterval(impatience);
    answered = true;
  });
  return {
    zones,
    ready,
    get providers() {
      if (directories.some((directory, index) => directory.providers !== lists[index])) {
        lists = directories.map((directory) => directory.providers);
        union = lists.flatMap((list) => list ?? []);
      }
      return answered ? union : undefined;
    },
    overridden: (method, key) => directories[0]?.overridden?.(method, key),
    explain: () => directories.map((directory) => directory.explain()).join("; "),
    close() {
      for (const directory of directories) directory.close();
    },
  };
}
