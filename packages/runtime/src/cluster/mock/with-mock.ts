import type { Invocation, Result } from "../../core/invoker.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { type Method, streamsResponses } from "../../core/service.js";
import { JavaException } from "../../schema/java-exception.js";
import { isError } from "../../v8/realms.js";
import { callFailure, type Run } from "../call.js";
import type { MethodPolicy } from "../method-policy.js";

const MOCKED = "mocked exception for service degradation";

export interface Mocking {
  readonly method: Method;
  /** Dubbo's `mock` setting, such as `force:return null`, `fail:throw` or `true`. */
  readonly mock: string;
  readonly fallback: MethodPolicy["fallback"];
  readonly logger: Logger;
  /** Reports that the setting cannot be used. */
  complain(reason: string): void;
}

/** Answers in place of `run` under `force:`, and else when the framework fails. */
export function withMock(run: Run, { method, mock, fallback, logger, complain }: Mocking): Run {
  const setting = percentDecoded(mock);
  const [prefix = "", mode] = /^(force|fail)(?::|$)/.exec(setting) ?? [];
  const action = setting.slice(prefix.length).trim();
  const answer = literalAnswer(action, method) ?? (fallback && fallbackAnswer(fallback));
  if (answer === undefined) {
    // A service's `return` is not meant for its streams.
    if (method.kind === "unary") complain("it neither returns nor throws, and there is no fallback");
    return run;
  }
  if (mode === "force") return answer;
  return (invocation) =>
    run(invocation).catch((error: RpcError) => {
      // Neither the caller's own abort nor the caller's own mistake is an outage.
      if (invocation.options.signal?.aborted || error.code === "invalid_argument") throw error;
      logger.warn({ reason: error.message }, "a failed call is answered by its mock");
      return answer(invocation, error);
    });
}

type Answer = (invocation: Invocation, failure?: RpcError) => Promise<Result>;

function literalAnswer(action: string, method: Method): Answer | undefined {
  const [, verb, rest = ""] = /^(return|throw)(?:\s(.*))?$/s.exec(action) ?? [];
  const operand = rest.trim().replaceAll("`", '"');
  const refuse = (invocation: Invocation, code: "unavailable" | "internal", reason: string, failure?: RpcError) => {
    const message = failure === undefined ? reason : `${reason}, after: ${failure.message}`;
    return callFailure(invocation, new RpcError(code, message, { cause: failure, retryable: false }));
  };
  if (verb === "throw") {
    return async (invocation, failure) => {
      if (operand === "") throw refuse(invocation, "unavailable", MOCKED, failure);
      return { value: undefined, exception: mockException(operand, method), attachments: {} };
    };
  }
  if (verb === undefined || streamsResponses(method)) return undefined;
  return async (invocation, failure) => {
    try {
      const { mockValue } = await import("./mock-value.js");
      return { value: await mockValue(operand, method), exception: undefined, attachments: {} };
    } catch (error) {
      throw refuse(invocation, "internal", `the mock's value does not fit: ${messageOf(error)}`, failure);
    }
  };
}

function mockException(className: string, method: Method): Error {
  const shape = method.format === "java" ? method.schema.find(className) : undefined;
  const Exception = shape?.kind === "object" ? shape.exception : undefined;
  return Exception === undefined ? new JavaException(MOCKED, { $class: className }) : new Exception(MOCKED);
}

/** Stands for Java's mock class, whatever name the setting gives that. */
function fallbackAnswer(fallback: NonNullable<MethodPolicy["fallback"]>): Answer {
  return async ({ args, options }) => {
    try {
      return { value: await fallback(...args, options), exception: undefined, attachments: {} };
    } catch (error) {
      const exception = isError(error) ? error : new Error(messageOf(error), { cause: error });
      return { value: undefined, exception, attachments: {} };
    }
  };
}

/** Consoles store the setting as they would in a URL: `force:return+null`, `force%3Areturn%20null`. */
function percentDecoded(mock: string): string {
  try {
    return /\s/.test(mock) ? mock : decodeURIComponent(mock.replaceAll("+", " "));
  } catch {
    return mock;
  }
}
