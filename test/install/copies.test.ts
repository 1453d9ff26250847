/** The sources and the built CommonJS files are two copies of the runtime, as a bundler makes them. */
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import * as runtime from "@dubbo-ts/runtime";
import { ValidationError } from "@dubbo-ts/runtime/filters";
import { expect, onTestFinished, test } from "vitest";
import { NotFoundException } from "../../examples/shop/gen/index.js";
import { recorder } from "../app/fixture.js";

const load = (entry) => createRequire(import.meta.url)(`../../packages/runtime/dist/cjs/${entry}.js`);
const other = { ...load("index"), ...load("codegen-v1"), ...load("filters") };

class OtherNotFound extends other.JavaException {
  static className = NotFoundException.className;
}
class Unlisted extends OtherNotFound {
  static className = "a.Unlisted";
}

test("instanceof holds across copies, and only for the right class", () => {
  class OwnError extends runtime.RpcError {}
  class OwnException extends NotFoundException {}
  const classes = [runtime.RpcError, ValidationError, runtime.JavaException, NotFoundException, OwnError, OwnException];
  const classesOf = (value) => classes.filter((type) => value instanceof type).map(({ name }) => name);
  expect(other.RpcError).not.toBe(runtime.RpcError);
  expect(classesOf(new other.RpcError("internal", ""))).toEqual(["RpcError"]);
  expect(classesOf(new other.ValidationError("m", []))).toEqual(["RpcError", "ValidationError"]);
  expect(classesOf(new other.JavaException())).toEqual(["JavaException"]);
  expect(classesOf(new Unlisted())).toEqual(["JavaException", "NotFoundException"]);
  expect(classesOf(new OwnError("internal", ""))).toEqual(["RpcError", "OwnError"]);
  expect(classesOf(new OwnException())).toEqual(["JavaException", "NotFoundException", "OwnException"]);
  expect([null, "a", new Error(), { name: "RpcError", code: "internal" }].flatMap(classesOf)).toEqual([]);
});

test.each(["dubbo", "tri", "rest"])(
  "%s carries another copy's service, with values of another realm",
  async (scheme) => {
    const type = "java.util.Map<Long, java.util.Date>";
    const Service = other.defineService(
      other.defineTypes({ [OtherNotFound.className]: { exception: OtherNotFound } }),
      {
        name: "a.Service",
        methods: {
          echo: { params: { dates: type, bytes: "byte[]", set: "Object" }, returns: type },
          fail: { params: { how: "String" }, throws: [OtherNotFound.className] },
        },
      },
    );
    const failures = {
      java: new OtherNotFound("gone"),
      unlisted: new Unlisted("gone"),
      status: new other.RpcError("not_found", "gone"),
      foreign: runInNewContext("new TypeError('odd')"),
    };
    const app = runtime.createApp({ name: "copies", logger: recorder(), server: { host: "127.0.0.1", port: 0 } });
    onTestFinished(() => app.stop());
    let received: unknown;
    app.provide(Service, {
      echo(dates, bytes, set) {
        received = [dates, [...bytes], set];
        return runInNewContext("new Map([[2n, new Date(2000)]])");
      },
      fail: (how) => Promise.reject(failures[how]),
    });
    await app.start();
    const client = app.consume(Service, { url: `${scheme}://127.0.0.1:${app.address.port}`, timeoutMs: 30_000 });

    const args = runInNewContext("[new Map([[1n, new Date(1000)]]), Uint8Array.of(7), new Set(['a'])]");
    expect(await client.echo(...args)).toEqual(new Map([[2n, new Date(2000)]]));
    expect(received).toEqual([new Map([[1n, new Date(1000)]]), [7], ["a"]]);
    if (scheme === "tri") await expect(client.fail("status")).rejects.toMatchObject({ code: "not_found" });
    if (scheme !== "dubbo") return;
    await expect(client.fail("java")).rejects.toBeInstanceOf(NotFoundException);
    await expect(client.fail("unlisted")).rejects.toMatchObject({ $class: "a.Unlisted" });
    await expect(client.fail("foreign")).rejects.toThrow("TypeError: odd");
  },
);
