import { once } from "node:events";
import { JavaException, RpcError } from "@dubbo-ts/runtime";
import { ValidationError } from "@dubbo-ts/runtime/filters";
import { DubboExceptionFilter, DubboJsonInterceptor } from "@dubbo-ts/runtime/nestjs";
import { Logger, StreamableFile } from "@nestjs/common";
import express from "express";
import { lastValueFrom, of } from "rxjs";
import { expect, onTestFinished, test, vi } from "vitest";
import { NotFoundException } from "../../examples/shop/gen/index.js";
import { noteOrigin } from "../../packages/runtime/src/call/failure-origin.js";

const hostOf = (response, type = "http") => ({
  getType: () => type,
  switchToHttp: () => ({ getResponse: () => response }),
});
const intercept = (result, host) =>
  lastValueFrom(new DubboJsonInterceptor().intercept(host, { handle: () => of(result) }));

async function answerOf(handle) {
  const server = express()
    .get("/", (_, response) => handle(response))
    .listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return fetch(`http://127.0.0.1:${server.address().port}`);
}

test("a long by itself reaches the browser as a JSON string", async () => {
  const response = await answerOf(async (response) => response.send(await intercept(2n ** 60n, hostOf(response))));
  expect(response.headers.get("content-type")).toContain("application/json");
  expect(await response.json()).toBe("1152921504606846976");
});

test("the interceptor leaves alone what is not JSON", async () => {
  const response = {};
  for (const result of [undefined, "text", Buffer.of(1), new StreamableFile(Buffer.of(1)), response]) {
    expect(await intercept(result, hostOf(response))).toBe(result);
  }
  expect(await intercept(1n, hostOf(response, "rpc"))).toBe(1n);
});

const violations = [{ path: "id", constraint: "Min", message: "too small" }];
const failed = (code) => noteOrigin(new RpcError(code, "failed at 10.0.0.1"), "failure");

test.each([
  [new RpcError("not_found", "gone"), { statusCode: 404, code: "not_found", message: "gone" }, false],
  [
    new ValidationError("m", violations),
    { statusCode: 400, code: "invalid_argument", message: "invalid arguments for m: id: too small", violations },
    false,
  ],
  [
    new NotFoundException("gone", { id: 7n, cause: new Error("select 1") }),
    { statusCode: 500, $class: NotFoundException.className, name: "NotFoundException", message: "gone", id: "7" },
    false,
  ],
  [
    new JavaException("select 1", { $class: "java.sql.SQLException" }),
    { statusCode: 500, message: "Internal Server Error" },
    true,
  ],
  [failed("unavailable"), { statusCode: 503, code: "unavailable", message: "Service Unavailable" }, true],
  [failed("resource_exhausted"), { statusCode: 429, code: "resource_exhausted", message: "Too Many Requests" }, true],
])("the filter tells the caller what is meant for it, and logs the rest: %#", async (error, body, logged) => {
  const log = vi.spyOn(Logger.prototype, "error").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const response = await answerOf((response) => new DubboExceptionFilter().catch(error, hostOf(response)));
  expect([response.status, await response.json()]).toEqual([body.statusCode, body]);
  expect(log.mock.calls.map(([message]) => message)).toEqual(logged ? [error.message] : []);
});
