import { STATUS_CODES } from "node:http";
import { type ArgumentsHost, Catch, type ExceptionFilter, Logger } from "@nestjs/common";
import { isFailedCall } from "../../call/failure-origin.js";
import { RpcError } from "../../core/rpc-error.js";
import { JavaException } from "../../schema/java-exception.js";
import { httpStatusOf } from "../json/http-status.js";
import { toJson } from "../json/to-json.js";
import { sendJson } from "./http-response.js";

/**
 * Answers an HTTP request that ended in an `RpcError` or a `JavaException`, with the status of `httpStatusOf`.
 * The caller learns what was meant for it. Other messages may name hosts or SQL, so they go to the log.
 */
export class DubboExceptionFilter implements ExceptionFilter {
  catch(error: RpcError | JavaException, host: ArgumentsHost): void {
    if (host.getType() !== "http") throw error;
    const statusCode = httpStatusOf(error);
    const told = forCaller(error, statusCode);
    if (told === undefined) new Logger(DubboExceptionFilter.name).error(error.message, error.stack);
    const code = error instanceof RpcError ? error.code : undefined;
    const body = { code, message: STATUS_CODES[statusCode] ?? code, ...told, statusCode };
    sendJson(host.switchToHttp().getResponse(), statusCode, body);
  }
}
Catch(RpcError, JavaException)(DubboExceptionFilter);

function forCaller(error: RpcError | JavaException, status: number): object | undefined {
  if (error instanceof RpcError) {
    const { message, violations } = error as RpcError & { violations?: unknown };
    const isMeant = status < 500 && (error.code === "invalid_argument" || !isFailedCall(error));
    return isMeant ? { message, violations } : undefined;
  }
  // Only an exception that the API declares has a class of its own.
  if ((error.constructor as typeof JavaException).className === JavaException.className) return undefined;
  try {
    return toJson({ ...error, name: error.name, message: error.message, cause: undefined, suppressed: undefined });
  } catch {
    // A field holds a cycle, and the caller must get an answer all the same.
    return undefined;
  }
}
