import type { Provider } from "@nestjs/common";
import type { App } from "../../app/app.js";
import { getReferenceToken, type InjectedReference, references } from "./decorators.js";

type Client = Readonly<Record<string, (...args: unknown[]) => unknown>>;

/** The real clients of one Nest application. */
export class Clients {
  readonly #app: App;
  readonly #consumers = new Map<InjectedReference, () => Client>();
  #provided = false;

  constructor(app: App) {
    this.#app = app;
  }

  /** A client that is consumed at its first call, or by `consumeUsed`. */
  create(reference: InjectedReference): Client {
    const { service, options } = reference;
    let early: Client | undefined;
    let client: Client | undefined;
    const consume = (): Client => {
      // A constructor or a factory calls before the app has its services. That must not bind the later calls.
      if (!this.#provided) {
        early ??= this.#app.consume(service, { ...options, check: false }) as Client;
        return early;
      }
      client ??= this.#app.consume(service, options) as Client;
      return client;
    };
    this.#consumers.set(reference, consume);
    return Object.fromEntries(
      service.methods.map(({ localName }) => [localName, (...args: unknown[]) => consume()[localName]?.(...args)]),
    );
  }

  /**
   * Consumes the references of these classes and their superclasses, so that the start-up check covers them.
   * The app's services must have been provided.
   */
  consumeUsed(types: readonly object[]): void {
    this.#provided = true;
    for (const [{ owner }, consume] of this.#consumers) {
      if (types.some((type) => type === owner || Object.prototype.isPrototypeOf.call(owner, type))) consume();
    }
  }
}

/** For each reference, a provider that gives the test's replacement if there is one, and else a real client. */
export function referenceProviders(): Provider[] {
  const replaceable = ({ service, options }: InjectedReference): string[] => [
    getReferenceToken(service, options),
    getReferenceToken(service),
  ];
  return [
    ...[...new Set(references.flatMap(replaceable))].map((provide) => ({ provide, useValue: null })),
    ...references.map((reference) => ({
      provide: reference.token,
      inject: [Clients, ...replaceable(reference)],
      useFactory: (clients: Clients, exact: unknown, any: unknown) => exact ?? any ?? clients.create(reference),
    })),
  ];
}
