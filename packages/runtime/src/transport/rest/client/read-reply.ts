import type { IncomingMessage } from "node:http";
import { jsonAllowance } from "../../../codecs/json/json-cost.js";
import { JsonError } from "../../../codecs/json/json-error.js";
import { parseJson } from "../../../codecs/json/parse-json.js";
import type { Limits } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";
import { isBytes } from "../wire/arguments.js";
import { codeOf, invitesRetry } from "../wire/http-error.js";
import { loadCodec } from "../wire/load-codec.js";
import { charsetOf, decodeText, essenceOf, formatOf, JSON_TYPE } from "../wire/media-type.js";
import type { Caller } from "./caller.js";

export async function readBody(response: IncomingMessage, { payloadBytes }: Limits): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (length > payloadBytes) throw tooLarge(payloadBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, length);
}

/** The result in a successful reply, or one message in an event. */
export async function readResult(
  body: Buffer,
  contentType: string | undefined,
  caller: Caller,
  limits: Limits,
): Promise<unknown> {
  const shape = caller.resultShape;
  if (shape !== undefined && isBytes(shape)) return new Uint8Array(body);
  const text = decodeText(body, charsetOf(contentType));
  const format = formatOf(essenceOf(contentType ?? JSON_TYPE));
  const allowance = jsonAllowance(limits);
  try {
    const isString = shape?.className === "java.lang.String";
    // RESTEasy sends a String as it is, even under a JSON type.
    if (isString && (format === "json" ? !/^(?:".*"|null|)$/s.test(text) : format !== "xml" && format !== "yaml"))
      return text;
    if (text === "" || (shape?.kind === "scalar" && shape.scalar === "void")) return caller.read(undefined, allowance);
    const codec = await loadCodec(format);
    if (codec !== undefined) return caller.read(codec.parse(text, shape, limits.nestingDepth), allowance);
    const isJson = format === "json" || /^[[{]/.test(text);
    return caller.read(isJson ? parseJson(text, limits.nestingDepth, allowance) : text, allowance);
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new RpcError("internal", `the reply cannot be read: ${error.message}`, { cause: error });
  }
}

/** The failure that a status and Dubbo's `{ status, message }` stand for. */
export function failureOf(status: number, text: string, final = false): RpcError {
  const { message = text } = errorBody(text);
  const code = codeOf(status);
  const retryable = !final && invitesRetry(status);
  return new RpcError(code, `HTTP ${status}: ${String(message).slice(0, 1000)}`, { retryable });
}

/** Reads server-sent events as they arrive, and the connection no faster than its consumer asks. */
export async function* readEvents(
  response: IncomingMessage,
  type: string,
  caller: Caller,
  limits: Limits,
): AsyncGenerator<unknown> {
  let pending = "";
  let data: string[] = [];
  let size = 0;
  for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? "";
    for (const line of lines.map((raw) => (raw.endsWith("\r") ? raw.slice(0, -1) : raw))) {
      if (line.startsWith("data:")) {
        // Only text can start with a space that matters, and Dubbo puts none after the colon.
        data.push(line.slice(5));
        size += line.length;
      } else if (line === "" && data.length > 0) {
        const text = data.join("\n");
        const { status } = text.startsWith('{"message":') ? errorBody(text) : {};
        if (status !== undefined) throw failureOf(Number(status), text);
        yield await readResult(Buffer.from(text), type, caller, limits);
        [data, size] = [[], 0];
      }
    }
    if (size + pending.length > limits.payloadBytes) throw tooLarge(limits.payloadBytes);
  }
}

/** Java ends a stream that fails with an ordinary event that holds exactly this body. */
function errorBody(text: string): { status?: string | undefined; message?: unknown } {
  try {
    const { status, message, ...rest } = JSON.parse(text);
    const isError = Object.keys(rest).length === 0 && typeof status === "string" && /^[45]\d\d$/.test(status);
    return { status: isError ? status : undefined, message: typeof message === "string" ? message : undefined };
  } catch {
    return {};
  }
}

function tooLarge(payloadBytes: number): RpcError {
  return new RpcError("resource_exhausted", `the reply is larger than limits.payloadBytes (${payloadBytes})`);
}
