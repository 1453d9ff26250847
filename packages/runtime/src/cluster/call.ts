import type { Invocation, Result } from "../core/invoker.js";
import { RpcError, toRpcError } from "../core/rpc-error.js";
import type { Provider } from "../directory/directory.js";
import type { Picker } from "./picker.js";
import type { Cluster, ClusterCall } from "./policies.js";

const NONE: readonly Provider[] = [];

/** How one method is called, for as long as the address list stays the same. */
export interface Plan {
  readonly picker: Picker;
  readonly sticky: boolean;
  /** Undefined for failover. */
  readonly cluster: Cluster | undefined;
  setting(key: string): string | undefined;
  /** Lists the providers afresh. Throws an RpcError that says why if there is none. */
  list(invocation: Invocation): readonly Provider[];
}

export class Call implements ClusterCall {
  readonly invocation: Invocation;
  readonly #plan: Plan;
  #tried = NONE;

  constructor(plan: Plan, invocation: Invocation) {
    this.#plan = plan;
    this.invocation = invocation;
  }

  providers(): readonly Provider[] {
    return this.#plan.list(this.invocation);
  }

  pick(): Provider {
    const { picker, sticky } = this.#plan;
    const providers = this.providers();
    if (sticky) return picker.pickSticky(providers, this.invocation, this.#tried);
    if (this.#tried === NONE) return picker.pick(providers, this.invocation);
    return picker.repick(providers, this.invocation, this.#tried);
  }

  attempt(provider: Provider, signal?: AbortSignal): Promise<Result> {
    const { invocation } = this;
    this.#tried = this.#tried === NONE ? [provider] : [...this.#tried, provider];
    return provider.invoke(
      signal === undefined ? invocation : { ...invocation, options: { ...invocation.options, signal } },
    );
  }

  setting(key: string): string | undefined {
    return this.#plan.setting(key);
  }

  failure(thrown: unknown): RpcError {
    return callFailure(this.invocation, thrown, this.#tried);
  }
}

/** Adds the service, the method and the addresses tried to an error that gives only the cause. */
export function callFailure({ service, method }: Invocation, thrown: unknown, tried = NONE): RpcError {
  const { code, message, cause, details, retryable } = toRpcError(thrown, "internal");
  const addresses = [...new Set(tried.map((provider) => provider.address))].join(", ");
  const where =
    tried.length === 0 ? "" : ` at ${addresses}${tried.length > 1 ? ` after ${tried.length} attempts` : ""}`;
  return new RpcError(code, `${service.name}.${method.name} failed${where}: ${message}`, { cause, details, retryable });
}
