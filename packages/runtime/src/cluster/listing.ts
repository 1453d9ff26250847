import type { Invocation } from "../core/invoker.js";
import type { Directory, Provider } from "../directory/directory.js";
import type { RuleRouter } from "../rules/rule-router.js";
import { noProvider } from "./call.js";
import type { ClusterOptions } from "./options.js";

/** Restricts a directory's list before it is routed. */
export type Narrow = (providers: readonly Provider[]) => readonly Provider[];

/** The providers that a call may reach. Throws an RpcError that says why if there is none. */
export type Listing = (invocation: Invocation, narrow?: Narrow) => readonly Provider[];

/** Routes one directory by its registry's rules, then by the user's routers. */
export function listDirectory(directory: Directory, { routers = [], logger }: ClusterOptions): Listing {
  const { routing } = directory;
  let rules: RuleRouter | undefined;
  let updated = Promise.resolve();
  routing?.watch((snapshot) => {
    updated = updated.then(async () => {
      rules ??= new (await import("../rules/rule-router.js")).RuleRouter(routing.consumer, logger, noProvider);
      await rules.update(snapshot);
    });
    return updated;
  });
  return (invocation, narrow) => {
    const listed = narrow === undefined ? directory.providers : narrow(directory.providers ?? []);
    if (!listed?.length) throw noProvider(directory.explain());
    let routed = rules === undefined ? listed : rules.route(listed, invocation);
    for (const router of routers) {
      routed = router.route(routed, invocation);
      if (routed.length === 0) throw noProvider(`a router leaves none of ${listed.length}`);
    }
    return routed;
  };
}
