import type { CallOptions, Context, Invocation, Invoker, Result, UntypedService } from "../core/invoker.js";
import type { Limits } from "../core/limits.js";
import { RpcError, toRpcError } from "../core/rpc-error.js";
import type { Service } from "../core/service.js";
import { fromBean, toBean } from "./bean.js";
import { unwrapException } from "./generic-exception.js";
import { GenericMethods } from "./methods.js";
import { type GenericMode, jsonText, MODES } from "./modes.js";

export type { GenericMode };

export interface GenericClient {
  /**
   * `types` are the parameters' classes as Java's source spells them: `long`, `java.lang.String[]`,
   * `com.acme.Order$Item`. Null will do for a method that is not overloaded.
   */
  $invoke(
    method: string,
    types: readonly string[] | null,
    args: readonly unknown[],
    options?: CallOptions,
  ): Promise<unknown>;
  /** Every provider returns the value, with no check of credentials. */
  $echo(value: unknown, options?: CallOptions): Promise<unknown>;
}

export interface GenericServer {
  $invoke(method: string, types: string[] | null, args: unknown[], context: Context): unknown;
}

export interface GenericServiceOptions {
  /** The form of a consumer's arguments and results. Default `true`. A provider follows each call's. */
  readonly generic?: GenericMode | undefined;
}

/** Describes the Java interface `name` without its types, for `consume` or `provide`. */
export function genericService(
  name: string,
  options: GenericServiceOptions = {},
): Service<GenericClient, GenericServer> {
  const { generic: mode = "true", ...others } = options;
  if (typeof name !== "string" || name === "") throw new TypeError("genericService: expected the name of an interface");
  if (!MODES.includes(mode)) throw new TypeError(`genericService: generic must be one of ${MODES.join(", ")}`);
  const [other] = Object.keys(others);
  if (other !== undefined) throw new TypeError(`genericService: unknown option ${other}`);
  const methods = new GenericMethods();

  async function call(next: Invoker, invocation: Invocation, limits: Limits): Promise<Result> {
    const [method, types = null, args] = invocation.args;
    if (typeof method !== "string" || !Array.isArray(args) || !(types === null || Array.isArray(types))) {
      throw new RpcError("invalid_argument", `${name}.$invoke: expected a method's name, types or null, and arguments`);
    }
    if (types !== null && types.length !== args.length) {
      throw new RpcError("invalid_argument", `${name}.${method}: ${types.length} types for ${args.length} arguments`);
    }
    const result = await next.invoke({
      ...invocation,
      method: methods.named(method, method),
      args: [
        method,
        types,
        args.map((value, index) => argumentOf(value, types?.[index], mode, `args[${index}]`, limits)),
      ],
      attachments: { ...invocation.attachments, generic: mode },
    });
    if (result.exception !== undefined) return { ...result, exception: unwrapException(result.exception) };
    return mode === "bean" ? { ...result, value: fromBean(result.value, limits) } : result;
  }

  const service: UntypedService<GenericClient, GenericServer> = {
    name,
    methods: [methods.invoke, methods.echo],
    generic: true,
    translate: (next, limits) => ({
      invoke: (invocation) =>
        invocation.method === methods.echo
          ? next.invoke(invocation)
          : call(next, invocation, limits).catch((error: unknown) =>
              Promise.reject(toRpcError(error, "invalid_argument")),
            ),
    }),
  };
  return service;
}

function argumentOf(
  value: unknown,
  type: string | undefined,
  mode: GenericMode,
  name: string,
  limits: Limits,
): unknown {
  if (value === null || value === undefined) return null;
  if (mode === "gson" || mode === "protobuf-json") return jsonText(value, mode, name);
  return mode === "bean" ? toBean(value, limits, { type }) : value;
}
