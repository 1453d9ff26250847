import { isDeepStrictEqual } from "node:util";
import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import type { Provider } from "./directory.js";
import {
  cannotBeCalled,
  groupOf,
  isDisabled,
  versionOf,
  wantedProtocols,
  withBestProtocol,
  wrongService,
} from "./eligibility.js";
import { ReferredProvider } from "./provider.js";
import type { Reference } from "./reference.js";
import { NO_PARAMS, type Params } from "./settings.js";

/** What has been worked out about one registered URL. */
interface Candidate {
  readonly url: ServiceUrl;
  /** The same for two URLs that lead to the same place. */
  readonly key: string;
  /** Its protocol's place in the consumer's order of preference. */
  readonly rank: number;
  readonly application: string | undefined;
  readonly startedAt: number;
  /** Why it can never serve this consumer. */
  readonly misfit: string | undefined;
  level: number;
  override: Params;
  /** What `override` was worked out with. */
  overrider: Overrider | undefined;
  disabled: string | undefined;
  provider: Provider | undefined;
}

/** Gives a provider's overrides. When the rules change, it must be another function. */
export type Overrider = (url: ServiceUrl) => Params;

const MAX_REASONS = 5;

/** Turns the URLs of all levels into providers, doing for an unchanged URL no more than look it up. */
export class ProviderSet {
  /** A new array after each change. */
  providers: readonly Provider[] = [];
  /** The applications of the providers, disabled ones included. */
  applications: ReadonlySet<string> = new Set();
  readonly #reference: Reference;
  readonly #emptyProtection: boolean;
  readonly #candidates = new WeakMap<ServiceUrl, Candidate>();
  #registered: readonly Candidate[] = [];
  #fitting: readonly Candidate[] = [];

  constructor(reference: Reference, emptyProtection: boolean) {
    this.#reference = reference;
    this.#emptyProtection = emptyProtection;
  }

  update(levels: readonly (readonly ServiceUrl[])[], overrider: Overrider): void {
    const byKey = new Map<string, Candidate>();
    for (const [level, urls] of levels.entries()) {
      for (const url of urls) {
        const candidate = this.#candidates.get(url) ?? this.#examine(url);
        const rival = byKey.get(candidate.key);
        candidate.level = level;
        if (rival === undefined || outranks(candidate, rival)) byKey.set(candidate.key, candidate);
      }
    }
    this.#registered = [...byKey.values()];
    const fitting = withRestLast(this.#registered.filter((candidate) => candidate.misfit === undefined));
    const kept = fitting.length === 0 && this.#emptyProtection;

    // Endpoints close only after their successors have opened, so that a connection they share stays.
    const retired: Provider[] = [];
    if (!kept) {
      const staying = new Set(fitting);
      for (const candidate of this.#fitting) if (!staying.has(candidate)) retire(candidate, retired);
      this.#fitting = fitting;
    }
    const providers: Provider[] = [];
    const applications = new Set<string>();
    for (const candidate of this.#fitting) {
      if (candidate.overrider !== overrider) this.#refer(candidate, overrider, retired);
      if (candidate.provider !== undefined) providers.push(candidate.provider);
      if (candidate.application !== undefined) applications.add(candidate.application);
    }
    if (retired.length > 0 || providers.length !== this.providers.length) this.providers = providers;
    this.applications = applications;
    for (const provider of retired) provider.close();
  }

  /** Why the registered providers are not used, as clauses; none if nothing is registered. */
  reasons(registry: string): string[] {
    const counts = new Map<string, number>();
    for (const { misfit, disabled } of this.#registered) {
      const reason = misfit ?? disabled;
      if (reason !== undefined) counts.set(reason, (counts.get(reason) ?? 0) + 1);
    }
    return [...counts]
      .slice(0, MAX_REASONS)
      .map(([reason, count]) => `${count} ${count === 1 ? "is" : "are"} registered in ${registry}, ${reason}`);
  }

  close(): void {
    for (const provider of this.providers) provider.close();
  }

  #examine(registered: ServiceUrl): Candidate {
    const reference = this.#reference;
    const url = withBestProtocol(registered, reference);
    const misfit = wrongService(url, reference.params) ?? cannotBeCalled(url, reference);
    const candidate: Candidate = {
      url,
      key: [formatAddress(url), groupOf(url.params), versionOf(url.params), misfit].join(" "),
      rank: wantedProtocols(reference).indexOf(url.protocol),
      application: url.params.get("application"),
      startedAt: Number(url.params.get("timestamp")) || 0,
      misfit,
      level: 0,
      override: NO_PARAMS,
      overrider: undefined,
      disabled: undefined,
      provider: undefined,
    };
    this.#candidates.set(registered, candidate);
    return candidate;
  }

  #refer(candidate: Candidate, overrider: Overrider, retired: Provider[]): void {
    const { url } = candidate;
    const override = overrider(url);
    if (!isDeepStrictEqual(override, candidate.override)) retire(candidate, retired);
    candidate.override = override;
    candidate.overrider = overrider;
    candidate.disabled = isDisabled(url, override);
    if (candidate.disabled === undefined) candidate.provider ??= new ReferredProvider(url, this.#reference, override);
  }
}

/** A process counts once, however many protocols and levels it has registered, and whatever its forerunner left. */
function outranks(candidate: Candidate, rival: Candidate): boolean {
  return (rival.rank - candidate.rank || rival.level - candidate.level || candidate.startedAt - rival.startedAt) >= 0;
}

/** REST carries less than the others (no exceptions, no exact types), so it is used only where there is nothing else. */
function withRestLast(candidates: readonly Candidate[]): readonly Candidate[] {
  const others = candidates.filter(({ url }) => url.protocol !== "rest");
  return others.length > 0 ? others : candidates;
}

function retire(candidate: Candidate, retired: Provider[]): void {
  if (candidate.provider !== undefined) retired.push(candidate.provider);
  candidate.provider = undefined;
  candidate.overrider = undefined;
}
