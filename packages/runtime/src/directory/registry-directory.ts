import { deferred } from "../async/deferred.js";
import type { Method } from "../core/service.js";
import type { ServiceUrl } from "../core/service-url.js";
import { groupOf, NO_PARAMS, versionOf } from "../core/url-params.js";
import { applyOverrides, type Override } from "../rules/override.js";
import { OverrideRules } from "../rules/override-rules.js";
import { RouteRules } from "../rules/route-rules.js";
import type { Applications } from "./applications.js";
import type { Directory, MethodSettings, Provider } from "./directory.js";
import { LevelChoice, type SubscribeMode } from "./level-choice.js";
import type { Level } from "./levels.js";
import { type Overrider, ProviderSet } from "./provider-set.js";
import type { Reference } from "./reference.js";
import type { RegistryAccess } from "./revisions.js";
import { methodSettings, serviceSetting } from "./settings.js";

export interface Subscription {
  readonly reference: Reference;
  /** `consumer://host/interface?settings`. */
  readonly consumer: ServiceUrl;
  readonly mode: SubscribeMode;
  /** Empty to follow the registry's mapping. */
  readonly providedBy: readonly string[];
  readonly emptyProtection: boolean;
  onClose(): void;
}

/** How long the first list waits for the other level and for the rules, once there is one to give. */
export const STRAGGLER_MS = 2000;

/** The providers of one service in one registry, at both levels, with its rules applied. */
export class RegistryDirectory implements Directory {
  providers: readonly Provider[] | undefined;
  readonly routing: RouteRules;
  readonly #access: RegistryAccess;
  readonly #subscription: Subscription;
  readonly #set: ProviderSet;
  readonly #overrides: OverrideRules;
  readonly #choice: LevelChoice;
  #ownSettings = new WeakMap<Method, MethodSettings>();
  #overrider: Overrider = () => NO_PARAMS;
  readonly #ready = deferred<void>();
  #impatience: NodeJS.Timeout | undefined;
  #open = false;

  constructor(access: RegistryAccess, applications: Applications, subscription: Subscription) {
    const { reference, consumer, mode, providedBy } = subscription;
    const { interfaceName, params } = reference;
    const application = consumer.params.get("application") ?? "";
    const scope = { interfaceName, group: groupOf(params), version: versionOf(params), application };
    const update = (): void => this.#update();
    this.#access = access;
    this.#subscription = subscription;
    this.#set = new ProviderSet(reference, subscription.emptyProtection);
    this.routing = new RouteRules(access, scope, consumer, () => this.#publish());
    this.#overrides = new OverrideRules(access, scope, () => {
      this.#overrider = this.#overriderFor(this.#overrides.current);
      this.#ownSettings = new WeakMap();
      update();
    });
    const threshold = Number(params.get("migration.threshold")) || 0;
    const count = (level: Level): number => this.#set.count(level);
    this.#choice = new LevelChoice(access, applications, { scope, mode, threshold, providedBy, count }, update);
    this.#open = true;
    update();
  }

  get ready(): Promise<void> {
    return this.#ready.promise;
  }

  overridden(method: Method, key: string): string | undefined {
    let settings = this.#ownSettings.get(method);
    if (settings === undefined) {
      const { reference, consumer } = this.#subscription;
      const override = this.#overrider(consumer);
      settings = methodSettings({ override, consumer: reference.params, provider: NO_PARAMS }, method);
      this.#ownSettings.set(method, settings);
    }
    return settings.get(key);
  }

  explain(): string {
    const { addresses: link, metadata, rules } = this.#access.watches.links;
    const clauses = [...this.#set.reasons(link.name), ...this.#choice.levels.flatMap((level) => level.problems)];
    if (link.down || (this.providers === undefined && clauses.length === 0)) clauses.push(link.explain());
    for (const other of new Set([metadata, rules]))
      if (other.down && other.name !== link.name) clauses.push(other.explain());
    const { providedBy } = this.#subscription;
    const { mode, ordered, ruleName } = this.#choice;
    const level = mode === "interface" || mode === "instance" ? ` at ${mode} level` : "";
    const order = ordered && level !== "" ? `, where the rule ${ruleName} says to look` : "";
    const source = providedBy.length > 0 ? ` by ${providedBy.join(" or ")}` : "";
    return clauses.join("; ") || `none is registered in ${link.name}${level}${source}${order}`;
  }

  close(): void {
    if (!this.#open) return;
    this.#open = false;
    clearTimeout(this.#impatience);
    for (const part of [this.#choice, this.#overrides, this.routing, this.#set]) part.close();
    this.#subscription.onClose();
    this.#ready.resolve();
  }

  #overriderFor(overrides: readonly Override[]): Overrider {
    const { reference, consumer } = this.#subscription;
    const { interfaceName, params } = reference;
    const reader = { application: consumer.params.get("application") ?? "", host: consumer.host, interfaceName };
    return (url) =>
      applyOverrides(overrides, {
        ...reader,
        side: "consumer",
        url,
        setting: (key) => serviceSetting({ override: NO_PARAMS, consumer: params, provider: url.params }, key),
      });
  }

  #update(): void {
    if (!this.#open) return;
    const chosen = this.#choice.choose(this.providers === undefined);
    // What an operator has switched off at one level is off at both.
    const levels = this.#choice.levels.map((level) =>
      chosen.includes(level) ? level : { urls: [], switchedOff: level.switchedOff },
    );
    this.#set.update(levels, this.#overrider);
    this.routing.setProviders(this.#set.applications);
    this.#publish();
  }

  #publish(): void {
    const listed = !this.#choice.levels.some((level) => level.pending);
    const ruled = !this.#overrides.pending && !this.routing.pending && !this.#choice.rulePending;
    if (this.providers !== undefined || (listed && ruled)) {
      this.#expose();
    } else if (listed || this.#set.providers.length > 0) {
      this.#impatience ??= setTimeout(() => this.#expose(), STRAGGLER_MS);
    }
  }

  #expose(): void {
    clearTimeout(this.#impatience);
    this.providers = this.#set.providers;
    this.#ready.resolve();
  }
}
