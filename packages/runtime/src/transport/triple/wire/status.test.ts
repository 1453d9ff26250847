import fc from "fast-check";
import { expect, test } from "vitest";
import { RPC_ERROR_CODES, RpcError } from "../../../core/rpc-error.js";
import { readStatus, writeStatus } from "./status.js";

function write(error, forDubbo = true) {
  const trailers = {};
  writeStatus(error, trailers, forDubbo);
  return trailers;
}

test("any code, message and details come back unchanged", () => {
  const details = fc.array(fc.record({ typeUrl: fc.string(), value: fc.uint8Array() }, { noNullPrototype: true }));
  const message = fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: "binary", minLength: 1 }));
  fc.assert(
    fc.property(fc.constantFrom(...RPC_ERROR_CODES), message, details, (code, message, details) => {
      const trailers = write(new RpcError(code, message, { details }));
      expect(trailers["grpc-message"]).toMatch(/^(?! )[ -*,-~]+(?<! )$/);
      expect(readStatus(trailers)).toMatchObject({ code, message, details });
    }),
    { seed: 6, numRuns: 300 },
  );
});

test("codes have gRPC's numbers, and OK is no error", () => {
  expect(write(new RpcError("unauthenticated", "1+1 é"))).toEqual({
    "grpc-status": "16",
    "grpc-message": "1%2B1 %C3%A9",
  });
  expect(write(new RpcError("unknown", "1+1 %2B"), false)["grpc-message"]).toBe("1+1 %252B");
  expect(readStatus(write(undefined))).toBeUndefined();
});

test("what Java sends unencoded, and what makes no sense, still gives a status", () => {
  expect(readStatus({ "grpc-status": "2", "grpc-message": "100% é + %zz" }).message).toBe("100% é + %zz");
  expect(readStatus({ "grpc-status": "99" })).toMatchObject({
    code: "unknown",
    message: "the provider sent status 99",
  });
  expect(readStatus({ "grpc-status": "5", "grpc-status-details-bin": "/////w" })).toMatchObject({ details: [] });
});

test("a message or details too large for a header are cut, and say so", () => {
  const details = [{ typeUrl: "t", value: new Uint8Array(100_000) }];
  const trailers = write(new RpcError("internal", "界".repeat(100_000), { details }));
  expect(JSON.stringify(trailers).length).toBeLessThan(5000);
  expect(readStatus(trailers).message).toMatch(/^界{300,}\.\.\. \(its details could not be sent\)$/);
});

test.each(["resource_exhausted", "unavailable"] as const)("whether %s may be retried crosses the wire", (code) => {
  for (const retryable of [true, false]) {
    expect(readStatus(write(new RpcError(code, "x", { retryable }))).retryable).toBe(retryable);
  }
});

test.each([
  ["14", undefined, true],
  ["14", "250", true],
  ["14", "-1", false],
  ["14", "soon", false],
  ["8", undefined, false],
  ["8", "", false],
  ["10", "0", false],
])("status %s with the pushback %s: retryable is %s", (status, pushback, retryable) => {
  expect(readStatus({ "grpc-status": status, "grpc-retry-pushback-ms": pushback }).retryable).toBe(retryable);
});
