import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/rpc-error.js";
import { inOrder, type Override } from "./override.js";
import {
  type RuleListener,
  type RuleScope,
  type RuleSource,
  ruleKey,
  type Unwatch,
  watchRuleUrls,
  watchServiceRule,
} from "./rule-source.js";

/** The overrides of one service, live: its `override://` URLs, then its app's rule, then its own. */
export class OverrideRules {
  /** Later ones win. A new array after each change. */
  current: readonly Override[] = [];
  readonly #bySource: (readonly Override[] | undefined)[] = [undefined, undefined, undefined];
  readonly #stops: Unwatch[] = [];
  readonly #onChange: () => void;
  #closed = false;

  /** `onChange` is never called during construction. */
  constructor(source: RuleSource, scope: RuleScope, onChange: () => void) {
    this.#onChange = onChange;
    this.#stops.push(
      watchRuleUrls(source, { ...scope, category: "configurators" }, (urls) =>
        queueMicrotask(() => this.#set(0, inOrder(urls.map((url) => ({ url }))))),
      ),
    );
    const { watches, logger } = source;
    const ownKey = `${scope.application}.configurators`;
    const readOwn = this.#reader(logger, 1, () => false);
    const readService = this.#reader(logger, 2, (key) => coversScope(key, scope));
    this.#stops.push(
      watches.rule(ownKey, (text) => readOwn(text, ownKey)),
      watchServiceRule(source, scope, "configurators", readService),
    );
  }

  /** Whether a first answer is still to come. */
  get pending(): boolean {
    return this.#bySource.includes(undefined);
  }

  close(): void {
    this.#closed = true;
    for (const stop of this.#stops) stop();
  }

  #reader(logger: Logger, index: number, covers: (key: string) => boolean): RuleListener {
    let last = Promise.resolve();
    const read = async (text: string | undefined, name: string): Promise<void> => {
      let overrides = this.#bySource[index] ?? [];
      try {
        overrides =
          text === undefined ? [] : await (await import("./parse-override.js")).parseOverrideRule(text, covers);
      } catch (error) {
        logger.error({ rule: name }, `the rule ${name} is broken, and the last good one stays: ${messageOf(error)}`);
      }
      this.#set(index, overrides);
    };
    return (text, name) => {
      last = last.then(() => read(text, name));
    };
  }

  #set(index: number, overrides: readonly Override[]): void {
    if (this.#closed) return;
    this.#bySource[index] = overrides;
    const all = this.#bySource.flatMap((each) => each ?? []);
    if (all.length > 0 || this.current.length > 0) this.current = all;
    this.#onChange();
  }
}

/**
 * Whether the field `key` of a service's rule stands for all of `scope`. Admin fills it with `a.S`, `a.S::` or
 * `a.S:1.0:`, and Java up to 3.1 never looks at it [AbstractConfigurator]. So it only picks among several groups or versions.
 */
function coversScope(key: string, scope: RuleScope): boolean {
  return !/[*,]/.test(scope.group + scope.version) || key === scope.interfaceName || key === ruleKey(scope);
}
