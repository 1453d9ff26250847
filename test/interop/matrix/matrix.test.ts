import { join } from "node:path";
import { createApp, JavaException, RpcError } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { recorder } from "../../app/fixture.js";
import * as api from "../../gen/matrix/index.js";
import { generate } from "../../harness/generate.js";
import { type DubboVersion, type Peer, startPeer } from "../../harness/index.js";
import { QUICK_START } from "../../harness/java/maven.js";
import { JDK_OPENS } from "../../harness/java/peer.js";
import { EXCEPTIONS, MODEL, VALUES } from "./cases.js";

const MAIN = "org.example.matrix.MatrixPeer";
const SUITE = join(import.meta.dirname, "../../java/suites/matrix");

async function generated(folder: string, long: "bigint" | "string" | "number") {
  const out = join(import.meta.dirname, "../../gen", `matrix-${folder}-${long}`);
  await generate([join(SUITE, folder)], out, { long });
  return import(join(out, "index.ts"));
}

const older = await generated("older-api", "bigint");
const longModes = { string: await generated("api", "string"), number: await generated("api", "number") };
const ALL: Record<string, unknown> = { ...VALUES, ...EXCEPTIONS };
const FOREIGN_ERRORS: Record<string, [Error, string]> = {
  Error: [new Error("boom"), "boom"],
  RpcError: [new RpcError("not_found", "no such order"), "RpcError: no such order"],
  "a generated class off the allow-list": [
    new api.Model_UnlistedException("late", { reason: "LATE" }),
    `${MODEL}UnlistedException: late`,
  ],
  "a JDK class off the allow-list": [
    new JavaException("never", { $class: "java.lang.UnsupportedOperationException" }),
    "java.lang.UnsupportedOperationException: never",
  ],
};

const methodOf = (name: string) => name.split(" ")[0] as string;
const serviceOf = (name: string) => ({ future: api.Futures, lines: api.Records })[name] ?? api.Matrix;

/** Errors are compared by what Java holds of them. */
function comparable(value: unknown): unknown {
  if (!(value instanceof Error)) return value;
  const { suppressed, ...fields } = value as Error & { suppressed?: Error[] };
  const [cause, others] = [comparable(value.cause), suppressed?.map(comparable)];
  return { ...fields, type: value.constructor, message: value.message, cause, others };
}

interface Setting {
  version: DubboVersion;
  cases: string;
  /** Each is a protocol and a serialization. */
  wires: [string, "hessian2" | "fastjson2"][];
  /** The cases that this version has no type for, or cannot even send to itself. */
  lacks: string[];
  opens?: boolean;
}

const HESSIAN: Setting["wires"] = [["dubbo", "hessian2"]];
const FASTJSON2: Setting["wires"] = [
  ["dubbo", "fastjson2"],
  ["tri", "fastjson2"],
];

/** Java itself sends no offset with a zone, and cannot tell the enum of an empty EnumSet that is no field. */
const NOT_IN_FASTJSON2 = ["zonedDateTime repeated hour", "enumSet empty"];

/**
 * Without a type, bytes, shorts, floats and chars are widened, as Hessian widens them. The older API cannot read
 * `evolving`, and `throwable` would fail for keeping the cause that Java's own fastjson2 loses.
 */
const NOT_RELAYED = /^(?:(?:a|boxed)(?:Byte|Short|Float|Char)|chars|evolving|throwable)$/;

const IN_TEXT = "aLong largest,string,bigDecimal,bigInteger,date,localDateTime,bytes,items,color,page".split(",");

const SETTINGS: Setting[] = [
  { version: "3.3", cases: "Cases33", wires: [...HESSIAN, ["tri", "hessian2"], ...FASTJSON2], lacks: [] },
  { version: "3.2", cases: "Cases27", wires: FASTJSON2, lacks: ["lines"] },
  // On Java 17, hessian-lite 3 cannot reach the fields of an exception or a BigInteger without these.
  { version: "3.2", cases: "Cases27", wires: HESSIAN, lacks: ["lines"], opens: true },
  { version: "2.7", cases: "Cases27", wires: HESSIAN, lacks: ["lines"] },
  { version: "2.6", cases: "Cases", wires: HESSIAN, lacks: ["lines", "future"] },
];

describe.each(SETTINGS)("Dubbo $version", ({ version, cases, wires, lacks, opens }) => {
  const names = Object.keys(ALL).filter((name) => !lacks.includes(name));
  const failures = names.filter((name) => methodOf(name) === "fail");
  const options = { server: { host: "127.0.0.1", port: 0 }, consumer: { timeoutMs: 20_000, retries: 0 } };
  const app = createApp({
    name: "matrix",
    ...options,
    logger: recorder(),
    provider: { allowedExceptions: [`${MODEL}Business`] },
  });
  const olderApp = createApp({ name: "older", ...options });
  const ports: Record<string, number> = {};
  let java: Peer;
  /** The arguments of each call that Java has made in this test. */
  let received: unknown[] = [];

  const echo = (value: unknown) => {
    received.push(value);
    return value;
  };
  const fail = (name: string) => {
    throw FOREIGN_ERRORS[echo(name) as string]?.[0] ?? ALL[name];
  };

  beforeAll(async () => {
    const echoes = Object.fromEntries(Object.keys(ALL).map((name) => [methodOf(name), echo]));
    const { future, lines, ...matrix } = echoes;
    app.provide(api.Matrix, { ...matrix, fail, same: (first: unknown, second: unknown) => first === second });
    app.provide(api.Futures, { future });
    app.provide(api.Records, { lines });
    olderApp.provide(older.Matrix, { any: echo, evolving: (value: object) => ({ ...(echo(value) as object) }) });
    const jvmFlags = [...QUICK_START, ...(opens ? JDK_OPENS : [])];
    [java] = await Promise.all([
      startPeer({ suite: "matrix", main: MAIN, version, args: [cases], jvmFlags }),
      app.start(),
      olderApp.start(),
    ]);
  });
  afterAll(() => Promise.all([app.stop(), olderApp.stop(), java?.stop()]));

  test("both sides have the same cases", async () => {
    expect(await java.call("names")).toEqual(expect.arrayContaining(names));
    expect(Object.keys(ALL)).toEqual(expect.arrayContaining(await java.call("names")));
  });

  describe.each(wires)("over %s in %s", (protocol, serialization) => {
    const isHessian = serialization === "hessian2";
    // hessian-lite 4.0.0 to 4.0.4 store a float field as a double, over its neighbour, whoever sent it.
    const skipped = isHessian ? (version === "3.3" ? ["ratio"] : []) : NOT_IN_FASTJSON2;
    const echoed = names.filter((name) => methodOf(name) !== "fail" && !skipped.includes(name));
    const query = isHessian ? "" : `?prefer.serialization=${serialization}`;
    const urlOf = ({ address }: typeof app) => `${protocol}://127.0.0.1:${address?.port}${query}`;
    const clients = new Map();
    let javaUrl: string;
    const clientOf = (service: typeof api.Matrix) => {
      if (!clients.has(service))
        clients.set(service, app.consume(service, { url: javaUrl.replace(query, ""), serialization }));
      return clients.get(service);
    };
    /** Calls Java, which checks what it received against the case, and answers with its own value for it. */
    const callJava = async (service: unknown, name: string, value: unknown) => {
      await java.call("replyWith", name);
      const result = await clientOf(service)[methodOf(name)](value);
      await java.call("assertReceived", name);
      return result;
    };
    const callFromJava = (command: string, ...args: string[]) => {
      received = [];
      return java.call<string>(command, ...args);
    };
    beforeAll(async () => {
      ports[protocol] ??= await java.call("provide", protocol);
      javaUrl = `${protocol}://127.0.0.1:${ports[protocol]}${query}`;
    });

    test.each(echoed)("to Java: %s", async (name) => {
      expect(comparable(await callJava(serviceOf(name), name, ALL[name]))).toStrictEqual(comparable(ALL[name]));
    });

    test.each(echoed.filter((name) => name !== "toEnumMap"))("from Java: %s", async (name) => {
      await callFromJava("assertEcho", urlOf(app), name);
      expect(received.map(comparable)).toStrictEqual([comparable(ALL[name])]);
    });

    if (isHessian)
      test("Java cannot read an EnumMap, even from Java", async () => {
        await java.call("replyWith", "toEnumMap");
        const error = await java.call("assertEcho", javaUrl, "toEnumMap").catch((thrown) => thrown);
        expect(error.cause.message).toContain("java.util.HashMap cannot be cast to class java.util.EnumMap");
      });

    test.each(echoed.filter((name) => name !== "lines" && (isHessian || !NOT_RELAYED.test(name))))(
      "relayed as an Object of unknown classes: %s",
      async (name) => {
        await callFromJava("assertRelay", urlOf(olderApp), javaUrl, name);
        expect(received).toHaveLength(1);
      },
    );

    test.each(failures)("thrown by Java: %s", async (name) => {
      const error = await clientOf(api.Matrix)
        .fail(name)
        .catch((thrown: Error) => thrown);
      expect(comparable(error)).toStrictEqual(comparable(ALL[name]));
      expect(error.stack).toMatch(/\n {4}at org\.example\.matrix\.Cases\.exceptions\(Cases\.java:\d+\)/);
    });

    test.each(failures)("thrown to Java: %s", async (name) => {
      expect(await callFromJava("assertFailure", urlOf(app), name)).toMatch(/cases\.ts:\d+/);
      expect(received).toEqual([name]);
    });

    // Triple sends an RpcError as a status.
    const foreign = Object.entries(FOREIGN_ERRORS).filter(([name]) => protocol === "dubbo" || name !== "RpcError");
    test.each(foreign)("%s reaches Java, which does not retry", async (name, [, message]) => {
      await callFromJava("assertRuntimeException", urlOf(app), name, message);
      expect(received).toEqual([name]);
    });

    if (version === "3.2" && !isHessian)
      test("a bare URL is enough", async () => {
        const other = createApp({ name: "bare", ...options });
        onTestFinished(() => other.stop());
        const client = other.consume(api.Matrix, { url: javaUrl.replace(query, "") });
        const error = await client.fail("fail declared").catch((thrown: Error) => thrown);
        expect(comparable(error)).toStrictEqual(comparable(ALL["fail declared"]));
      });

    if (version === "2.7")
      test("fastjson's text, both ways", async () => {
        const client = app.consume(api.Matrix, { url: javaUrl, serialization: "fastjson" });
        for (const name of IN_TEXT) {
          await java.call("replyWith", name);
          expect(await client[methodOf(name)](ALL[name]), name).toStrictEqual(ALL[name]);
          await callFromJava("assertEcho", `${urlOf(app)}?serialization=fastjson`, name);
          expect(received, name).toStrictEqual([ALL[name]]);
        }
        await expect(client.fail("fail declared")).rejects.toMatchObject({ message: "sold out", sku: 7n });
      });

    test("long as a string or a number", async () => {
      const largest = "9223372036854775807";
      expect(await callJava(longModes.string.Matrix, "aLong largest", largest)).toBe(largest);
      expect(await callJava(longModes.number.Matrix, "page", { rows: [{ value: 1 }] })).toEqual({
        rows: [{ value: 1 }],
      });
      await expect(callJava(longModes.number.Matrix, "aLong largest", 0)).rejects.toThrow(
        `${largest} would be rounded`,
      );
    });

    if (!isHessian)
      test("an older API is told that it lacks a constant, which comes as its ordinal", async () => {
        const error = await callFromJava("assertEcho", urlOf(olderApp), "evolving").catch((thrown) => thrown);
        expect(error.cause.message).toContain(`color: ${MODEL}Color has no constant with the ordinal 2`);
      });

    if (isHessian)
      test("an older API keeps the fields, classes and constants that it lacks", async () => {
        await callFromJava("assertEcho", urlOf(olderApp), "evolving");
        expect(received).toMatchObject([
          { color: "TEAL", dropped: 0, favourite: { sku: 1 }, ids: [1n], pet: { $class: `${MODEL}Cat`, lives: 9n } },
        ]);
      });

    test("arguments share references only in Hessian on the dubbo protocol", async () => {
      const node = { name: null, next: null, links: null };
      expect(await clientOf(api.Matrix).same(node, node)).toBe(protocol === "dubbo" && isHessian);
      expect(await java.call("sendOneObjectTwice", urlOf(app))).toBe(protocol === "dubbo" && isHessian);
    });
  });
});

test("hessian-lite 4.0.4's compact java.time mode", async () => {
  const properties = { "com.caucho.hessian.io.java.time.serializer.compactMode": true };
  const java = await startPeer({ suite: "matrix", main: MAIN, args: ["Cases33"], properties });
  const app = createApp({ name: "compact" });
  onTestFinished(async () => void (await Promise.all([app.stop(), java.stop()])));
  const url = `dubbo://127.0.0.1:${await java.call("provide", "dubbo")}`;
  const client = app.consume(api.Matrix, { url, timeoutMs: 20_000 });
  await app.start();
  for (const name of ["localDate", "localTime", "localDateTime", "offsetTime", "zonedDateTime", "fields"]) {
    await java.call("replyWith", name);
    expect(await client[name](ALL[name])).toStrictEqual(ALL[name]);
    await java.call("assertReceived", name);
  }
});
