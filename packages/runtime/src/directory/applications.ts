import { isDeepStrictEqual } from "node:util";
import { formatAddress } from "../core/service-url.js";
import { portsOf, revisionOf } from "../registry/metadata/instance.js";
import type { MetadataInfo } from "../registry/metadata/metadata-info.js";
import type { Instance, Unwatch } from "../registry/registry.js";
import { SWITCHED_OFF } from "../registry/switched-off.js";
import { type RegistryAccess, Revisions } from "./revisions.js";

/** An instance with its metadata. It stays the same object for as long as both do. */
export interface DescribedInstance {
  readonly instance: Instance;
  readonly info: MetadataInfo;
}

/** The instances of one application whose metadata is known. */
export class Application {
  readonly listeners = new Set<() => void>();
  /** The addresses of the instances that are switched off. These are not even asked for their metadata. */
  switchedOff: readonly string[] = [];
  readonly #revisions: Revisions;
  readonly #unwatch: Unwatch;
  #listed: readonly Instance[] | undefined;
  #described = new Map<string, DescribedInstance>();
  #scheduled: NodeJS.Immediate | undefined;

  constructor(name: string, access: RegistryAccess) {
    this.#revisions = new Revisions(name, access, () => {
      this.#scheduled ??= setImmediate(() => this.#describe());
    });
    this.#unwatch = access.watches.instances(name, (instances) => this.#receive(instances));
  }

  get instances(): Iterable<DescribedInstance> {
    return this.#described.values();
  }

  /** Whether an answer that is on its way may add instances. */
  get pending(): boolean {
    return this.#listed === undefined || this.#scheduled !== undefined || this.#revisions.pending;
  }

  get problem(): string | undefined {
    return this.#revisions.problem;
  }

  close(): void {
    this.#unwatch();
    this.#revisions.close();
    clearImmediate(this.#scheduled);
  }

  #receive(all: readonly Instance[]): void {
    const instances = all.filter(({ metadata }) => metadata[SWITCHED_OFF] === undefined);
    this.switchedOff = all
      .filter(({ metadata }) => metadata[SWITCHED_OFF] !== undefined)
      .flatMap((instance) => portsOf(instance).map((port) => formatAddress({ host: instance.host, port })));
    const byRevision = new Map<string, Instance[]>();
    for (const instance of instances) {
      const revision = revisionOf(instance);
      if (revision === undefined) continue;
      const peers = byRevision.get(revision) ?? [];
      byRevision.set(revision, peers);
      peers.push(instance);
    }
    this.#listed = instances;
    this.#revisions.use(byRevision);
    this.#describe();
  }

  #describe(): void {
    clearImmediate(this.#scheduled);
    this.#scheduled = undefined;
    const described = new Map<string, DescribedInstance>();
    for (const instance of this.#listed ?? []) {
      const revision = revisionOf(instance);
      if (revision === undefined) continue;
      const address = formatAddress(instance);
      const before = this.#described.get(address);
      const info = this.#revisions.get(revision);
      // An instance that has moved to another revision keeps serving while that is fetched.
      const changed = info !== undefined && (before?.info !== info || !isDeepStrictEqual(before.instance, instance));
      const current = changed ? { instance, info } : before;
      if (current !== undefined) described.set(address, current);
    }
    this.#described = described;
    for (const listener of [...this.listeners]) listener();
  }
}

/** Shares each application among the services that it provides. */
export class Applications {
  readonly #access: RegistryAccess;
  readonly #open = new Map<string, Application>();

  constructor(access: RegistryAccess) {
    this.#access = access;
  }

  /** The listener is not called at once. */
  watch(name: string, listener: () => void): { readonly application: Application; readonly unwatch: Unwatch } {
    const application = this.#open.get(name) ?? new Application(name, this.#access);
    this.#open.set(name, application);
    application.listeners.add(listener);
    const unwatch = (): void => {
      if (!application.listeners.delete(listener) || application.listeners.size > 0) return;
      this.#open.delete(name);
      application.close();
    };
    return { application, unwatch };
  }
}
