/** Lists of providers are never modified, so what follows from one can be kept for as long as the list lives. */
import type { Invocation } from "../core/invoker.js";
import type { ServiceUrl } from "../core/service-url.js";
import { publishedSetting } from "../core/url-params.js";

/** All that a rule knows of a provider. */
export interface Routed {
  readonly url: ServiceUrl;
}

/** It returns some of the providers that it was given. */
export interface Router {
  route(providers: readonly Routed[], invocation: Invocation): readonly Routed[];
}

export function perList<Derived extends object, Provider = Routed>(
  derive: (providers: readonly Provider[]) => Derived,
): (providers: readonly Provider[]) => Derived {
  const known = new WeakMap<readonly Provider[], Derived>();
  return (providers) => {
    let derived = known.get(providers);
    if (derived === undefined) {
      derived = derive(providers);
      known.set(providers, derived);
    }
    return derived;
  };
}

/** The list itself if all pass, which keeps what is known of it. */
export function subset<Provider>(
  providers: readonly Provider[],
  test: (provider: Provider) => boolean,
): readonly Provider[] {
  const passed = providers.filter(test);
  return passed.length === providers.length ? providers : passed;
}

/** Splits a list by a parameter of the providers' URLs; those without it come under "". */
export function partition<Provider extends Routed>(
  providers: readonly Provider[],
  key: string,
): Map<string, Provider[]> {
  const parts = new Map<string, Provider[]>();
  for (const provider of providers) {
    const value = publishedSetting(provider.url.params, key) ?? "";
    const part = parts.get(value);
    if (part === undefined) parts.set(value, [provider]);
    else part.push(provider);
  }
  return parts;
}
