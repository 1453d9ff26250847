import type { Invocation, Invoker, Result } from "../../core/invoker.js";
import { messageOf, toRpcError } from "../../core/rpc-error.js";
import type { JavaMethod } from "../../core/service.js";
import type { Constraint } from "../../schema/spec.js";
import type { Filter, FilterSite } from "../filter.js";
import { type Check, compileCheck } from "./checks.js";
import { Inspection } from "./inspection.js";
import { ValidationError } from "./validation-error.js";

/**
 * Checks arguments against the Bean Validation annotations of the Java API: Dubbo's `validation`.
 * A provider answers as if its implementation had thrown, so that no consumer retries the call.
 */
export function validation(): Filter {
  return (next, site) => validator(site, site.side === "consumer" ? (error) => Promise.reject(error) : answer)(next);
}

/** Wraps any number of one service's invokers, which share the compiled checks. */
export function validator(
  site: FilterSite,
  refuse: (error: ValidationError) => Promise<Result> = answer,
): (next: Invoker) => Invoker {
  if (site.service.proto !== undefined) return (next) => next;
  const checkOf = checkCache(site);
  const inspect = (method: JavaMethod, args: readonly unknown[]): ValidationError | undefined => {
    const violations = new Inspection(site.service.name, method, checkOf).run(args);
    return violations.length > 0 ? new ValidationError(`${site.service.name}.${method.name}`, violations) : undefined;
  };
  return (next) => ({
    invoke(invocation) {
      const { method, args } = invocation;
      if (method.format !== "java") return next.invoke(invocation);
      if (method.kind === "bidi_streaming")
        return next.invoke(inspectEach(invocation, (item) => inspect(method, [item])));
      let error: ValidationError | undefined;
      try {
        error = inspect(method, args);
      } catch (thrown) {
        // An argument's getter or iterator may throw.
        return Promise.reject(toRpcError(thrown, "internal"));
      }
      return error === undefined ? next.invoke(invocation) : refuse(error);
    },
  });
}

function answer(exception: ValidationError): Promise<Result> {
  return Promise.resolve({ value: undefined, exception, attachments: {} });
}

/** A stream of requests fails at its first bad message. */
function inspectEach(invocation: Invocation, inspect: (item: unknown) => Error | undefined): Invocation {
  async function* inspected(): AsyncIterable<unknown> {
    for await (const item of invocation.args[0] as AsyncIterable<unknown>) {
      const error = inspect(item);
      if (error !== undefined) throw error;
      yield item;
    }
  }
  return { ...invocation, args: [inspected()] };
}

function checkCache({ service, logger }: FilterSite): (constraint: Constraint) => Check | undefined {
  const checks = new Map<Constraint, Check | undefined>();
  return (constraint) => {
    if (!checks.has(constraint)) {
      try {
        checks.set(constraint, compileCheck(constraint));
      } catch (error) {
        checks.set(constraint, undefined);
        const fields = { service: service.name, constraint: constraint.name, reason: messageOf(error) };
        logger.warn(fields, "a constraint is not checked");
      }
    }
    return checks.get(constraint);
  };
}
