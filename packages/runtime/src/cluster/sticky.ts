import type { Provider } from "../directory/directory.js";

/** The address that a service's sticky methods all stay with. */
export class Sticky {
  #provider: Provider | undefined;
  #seenIn: readonly Provider[] | undefined;

  /** The provider to stay with, if it is listed and reachable, and has not failed this call. */
  find(providers: readonly Provider[], tried: readonly Provider[]): Provider | undefined {
    let provider = this.#provider;
    if (provider !== undefined && providers !== this.#seenIn) {
      // A change of settings makes a new Provider for the same address.
      const { address } = provider;
      if (!providers.includes(provider)) provider = providers.find((listed) => listed.address === address);
      if (provider === undefined) return undefined;
      this.#provider = provider;
      this.#seenIn = providers;
    }
    return provider?.available && !tried.includes(provider) ? provider : undefined;
  }

  keep(provider: Provider): void {
    this.#provider = provider;
    this.#seenIn = undefined;
  }
}
