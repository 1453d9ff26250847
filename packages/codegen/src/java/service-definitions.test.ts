import { expect, test } from "vitest";
import { withoutCredentials } from "../cli/registry-input.js";
import { classType, WILDCARD } from "../model/java-type.js";
import { readDefinitions } from "./service-definitions.js";

const read = (...definitions: unknown[]) =>
  readDefinitions(definitions.map((each) => ({ service: "a.S", origin: "zk", json: JSON.stringify(each) })));
const returning = (returnType: unknown, name = "m") => ({ methods: [{ name, parameterTypes: [], returnType }] });

test("reads nested classes, wildcards and type variables", () => {
  const [{ returns }] = read(returning("java.util.Map<? super T,java.util.List<? extends a.Order.Item[]>>")).get(
    "a.S",
  )().methods;
  const items = { kind: "wildcard", bound: { kind: "array", element: classType("a.Order$Item") } };
  expect(returns).toEqual(classType("java.util.Map", WILDCARD, classType("java.util.List", items)));
});

test("adds up the definitions of several providers", () => {
  const { methods } = read(returning("int", "b"), returning("int", "a"), returning("int", "b")).get("a.S")();
  expect(methods.map(({ name }) => name)).toEqual(["a", "b"]);
});

test.each(
  [
    null,
    {},
    { methods: [null] },
    returning("int", "a(){}"),
    returning('a.B"; process.exit(); "'),
    returning("java.util.List<"),
    returning(`${"a.B<".repeat(5000)}a.C${">".repeat(5000)}`),
    returning(7),
    { methods: [], types: [{ type: "a.B", properties: { x: null } }] },
  ].map((each) => [each]),
)("refuses what is no definition (%#)", (definition) => {
  expect(() => read(definition)).toThrow("zk: this is not a service definition");
});

test("a registry is named without its secrets", () => {
  expect(withoutCredentials("nacos://ann:p?s/s@127.0.0.1:8848?secretKey=a@b")).toBe("nacos://127.0.0.1:8848");
  expect(withoutCredentials("zookeeper://ann:p@ss@127.0.0.1:2181?password=x")).toBe("zookeeper://127.0.0.1:2181");
  expect(withoutCredentials("api/what?.java")).toBe("api/what?.java");
});
