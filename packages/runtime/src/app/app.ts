import type { IncomingMessage, ServerResponse } from "node:http";
import { createStub } from "../call/stub.js";
import type { Service } from "../core/service.js";
import { checkOption } from "../options/option-rule.js";
import { AppContext } from "./app-context.js";
import { Consumer } from "./consumer.js";
import { Lifecycle } from "./lifecycle.js";
import type { AppOptions } from "./options/app-options.js";
import { APP_RULE } from "./options/rules.js";
import type { ConsumeOptions, ProvideOptions } from "./options/service-options.js";
import { exportService } from "./provider.js";

/** One Dubbo application: the services that it calls and serves, and their connections. */
export interface App {
  /** Returns the client at once. A call made before the first address list waits for it, within its timeout. */
  consume<Client>(service: Service<Client>, options?: ConsumeOptions<NoInfer<Client>>): Client;
  /** May also be called after `start()`, if the app is listening. */
  provide<Server>(
    service: Service<unknown, Server>,
    implementation: NoInfer<Server>,
    options?: ProvideOptions<NoInfer<Server>>,
  ): void;
  /** Listens, registers, and runs the start-up checks. If it fails, the app is stopped. */
  start(): Promise<void>;
  /** Where the server listens. Throws if it does not. */
  readonly address: { readonly host: string; readonly port: number };
  /** Serves the HTTP routes inside another server, such as Express. A path that no route has goes to `next`. */
  readonly httpHandler: (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void) => void;
  /** Registers one provided service, or all. */
  online(service?: Service): Promise<void>;
  /** Unregisters one provided service, or all. They keep answering those who call. */
  offline(service?: Service): Promise<void>;
  /** Unregisters, lets calls finish within `drainTimeoutMs`, and leaves no handle open. It is final. */
  stop(): Promise<void>;
}

/** Throws a TypeError for an unknown option or a wrong value. Nothing opens before `start()` or a call. */
export function createApp(options: AppOptions): App {
  return assembleApp(options).app;
}

/** An app with the lifecycle behind it, for a framework that stops it in stages. */
export interface Assembly {
  readonly app: App;
  readonly lifecycle: Lifecycle;
}

export function assembleApp(options: AppOptions): Assembly {
  checkOption(APP_RULE, options, "createApp");
  if (options?.name === undefined) throw new TypeError("createApp: the option name is required");
  const appContext = new AppContext(options);
  const lifecycle = new Lifecycle(appContext);
  const app: App = {
    consume(service, given = {}) {
      checkDescriptor(service, "consume");
      const consumer = lifecycle.addConsumer(() => new Consumer(appContext, service, given as ConsumeOptions));
      return createStub(service, consumer, appContext.calls);
    },
    provide(service, implementation, given = {}) {
      checkDescriptor(service, "provide");
      lifecycle.addProvider(() => exportService(appContext, service, implementation, given as ProvideOptions));
    },
    start: () => lifecycle.start(),
    get address() {
      return lifecycle.address;
    },
    httpHandler(request, response, next) {
      lifecycle.mountedHttp().then(
        (server) => server.handleRequest(request, response, next),
        (error: unknown) => (next === undefined ? response.writeHead(503).end() : next(error)),
      );
    },
    online: (service) => lifecycle.setOnline(true, service),
    offline: (service) => lifecycle.setOnline(false, service),
    stop: () => lifecycle.stop(),
  };
  return { app, lifecycle };
}

function checkDescriptor(service: Service, caller: string): void {
  if (typeof service?.name !== "string" || !Array.isArray(service.methods)) {
    throw new TypeError(`${caller}: expected a service descriptor from generated code`);
  }
}
