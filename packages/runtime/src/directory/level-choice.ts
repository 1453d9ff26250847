import { messageOf } from "../core/rpc-error.js";
import { MIGRATION_GROUP } from "../registry/keys.js";
import type { DiscoveryMode, Unwatch } from "../registry/registry.js";
import { type MigrationOrder, type MigrationRule, orderFor, parseMigrationRule } from "../rules/migration.js";
import type { RuleScope } from "../rules/rule-source.js";
import type { Applications } from "./applications.js";
import { InstanceLevel, InterfaceLevel, type Level } from "./levels.js";
import type { RegistryAccess } from "./revisions.js";

/** Where a consumer looks. `application-first` takes the instance level if that has enough providers, else the other. */
export type SubscribeMode = DiscoveryMode | "application-first";

export interface LevelQuery {
  readonly scope: RuleScope;
  /** Holds while no migration rule names a step. */
  readonly mode: SubscribeMode;
  /** Holds while no migration rule names one. */
  readonly threshold: number;
  /** Empty to follow the registry's mapping. */
  readonly providedBy: readonly string[];
  /** How many of a level's providers this consumer could call. */
  count(level: Level): number;
}

/** Watches the levels that one consumer needs, and says which of them count. A level that was opened stays open. */
export class LevelChoice {
  /** The mode in force. */
  mode: SubscribeMode;
  readonly ruleName: string;
  readonly #access: RegistryAccess;
  readonly #applications: Applications;
  readonly #query: LevelQuery;
  readonly #onChange: () => void;
  readonly #unwatch: Unwatch;
  #interface: InterfaceLevel | undefined;
  #instance: InstanceLevel | undefined;
  /** Null if there is none, and undefined until that is known. */
  #rule: MigrationRule | null | undefined;
  #order: MigrationOrder = {};
  /** The level that the last warning was about. */
  #refused: string | undefined;
  #opening = false;
  #closed = false;

  /** `onChange` is never called during construction. */
  constructor(access: RegistryAccess, applications: Applications, query: LevelQuery, onChange: () => void) {
    this.mode = query.mode;
    this.ruleName = `${query.scope.application}.migration`;
    this.#access = access;
    this.#applications = applications;
    this.#query = query;
    this.#onChange = () => this.#opening || this.#closed || onChange();
    this.#open(query.mode);
    let last = Promise.resolve();
    const receive = (text: string | undefined): void => {
      last = last.then(() => this.#read(text));
    };
    this.#unwatch = access.watches.rule(this.ruleName, receive, MIGRATION_GROUP);
  }

  /** The open levels, in the order of their rank among equals. */
  get levels(): Level[] {
    return [this.#interface, this.#instance].filter((level) => level !== undefined);
  }

  get rulePending(): boolean {
    return this.#rule === undefined;
  }

  /** Whether the mode in force comes from a rule. */
  get ordered(): boolean {
    return this.#order.step === this.mode;
  }

  /** The levels whose providers are used now. While `starting`, a rule holds at once, since no call can be lost by it. */
  choose(starting: boolean): Level[] {
    if (this.#rule?.applications.size) this.#open("instance");
    this.#order = this.#rule ? orderFor(this.#rule, this.#query.scope, this.#instance?.applications ?? []) : {};
    const { step: wanted = this.#query.mode, force, proportion = 100 } = this.#order;
    this.#open(wanted);
    if (wanted !== this.mode && (starting || this.#mayMove(wanted, force === true))) this.mode = wanted;
    if (wanted === this.mode) this.#refused = undefined;
    const [byInterface, byInstance] = [this.#interface as Level, this.#instance as Level];
    if (this.mode === "all") return [byInterface, byInstance];
    if (this.mode !== "application-first") return [this.mode === "interface" ? byInterface : byInstance];
    if (proportion <= 0 || !this.#suffices(byInstance, byInterface)) return [byInterface];
    return proportion < 100 ? [byInterface, byInstance] : [byInstance];
  }

  close(): void {
    this.#closed = true;
    this.#unwatch();
    for (const level of this.levels) level.close();
  }

  /** A move to a single level must not leave the consumer short of providers [MigrationInvoker]. */
  #mayMove(wanted: SubscribeMode, force: boolean): boolean {
    if (wanted !== "interface" && wanted !== "instance") return true;
    const levels = [this.#interface, this.#instance];
    const [next, present] = wanted === "interface" ? levels : levels.reverse();
    if (next === undefined || next.pending) return false;
    if (force || present === undefined || this.#suffices(next, present)) return true;
    if (this.#refused !== wanted) {
      const counts = `${this.#query.count(next)} providers there, against ${this.#query.count(present)}`;
      this.#access.logger.warn(
        { rule: this.ruleName, service: this.#query.scope.interfaceName },
        `the move to the ${wanted} level waits for more providers: ${counts}; force: true in the rule moves at once`,
      );
    }
    this.#refused = wanted;
    return false;
  }

  /** Java's `DefaultMigrationAddressComparator`, which reckons in floats. */
  #suffices(next: Level, present: Level): boolean {
    const { threshold = -1 } = this.#order;
    const count = this.#query.count(next);
    const least = threshold >= 0 ? threshold : this.#query.threshold;
    return count > 0 && Math.fround(count / this.#query.count(present)) >= Math.fround(least);
  }

  #open(mode: SubscribeMode): void {
    const { scope, providedBy } = this.#query;
    const access = this.#access;
    // A level may report while it is being built.
    this.#opening = true;
    if (mode !== "instance") {
      this.#interface ??= new InterfaceLevel(access, { ...scope, category: "providers" }, this.#onChange);
    }
    if (mode !== "interface") {
      const query = { interfaceName: scope.interfaceName, providedBy };
      this.#instance ??= new InstanceLevel(access.watches, this.#applications, query, this.#onChange);
    }
    this.#opening = false;
  }

  async #read(text: string | undefined): Promise<void> {
    try {
      this.#rule = text === undefined ? null : await parseMigrationRule(text);
    } catch (error) {
      this.#rule ??= null;
      const message = `the rule ${this.ruleName} is broken, and the last good one stays: ${messageOf(error)}`;
      this.#access.logger.error({ rule: this.ruleName }, message);
    }
    this.#onChange();
  }
}
