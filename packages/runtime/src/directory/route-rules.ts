import { messageOf } from "../core/rpc-error.js";
import { formatServiceUrl, type ServiceUrl } from "../core/service-url.js";
import type { Unwatch } from "../registry/registry.js";
import type { Routing, RuleText } from "./directory.js";
import { wrongService } from "./eligibility.js";
import { watchRuleUrls } from "./levels.js";
import type { RegistryAccess } from "./revisions.js";
import { type RuleScope, watchServiceRule } from "./service-rule.js";

type Listener = Parameters<Routing["watch"]>[0];

interface Source {
  /** Undefined until the registry has answered. */
  rules: readonly RuleText[] | undefined;
  unwatch: Unwatch;
}

const PROVIDER_RULES = ["condition", "tag", "script"] as const;

/** The texts of the routing rules that concern one consumed service, live. */
export class RouteRules implements Routing {
  readonly consumer: ServiceUrl;
  readonly #access: RegistryAccess;
  readonly #ownApplication: string;
  readonly #onSettled: () => void;
  readonly #own: Source[];
  readonly #byProvider = new Map<string, Source[]>();
  readonly #listeners: Listener[] = [];
  #delivering = 0;
  #closed = false;

  /** `onSettled` is called when `pending` may have ended, and never during construction. */
  constructor(access: RegistryAccess, scope: RuleScope, consumer: ServiceUrl, onSettled: () => void) {
    this.consumer = consumer;
    this.#access = access;
    this.#ownApplication = scope.application;
    this.#onSettled = onSettled;
    this.#own = [
      this.#source((receive) =>
        watchRuleUrls(access, { ...scope, category: "routers" }, (urls) => {
          const texts = urls.filter((url) => wrongService(url, consumer.params) === undefined).map(formatServiceUrl);
          receive(texts.map((text) => ({ kind: "url", key: text, text })));
        }),
      ),
      this.#source((receive) =>
        watchServiceRule(access.watches, scope, "condition-router", (text, key) =>
          receive(text === undefined ? [] : [{ kind: "condition", key, text }]),
        ),
      ),
      this.#rule("condition", scope.application, {}),
    ];
  }

  /** Whether a rule may exist that the routers have not taken in yet. */
  get pending(): boolean {
    return this.#delivering > 0 || this.#sources().some((source) => source.rules === undefined);
  }

  watch(listener: Listener): void {
    this.#listeners.push(listener);
    this.#deliver([listener]);
  }

  /** Follows the rules of these providers' applications. With none, it keeps those it has, for their return. */
  setProviders(applications: ReadonlySet<string>): void {
    if (applications.size === 0) return;
    for (const [application, sources] of this.#byProvider) {
      if (applications.has(application)) continue;
      this.#byProvider.delete(application);
      for (const source of sources) source.unwatch();
      if (sources.some((source) => source.rules?.length)) this.#deliver(this.#listeners);
    }
    for (const application of applications) {
      if (this.#byProvider.has(application)) continue;
      const kinds = PROVIDER_RULES.filter((kind) => kind !== "condition" || application !== this.#ownApplication);
      const sources = kinds.map((kind) => this.#rule(kind, application, { application }));
      this.#byProvider.set(application, sources);
    }
  }

  close(): void {
    this.#closed = true;
    for (const source of this.#sources()) source.unwatch();
  }

  #sources(): Source[] {
    return [...this.#own, ...[...this.#byProvider.values()].flat()];
  }

  #rule(kind: RuleText["kind"], owner: string, extra: Pick<RuleText, "application">): Source {
    const key = `${owner}.${kind}-router`;
    return this.#source((receive) =>
      this.#access.watches.rule(key, (text) => receive(text === undefined ? [] : [{ kind, key, text, ...extra }])),
    );
  }

  #source(watch: (receive: (rules: readonly RuleText[]) => void) => Unwatch): Source {
    const source: Source = { rules: undefined, unwatch: () => {} };
    source.unwatch = watch((rules) => {
      const changed = rules.length > 0 || Boolean(source.rules?.length);
      source.rules = rules;
      this.#deliver(changed ? this.#listeners : []);
    });
    return source;
  }

  async #deliver(listeners: readonly Listener[]): Promise<void> {
    this.#delivering++;
    // A source that answers at once has not been stored yet.
    await undefined;
    try {
      const rules = this.#sources().flatMap((source) => source.rules ?? []);
      if (!this.#closed) await Promise.all(listeners.map((listener) => listener(rules)));
    } catch (error) {
      this.#access.logger.error({ service: this.consumer.path }, `cannot apply routing rules: ${messageOf(error)}`);
    }
    this.#delivering--;
    if (!this.#closed) this.#onSettled();
  }
}
