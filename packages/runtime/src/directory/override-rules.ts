import { messageOf } from "../core/rpc-error.js";
import type { Unwatch, UrlListKey } from "../registry/registry.js";
import { watchRuleUrls } from "./levels.js";
import { inOrder, type Override } from "./override.js";
import type { RegistryAccess } from "./revisions.js";

/** A service as its rules name it. */
export type RuleScope = Omit<UrlListKey, "category"> & { readonly application: string };

/** The start of the keys of a service's rules. */
export function ruleKey({ interfaceName, version, group }: RuleScope): string {
  return `${interfaceName}:${version}:${group}`;
}

/** The overrides of one service, live: its `override://` URLs, then its app's rule, then its own. */
export class OverrideRules {
  /** Later ones win. A new array after each change. */
  current: readonly Override[] = [];
  readonly #parts: (readonly Override[] | undefined)[] = [undefined, undefined, undefined];
  readonly #stops: Unwatch[] = [];
  readonly #onChange: () => void;
  #closed = false;

  /** `onChange` is never called during construction. */
  constructor(access: RegistryAccess, scope: RuleScope, onChange: () => void) {
    this.#onChange = onChange;
    this.#stops.push(
      watchRuleUrls(access, { ...scope, category: "configurators" }, (urls) =>
        queueMicrotask(() => this.#set(0, inOrder(urls.map((url) => ({ url }))))),
      ),
    );
    this.#follow(access, 1, `${scope.application}.configurators`);
    this.#follow(access, 2, `${ruleKey(scope)}.configurators`);
  }

  /** Whether a first answer is still to come. */
  get pending(): boolean {
    return this.#parts.includes(undefined);
  }

  close(): void {
    this.#closed = true;
    for (const stop of this.#stops) stop();
  }

  #follow({ feeds, logger }: RegistryAccess, index: number, name: string): void {
    let last = Promise.resolve();
    const read = async (text: string | undefined): Promise<void> => {
      let overrides = this.#parts[index] ?? [];
      try {
        overrides = text === undefined ? [] : await (await import("./parse-override.js")).parseOverrideRule(text);
      } catch (error) {
        logger.error({ rule: name }, `the rule ${name} is broken, and the last good one stays: ${messageOf(error)}`);
      }
      this.#set(index, overrides);
    };
    this.#stops.push(
      feeds.rule(name, (text) => {
        last = last.then(() => read(text));
      }),
    );
  }

  #set(index: number, overrides: readonly Override[]): void {
    if (this.#closed) return;
    this.#parts[index] = overrides;
    const all = this.#parts.flatMap((part) => part ?? []);
    if (all.length > 0 || this.current.length > 0) this.current = all;
    this.#onChange();
  }
}
