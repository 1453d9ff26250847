import { isDeepStrictEqual } from "node:util";
import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import { NO_PARAMS, type Params, publishedSetting, wrongService } from "../core/url-params.js";
import type { Provider } from "./directory.js";
import { cannotBeCalled, isDisabled, placeOf, wantedProtocols, withBestProtocol } from "./eligibility.js";
import type { Level } from "./levels.js";
import { ReferredProvider } from "./provider.js";
import type { Reference } from "./reference.js";

/** What has been worked out about one registered URL. */
interface Candidate {
  readonly url: ServiceUrl;
  readonly address: string;
  readonly place: string;
  /** The same for two URLs that lead to the same place. */
  readonly key: string;
  /** Its protocol's place in the consumer's order of preference. */
  readonly rank: number;
  readonly application: string | undefined;
  readonly startedAt: number;
  /** Why it can never serve this consumer. */
  readonly misfit: string | undefined;
  override: Params;
  /** What `override` was worked out with. */
  overrider: Overrider | undefined;
  disabled: string | undefined;
  /** Whether its weight is 0, as published or by a rule. */
  weightless: boolean;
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
  #switchedOff: ReadonlySet<string> = new Set();

  constructor(reference: Reference, emptyProtection: boolean) {
    this.#reference = reference;
    this.#emptyProtection = emptyProtection;
  }

  update(levels: readonly Pick<Level, "urls" | "switchedOff">[], overrider: Overrider): void {
    const switchedOff = new Set(levels.flatMap((level) => level.switchedOff));
    const isOn = ({ address, place }: Candidate): boolean => !switchedOff.has(address) && !switchedOff.has(place);
    // Endpoints close only after their successors have opened, so that a connection they share stays.
    const retired: Provider[] = [];
    const byKey = new Map<string, Candidate>();
    for (const { urls } of levels) {
      for (const candidate of this.#bestOf(urls)) {
        if (candidate.misfit === undefined) judge(candidate, overrider, retired);
        const rival = byKey.get(candidate.key);
        if (rival === undefined || outranksEarlierLevel(candidate, rival)) byKey.set(candidate.key, candidate);
      }
    }
    this.#switchedOff = switchedOff;
    this.#registered = [...byKey.values()].filter(isOn);
    let fitting = withRestLast(this.#registered.filter((candidate) => candidate.misfit === undefined));
    if (fitting.length === 0 && this.#emptyProtection) fitting = this.#fitting.filter(isOn);

    const staying = new Set(fitting);
    for (const candidate of this.#fitting) if (!staying.has(candidate)) retire(candidate, retired);
    this.#fitting = fitting;
    const providers: Provider[] = [];
    const applications = new Set<string>();
    for (const candidate of fitting) {
      judge(candidate, overrider, retired);
      if (candidate.disabled === undefined) {
        candidate.provider ??= new ReferredProvider(candidate.url, this.#reference, candidate.override);
        providers.push(candidate.provider);
      }
      if (candidate.application !== undefined) applications.add(candidate.application);
    }
    if (retired.length > 0 || providers.length !== this.providers.length) this.providers = providers;
    this.applications = applications;
    for (const provider of retired) provider.close();
  }

  /** How many providers a level would give by itself, before override rules. */
  count({ urls }: Pick<Level, "urls">): number {
    return [...this.#bestOf(urls)].filter(({ misfit, url }) => !misfit && !isDisabled(url, NO_PARAMS)).length;
  }

  /** Why the registered providers are not used, as clauses; none if nothing is registered. */
  reasons(registry: string): string[] {
    const counts = new Map<string, number>();
    for (const { misfit, disabled } of this.#registered) {
      const reason = misfit ?? disabled;
      if (reason !== undefined) counts.set(reason, (counts.get(reason) ?? 0) + 1);
    }
    const clauses = [...counts]
      .slice(0, MAX_REASONS)
      .map(([reason, count]) => `${count} ${count === 1 ? "is" : "are"} registered in ${registry}, ${reason}`);
    const off = [...new Set([...this.#switchedOff].map((place) => place.replace(/ .*/s, "")))];
    if (off.length > 0) clauses.push(`switched off in ${registry}: ${off.slice(0, MAX_REASONS).join(", ")}`);
    return clauses;
  }

  close(): void {
    for (const provider of this.providers) provider.close();
  }

  /** A process counts once, however many protocols it has registered, and whatever its forerunner left. */
  #bestOf(urls: readonly ServiceUrl[]): Iterable<Candidate> {
    const byKey = new Map<string, Candidate>();
    for (const url of urls) {
      const candidate = this.#candidates.get(url) ?? this.#examine(url);
      const rival = byKey.get(candidate.key) ?? candidate;
      if ((rival.rank - candidate.rank || candidate.startedAt - rival.startedAt) >= 0)
        byKey.set(candidate.key, candidate);
    }
    return byKey.values();
  }

  #examine(registered: ServiceUrl): Candidate {
    const reference = this.#reference;
    const url = withBestProtocol(registered, reference);
    const misfit = wrongService(url, reference.params) ?? cannotBeCalled(url, reference);
    const place = placeOf(url);
    const candidate: Candidate = {
      url,
      address: formatAddress(url),
      place,
      key: `${place} ${misfit}`,
      rank: wantedProtocols(reference).indexOf(url.protocol),
      application: url.params.get("application"),
      startedAt: Number(url.params.get("timestamp")) || 0,
      misfit,
      override: NO_PARAMS,
      overrider: undefined,
      disabled: undefined,
      weightless: false,
      provider: undefined,
    };
    this.#candidates.set(registered, candidate);
    return candidate;
  }
}

/** Works out what the rules make of a candidate, unless that is known. */
function judge(candidate: Candidate, overrider: Overrider, retired: Provider[]): void {
  if (candidate.overrider === overrider) return;
  const { url } = candidate;
  const override = overrider(url);
  if (!isDeepStrictEqual(override, candidate.override)) retire(candidate, retired);
  candidate.override = override;
  candidate.overrider = overrider;
  candidate.disabled = isDisabled(url, override);
  candidate.weightless =
    Number.parseInt(override.get("weight") ?? publishedSetting(url.params, "weight") ?? "", 10) <= 0;
}

/** Of a process's two levels, one that keeps calls away counts; else the better protocol, and then the first level. */
function outranksEarlierLevel(candidate: Candidate, rival: Candidate): boolean {
  const restraint = ({ disabled, weightless }: Candidate): number => (disabled === undefined ? Number(weightless) : 2);
  return (restraint(candidate) - restraint(rival) || rival.rank - candidate.rank) > 0;
}

/** REST carries less than the others (no exceptions, no exact types), so it is used only where there is nothing else. */
function withRestLast(candidates: readonly Candidate[]): readonly Candidate[] {
  const others = candidates.filter(({ url }) => url.protocol !== "rest");
  return others.length > 0 ? others : candidates;
}

function retire(candidate: Candidate, retired: Provider[]): void {
  if (candidate.provider !== undefined) retired.push(candidate.provider);
  candidate.provider = undefined;
}
