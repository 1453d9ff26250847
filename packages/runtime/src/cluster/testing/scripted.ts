import type { Attachments, CallOptions, Invocation, Result } from "../../core/invoker.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method, Service } from "../../core/service.js";
import { parseServiceUrl } from "../../core/service-url.js";
import { defineService } from "../../descriptors/java-service.js";
import type { Directory, Provider, Zone } from "../../directory/directory.js";
import { methodSettings } from "../../directory/settings.js";
import type { RuleText } from "../../rules/route-rules.js";
import { Schema } from "../../schema/schema.js";
import { type ClusterOptions, joinCluster } from "../join.js";
import { recordingLogger } from "./recording-logger.js";

export const Shop = defineService(new Schema({}), {
  name: "com.acme.Shop",
  methods: {
    find: { params: { key: "String", page: "int" }, returns: "String" },
    count: { returns: "long" },
    watch: { params: { key: "String" }, returns: "String", stream: "server" },
    chat: { params: { line: "String" }, returns: "String", stream: "bidi" },
  },
});

type Params = Record<string, string | number | boolean>;
type Script = (invocation: Invocation) => unknown;

const toMap = (params: Params) => new Map(Object.entries(params).map(([key, value]) => [key, String(value)]));

export const failing =
  (...args: ConstructorParameters<typeof RpcError>) =>
  () => {
    throw new RpcError(...args);
  };

export const down = failing("unavailable", "connection lost");

/** Answers with its host, or as its script says: an RpcError rejects, and any other error is an exception. */
export class ScriptedProvider implements Provider {
  readonly url;
  readonly address: string;
  readonly calls: Invocation[] = [];
  available = true;
  script: Script;
  consumer = new Map<string, string>();

  constructor(host: string, params: Params = {}, script: Script = () => this.url.host) {
    this.address = host.includes(":") ? host : `${host}:1`;
    this.url = { ...parseServiceUrl(`dubbo://${this.address}/com.acme.Shop`), params: toMap(params) };
    this.script = script;
  }

  settings(method: Method) {
    return methodSettings({ override: new Map(), consumer: this.consumer, provider: this.url.params }, method);
  }

  async invoke(invocation: Invocation): Promise<Result> {
    this.calls.push(invocation);
    try {
      return { value: await this.script(invocation), exception: undefined, attachments: {} };
    } catch (error) {
      if (error instanceof RpcError) throw error;
      return { value: undefined, exception: error as Error, attachments: {} };
    }
  }

  async connect() {}
  close() {}
}

export const provider = (...args: ConstructorParameters<typeof ScriptedProvider>) => new ScriptedProvider(...args);

export function invocationOf(
  name: string,
  args: unknown[] = [],
  options: CallOptions = {},
  service: Service = Shop,
): Invocation {
  const method = service.methods.find(({ localName }) => localName === name) as Method;
  return { service, method, args, attachments: options.attachments ?? {}, options, context: undefined };
}

/** A directory whose list, rules and overrides a test sets. */
export function scriptedDirectory(initial: ScriptedProvider[] | undefined, settings: Params = {}, routed = false) {
  const params = toMap(settings);
  const overrides = new Map<string, string>();
  let resolve = () => {};
  let listener = (_rules: readonly RuleText[]): unknown => undefined;
  const directory = {
    providers: undefined as readonly Provider[] | undefined,
    zones: undefined as Zone[] | undefined,
    ready: new Promise<void>((done) => {
      resolve = done;
    }),
    routing: routed
      ? {
          consumer: { protocol: "consumer", host: "10.1.1.1", port: 0, path: Shop.name, params },
          watch(watcher: typeof listener) {
            listener = watcher;
          },
        }
      : undefined,
    overridden: (_method: Method, key: string) => overrides.get(key),
    explain: () => "nothing is registered",
    close() {},
    set(providers: ScriptedProvider[]) {
      for (const listed of providers) listed.consumer = params;
      directory.providers = providers;
      resolve();
    },
    override(key: string, value: string) {
      overrides.set(key, value);
      directory.providers = directory.providers && [...directory.providers];
    },
    publish: async (...rules: RuleText[]) => listener(rules),
  };
  if (initial !== undefined) directory.set(initial);
  return directory satisfies Directory;
}

export function joinScripted(
  directory: ReturnType<typeof scriptedDirectory>,
  settings: Params = {},
  options: Partial<ClusterOptions> = {},
  service: Service = Shop,
) {
  const { logger, logs } = recordingLogger();
  const invoker = joinCluster(directory, { settings: toMap(settings), logger, ...options });
  const call = async (name = "find", args: unknown[] = [], callOptions: CallOptions = {}) => {
    const { value, exception } = await invoker.invoke(invocationOf(name, args, callOptions, service));
    if (exception !== undefined) throw exception;
    return value;
  };
  /** How often each provider answered, of `count` calls made one after another. */
  const tally = async (count: number, args: unknown[] = [], attachments: Attachments = {}) => {
    const counts: Record<string, number> = {};
    for (let made = 0; made < count; made++) {
      const answer = String(await call("find", args, { attachments }));
      counts[answer] = (counts[answer] ?? 0) + 1;
    }
    return counts;
  };
  return { directory, invoker, logs, call, tally };
}

export function scriptedCluster(
  providers: ScriptedProvider[] | undefined,
  settings: Params = {},
  options: Partial<ClusterOptions> = {},
  service: Service = Shop,
) {
  return joinScripted(scriptedDirectory(providers, settings), settings, options, service);
}
