import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import type { Provider } from "./directory.js";
import { ReferredProvider } from "./provider.js";
import type { Reference } from "./reference.js";
import { completeUrl } from "./static-directory.js";

/** The providers at the addresses that one name resolves to. One that stays keeps its connection. */
export class ResolvedProviders {
  /** Undefined before the first update, and a new array after each change. */
  providers: readonly Provider[] | undefined;
  readonly #reference: Reference;
  #known = new Map<string, Provider>();

  constructor(reference: Reference) {
    this.#reference = reference;
  }

  /** The URLs may differ in address and weight. */
  update(urls: readonly ServiceUrl[]): void {
    const known = new Map<string, Provider>();
    for (const given of urls) {
      const url = completeUrl(given, this.#reference);
      const key = `${formatAddress(url)} ${url.params.get("weight")}`;
      known.set(key, known.get(key) ?? this.#known.get(key) ?? new ReferredProvider(url, this.#reference));
    }
    const gone = [...this.#known].filter(([key]) => !known.has(key));
    if (gone.length > 0 || known.size !== this.providers?.length) this.providers = [...known.values()];
    for (const [, provider] of gone) provider.close();
    this.#known = known;
  }

  close(): void {
    for (const provider of this.#known.values()) provider.close();
  }
}
