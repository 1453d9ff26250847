import { Stream } from "node:stream";
import { type CallHandler, type ExecutionContext, type NestInterceptor, StreamableFile } from "@nestjs/common";
import { map, type Observable } from "rxjs";
import { toJson } from "../json/to-json.js";
import { type HttpResponse, setJsonType } from "./http-response.js";

/** Passes what an HTTP handler returns through `toJson`. Files, Buffers and streams stay as they are. */
export class DubboJsonInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== "http") return next.handle();
    const response = context.switchToHttp().getResponse<HttpResponse>();
    return next.handle().pipe(map((result) => convert(result, response)));
  }
}

function convert(result: unknown, response: HttpResponse): unknown {
  const isRaw = result instanceof StreamableFile || result instanceof Stream || Buffer.isBuffer(result);
  // A handler with `@Res()` may return the response that it has sent.
  if (isRaw || result === response || result === undefined || typeof result === "string") return result;
  const json = toJson(result);
  if (typeof json !== "string") return json;
  // Nest sends a string as it is, and a browser would read the digits of a long as a number.
  setJsonType(response);
  return JSON.stringify(json);
}
