import hessian from "hessian.js";
import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Service } from "../../core/service.js";
import { defineService } from "../../descriptors/java-service.js";
import { JavaException } from "../../schema/java-exception.js";
import { Encoder } from "./encoder.js";
import {
  decode,
  decoderOf,
  definition,
  echo,
  encode,
  int,
  ShopException,
  SoldOutException,
  schema,
  wire,
} from "./testing/fixtures.js";

function written(error: Error, declared: string[] = [], service?: Service) {
  const encoder = new Encoder(DEFAULT_LIMITS);
  encoder.begin(schema);
  encoder.writeException(error, declared, service);
  return encoder.finish();
}

const thrown = (...args: Parameters<typeof written>) =>
  decoderOf(written(...args)).readException() as JavaException & Record<string, unknown>;

/** As a reader other than ours sees it. */
const seen = (...args: Parameters<typeof written>) => hessian.decode(written(...args), "2.0");

const fromJava = wire(
  definition("x.Unheard", "suppressedExceptions", "stackTrace", "cause", "retryMs", "detailMessage"),
  ...[0x60, 0x70, "java.util.Collections$EmptyList", 0x72, "[java.lang.StackTraceElement"],
  definition("java.lang.StackTraceElement", "lineNumber", "fileName", "methodName", "declaringClass"),
  ...[0x61, int(12), "Shop.java", "place", "x.Shop", 0x61, int(-2), 0x4e, "invoke0", "jdk.Accessor"],
  ...[0x51, 0x90, 0xe5, "closed"],
);

describe("an exception from Java", () => {
  test("has its class, message, fields and frames, and is not its own cause", () => {
    const error = decoderOf(fromJava).readException();
    expect(error).toBeInstanceOf(JavaException);
    expect({ ...error }).toEqual({ $class: "x.Unheard", retryMs: 5n });
    expect([error.name, error.message, "cause" in error]).toEqual(["Unheard", "closed", false]);
    expect(error.stack).toBe(
      "x.Unheard: closed\n    at x.Shop.place(Shop.java:12)\n    at jdk.Accessor.invoke0(Native Method)",
    );
  });

  test("is sent on unchanged as a value", () => {
    const error = decode("Object", fromJava);
    const again = echo("Object", error);
    expect([{ ...again }, again.stack]).toEqual([{ ...error }, error.stack]);
  });

  test("must be an exception", () => {
    for (const bytes of [wire(0x4e), encode("t.Node", {}), encode("Object", { $class: "x.Y" }), int(1)]) {
      expect(() => decoderOf(bytes).readException()).toThrow(expect.objectContaining({ code: "internal" }));
    }
  });
});

describe("a thrown error", () => {
  test("keeps its generated class, fields, cause and suppressed errors", () => {
    const cause = new JavaException("bad", { $class: "java.lang.IllegalStateException" });
    const sent = Object.assign(new SoldOutException("gone", { cause }), { code: 7, suppressed: [cause] });
    const error = thrown(sent, [SoldOutException.className]);
    expect(error).toBeInstanceOf(SoldOutException);
    expect(error).toMatchObject({ message: "gone", code: 7, sku: null });
    expect(error.cause).toMatchObject({ $class: "java.lang.IllegalStateException", message: "bad" });
    expect((error.suppressed as Error[])[0]).toBe(error.cause);
    expect(error.stack).toMatch(/\n {4}at .*exceptions\.test\.ts:\d+\)/);
  });

  test("a field called message is the message", () => {
    const bytes = wire(definition(ShopException.className, "message", "detailMessage"), 0x60, "own", "general");
    expect(decoderOf(bytes).readException().message).toBe("own");
  });

  test.each([
    [new Error("boom"), "boom"],
    [Object.assign(new TypeError("boom"), { secret: 1 }), "TypeError: boom"],
    [new RpcError("unavailable", "boom"), "RpcError: boom"],
    [new JavaException("boom", { $class: "java.io.IOException" }), "java.io.IOException: boom"],
    [new JavaException("boom", { $class: "x.Unheard" }), "x.Unheard: boom"],
  ])("%s becomes a RuntimeException, as a cause too", (error, message) => {
    for (const received of [seen(error), seen(new Error("outer", { cause: error })).cause]) {
      expect(received.name).toBe("java.lang.RuntimeException");
      expect(received.message).toBe(message);
      expect(written(error).includes("secret")).toBe(false);
    }
  });

  test("a class is sent as itself if it is declared, or begins with an allowed name", () => {
    const error = new JavaException("boom", { $class: "java.io.IOException" });
    for (const entry of ["java.io.IOException", "java.io."]) expect(seen(error, [entry]).name).toBe(error.$class);
  });

  test("any other is sent as its nearest class that the service mentions, and restored here", () => {
    const error = Object.assign(new SoldOutException("gone"), { code: 7, sku: 1n });
    for (const className of [SoldOutException.className, ShopException.className, "java.lang.RuntimeException"]) {
      const service = defineService(schema, { name: "t.Shop", methods: { other: { throws: [className] } } });
      expect(seen(error, [], service).name).toBe(className);
      expect(thrown(error, [], service)).toBeInstanceOf(SoldOutException);
      expect({ ...thrown(error, [], service) }).toEqual({ ...error, message: "gone" });
    }
  });

  test("causes may form a cycle, or be no errors at all", () => {
    const first = new Error("first");
    first.cause = new Error("second", { cause: first });
    const error = thrown(first);
    expect((error.cause as Error).cause).toBe(error);
    expect(thrown(new Error("outer", { cause: 42 })).cause).toMatchObject({ message: "42" });
  });

  test("lines of a message are not taken for frames", () => {
    expect(thrown(new Error("a\n    at fake (x.js:1:1)")).stack).not.toContain("<js>.fake");
  });
});

test.each(["Throwable", "Exception", "RuntimeException", "Object"])(
  "a value that is declared as %s has no cause that it did not have",
  (type) => {
    expect(decode(type, fromJava)).toMatchObject({ $class: "x.Unheard", message: "closed" });
    expect(decode(type, fromJava).cause).toBeUndefined();
    const [first, again] = echo(`java.util.List<${type}>`, new Array(2).fill(new JavaException("alone")));
    expect(first.cause).toBeUndefined();
    expect(again).toBe(first);
  },
);
