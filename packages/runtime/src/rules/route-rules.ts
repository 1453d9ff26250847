import { messageOf } from "../core/rpc-error.js";
import { formatServiceUrl, type ServiceUrl } from "../core/service-url.js";
import { wrongService } from "../core/url-params.js";
import { type RuleScope, type RuleSource, type Unwatch, watchRuleUrls, watchServiceRule } from "./rule-source.js";

/** One routing rule, as the registry holds it. */
export interface RuleText {
  readonly kind: "condition" | "tag" | "script" | "url";
  /** Such as `shop.tag-router`; for a URL, the URL itself. */
  readonly key: string;
  /** YAML, or a URL from the `routers` category. */
  readonly text: string;
  /** Set if the rule is kept under the name of a provider's application. */
  readonly application?: string;
}

/** What routers need from a registry. */
export interface Routing {
  /** `consumer://host/interface?settings`, which a rule's conditions are matched against. */
  readonly consumer: ServiceUrl;
  /**
   * Calls `listener` with all the rules, at once and after each change. The first address list is
   * held back until the listener's promise has settled, so that no call escapes a rule.
   */
  watch(listener: (rules: readonly RuleText[]) => void | Promise<void>): void;
}

type Listener = Parameters<Routing["watch"]>[0];

interface Watch {
  /** Undefined until the registry has answered. */
  rules: readonly RuleText[] | undefined;
  unwatch: Unwatch;
}

const PROVIDER_RULES = ["condition", "tag", "script"] as const;

/** The texts of the routing rules that concern one consumed service, live. */
export class RouteRules implements Routing {
  readonly consumer: ServiceUrl;
  readonly #source: RuleSource;
  readonly #ownApplication: string;
  readonly #onSettled: () => void;
  readonly #own: Watch[];
  readonly #byProvider = new Map<string, Watch[]>();
  readonly #listeners: Listener[] = [];
  #delivering = 0;
  #closed = false;

  /** `onSettled` is called when `pending` may have ended, and never during construction. */
  constructor(source: RuleSource, scope: RuleScope, consumer: ServiceUrl, onSettled: () => void) {
    this.consumer = consumer;
    this.#source = source;
    this.#ownApplication = scope.application;
    this.#onSettled = onSettled;
    this.#own = [
      this.#watch((receive) =>
        watchRuleUrls(source, { ...scope, category: "routers" }, (urls) => {
          const texts = urls.filter((url) => wrongService(url, consumer.params) === undefined).map(formatServiceUrl);
          receive(texts.map((text) => ({ kind: "url", key: text, text })));
        }),
      ),
      this.#watch((receive) =>
        watchServiceRule(source, scope, "condition-router", (text, key) =>
          receive(text === undefined ? [] : [{ kind: "condition", key, text }]),
        ),
      ),
      this.#rule("condition", scope.application, {}),
    ];
  }

  /** Whether a rule may exist that the routers have not taken in yet. */
  get pending(): boolean {
    return this.#delivering > 0 || this.#watches().some((watch) => watch.rules === undefined);
  }

  watch(listener: Listener): void {
    this.#listeners.push(listener);
    this.#deliver([listener]);
  }

  /** Follows the rules of these providers' applications. With none, it keeps those it has, for their return. */
  setProviders(applications: ReadonlySet<string>): void {
    if (applications.size === 0) return;
    for (const [application, watches] of this.#byProvider) {
      if (applications.has(application)) continue;
      this.#byProvider.delete(application);
      for (const watch of watches) watch.unwatch();
      if (watches.some((watch) => watch.rules?.length)) this.#deliver(this.#listeners);
    }
    for (const application of applications) {
      if (this.#byProvider.has(application)) continue;
      const kinds = PROVIDER_RULES.filter((kind) => kind !== "condition" || application !== this.#ownApplication);
      const watches = kinds.map((kind) => this.#rule(kind, application, { application }));
      this.#byProvider.set(application, watches);
    }
  }

  close(): void {
    this.#closed = true;
    for (const watch of this.#watches()) watch.unwatch();
  }

  #watches(): Watch[] {
    return [...this.#own, ...[...this.#byProvider.values()].flat()];
  }

  #rule(kind: RuleText["kind"], owner: string, extra: Pick<RuleText, "application">): Watch {
    const key = `${owner}.${kind}-router`;
    return this.#watch((receive) =>
      this.#source.watches.rule(key, (text) => receive(text === undefined ? [] : [{ kind, key, text, ...extra }])),
    );
  }

  #watch(start: (receive: (rules: readonly RuleText[]) => void) => Unwatch): Watch {
    const watch: Watch = { rules: undefined, unwatch: () => {} };
    watch.unwatch = start((rules) => {
      const changed = rules.length > 0 || Boolean(watch.rules?.length);
      watch.rules = rules;
      this.#deliver(changed ? this.#listeners : []);
    });
    return watch;
  }

  async #deliver(listeners: readonly Listener[]): Promise<void> {
    this.#delivering++;
    // A watch that answers at once has not been stored yet.
    await undefined;
    try {
      const rules = this.#watches().flatMap((watch) => watch.rules ?? []);
      if (!this.#closed) await Promise.all(listeners.map((listener) => listener(rules)));
    } catch (error) {
      this.#source.logger.error({ service: this.consumer.path }, `cannot apply routing rules: ${messageOf(error)}`);
    }
    this.#delivering--;
    if (!this.#closed) this.#onSettled();
  }
}
