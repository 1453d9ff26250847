import { onAbort } from "../../async/on-abort.js";
import { CallContext } from "../../call/call-context.js";
import { forCaller, wasLogged } from "../../call/failure-origin.js";
import type { Serialization } from "../../codecs/serialization.js";
import { type Invocation, NO_OPTIONS, type Peer, type Result } from "../../core/invoker.js";
import { type ClientEnvironment, type ClientProtocol, defaultTimeoutMs, type Target } from "../../core/protocol.js";
import { abortError, messageOf, RpcError, toRpcError } from "../../core/rpc-error.js";
import { hasSignature, type JavaMethod, type Method, streamsRequests, streamsResponses } from "../../core/service.js";
import type { ServiceTable } from "../../core/service-table.js";
import type { LocalCallbacks } from "./callbacks.js";
import { type Copier, JavaCopier } from "./copier.js";
import { relay, untilAborted } from "./relay.js";

const PEER: Peer = { host: "127.0.0.1", port: 0, protocol: "local" };

/**
 * Calls the app's own services with no socket. Values are copied through their wire form, so that
 * moving a service to another process changes nothing for its callers.
 */
export function createLocalClient(
  environment: ClientEnvironment,
  services: ServiceTable,
  serialization: Serialization,
): ClientProtocol {
  const java = new JavaCopier(serialization, environment.limits);
  const running = new Set<CallContext>();

  // One import for all calls, so that they go on in their order.
  let protobuf: Promise<typeof import("./proto-copier.js")> | undefined;

  let callbacks: Promise<LocalCallbacks> | undefined;

  async function copierFor(method: Method, served: Method, target: Target): Promise<Copier> {
    if (method.format === "java") {
      const copier = java.between(method, served as JavaMethod);
      if (!method.parameters.some(({ listener }) => listener !== undefined)) return copier;
      callbacks ??= import("./callbacks.js").then(({ LocalCallbacks }) => new LocalCallbacks(environment, java, PEER));
      const loaded = await callbacks;
      return {
        ...copier,
        arguments: (values) => loaded.arguments(method, values, copier, (key) => target.setting?.(key)),
      };
    }
    protobuf ??= import("./proto-copier.js");
    return (await protobuf).protoCopier(method);
  }

  async function invoke(target: Target, invocation: Invocation): Promise<Result> {
    const { method, options } = invocation;
    const key = { name: target.interfaceName, group: target.group, version: target.version };
    const exported = services.find(key.name, key.group, key.version);
    if (exported === undefined) throw services.notFound(key);
    const served =
      exported.service.methods.find((each) => answers(each, method)) ??
      (method.format === "java" ? exported.undeclared?.(method.wireName ?? method.name, method.descriptor) : undefined);
    if (served === undefined) throw new RpcError("unimplemented", `${key.name} has no such method`);

    const copier = await copierFor(method, served, target);
    const { timeoutMs: usualTimeoutMs = defaultTimeoutMs(target.url.protocol), oneway } = target.settings(method);
    const timeoutMs = options.timeoutMs ?? (method.kind === "unary" && !oneway ? usualTimeoutMs : undefined);
    const attachments = { ...invocation.attachments, "remote.application": environment.application };
    const context = new CallContext(attachments, PEER, timeoutMs);
    const args = streamsRequests(method)
      ? [
          relay(
            invocation.args[0],
            (message) => copier.arguments([message])[0],
            context.signal,
            () => {},
          ),
        ]
      : copier.arguments(invocation.args);

    const end = watch(context, options.signal);
    const outcome = exported.invoker.invoke({
      ...invocation,
      method: served,
      args,
      attachments,
      options: NO_OPTIONS,
      context,
    });
    if (oneway) {
      const finish = (failure: unknown): void => {
        end();
        if (failure === undefined || wasLogged(failure)) return;
        environment.logger.error({ cause: messageOf(failure) }, "a one-way call failed");
      };
      outcome.then(({ exception }) => finish(exception), finish);
      return { value: undefined, exception: undefined, attachments: {} };
    }
    const copyResult = (value: unknown): unknown => {
      try {
        return copier.result(value);
      } catch (error) {
        const code = error instanceof RpcError && error.code === "resource_exhausted" ? error.code : "internal";
        const message = `cannot send the result: ${messageOf(error)}`;
        environment.logger.error({ service: exported.name, method: served.name }, message);
        throw new RpcError(code, message);
      }
    };
    try {
      const result = await untilAborted(outcome, context.signal);
      if (result.exception === undefined && streamsResponses(method)) {
        const finish = (early: boolean): void => {
          if (early) context.abort(new RpcError("canceled", "the caller has left the stream"));
          end();
        };
        return { ...result, value: relay(result.value, copyResult, context.signal, finish, copyError) };
      }
      end();
      if (result.exception !== undefined) return { ...result, exception: copyError(result.exception) };
      return { ...result, value: copyResult(result.value) };
    } catch (error) {
      end();
      throw error;
    }
  }

  /** Ties a call to its caller's signal and to `close`. Returns the function that ends the call. */
  function watch(context: CallContext, signal: AbortSignal | undefined): () => void {
    if (signal?.aborted) throw abortError(signal);
    const unwatch = signal && onAbort(signal, () => context.abort(abortError(signal)));
    running.add(context);
    return () => {
      unwatch?.();
      running.delete(context);
      context.end();
    };
  }

  return {
    refer: (target) => ({
      available: true,
      invoke: (invocation) =>
        invoke(target, invocation).catch((error) => Promise.reject(toRpcError(error, "invalid_argument"))),
      connect: async () => {},
      close() {},
    }),
    async close() {
      for (const context of running) context.abort(new RpcError("canceled", "the app has stopped"));
      (await callbacks)?.close();
    },
  };
}

/** The caller's client notes an error as its own, and a handler may throw the same one at every call. */
function copyError<T>(thrown: T): T | RpcError {
  const error = forCaller(thrown);
  if (error !== thrown || !(error instanceof RpcError) || !isBaseClass(error)) return error;
  return Object.assign(new RpcError(error.code, error.message, { cause: error.cause }), error);
}

/** Only a direct subclass of Error is the RpcError itself, of this copy of the package or of another. */
function isBaseClass(error: RpcError): boolean {
  return Object.getPrototypeOf(error.constructor).name === "Error";
}

function answers(served: Method, called: Method): boolean {
  if (served.name !== called.name) return false;
  if (served.format === "java" && called.format === "java") return hasSignature(served, called.descriptor);
  return served.format === called.format;
}
