import { expect, test } from "vitest";
import { parseRegistryAddress } from "../registry-address.js";
import { definitionKeyOf, interfaceOf, Layout, servicesOf } from "./layout.js";

const layout = (query = "") => new Layout(parseRegistryAddress(`nacos://localhost?${query}`));
const list = { interfaceName: "a.B$C", category: "providers", group: "", version: "1" } as const;
const names = (services) => services.map(({ groupName, serviceName }) => `${groupName} ${serviceName}`);
const definition = { kind: "definition", ...list, group: "x/y", side: "provider", application: "shop" } as const;

test("services have Java's names, and the older ones on request", () => {
  const member = { kind: "url", list, url: "" } as const;
  const both = ["g providers:a.B___C:1:", "g providers:a.B___C:1"];
  expect(names(layout().member(member))).toEqual(["DEFAULT_GROUP providers:a.B___C:1:"]);
  expect(names(layout("group=g&nacos.register-compatible=true").member(member))).toEqual(both);
  expect(names(layout("group=g&nacos.subscribe.legacy-name=true").urls(list))).toEqual(both);
  expect(names([layout("group=g").instances("shop"), layout("group=g&nacos.group=n").instances("shop")])).toEqual([
    "g shop",
    "n shop",
  ]);
});

test("a consumer leaves no trace unless asked to", () => {
  const member = { kind: "url", list: { ...list, category: "consumers" }, url: "" } as const;
  const key = { ...definition, side: "consumer" } as const;
  expect([layout().member(member), layout().stores(key)]).toEqual([[], false]);
  expect(names(layout("register-consumer-url=true").member(member))).toEqual(["DEFAULT_GROUP consumers:a.B___C:1:"]);
  expect(layout("report-consumer-definition=true").stores(key)).toBe(true);
});

test("configurations have Java's names", () => {
  const dataId = "a.B___C:1:x-y:provider:shop";
  expect(layout().entry(definition)).toEqual({ tenant: "", group: "dubbo", dataId });
  expect(layout("namespace=n&group=g").entry(definition)).toEqual({ tenant: "n", group: "g", dataId });
  const tenants = ["", "group=g", "config-center.group=g", "namespace=n&config-center.group=g", "namespace=dubbo"].map(
    (query) => layout(query).entry({ kind: "rule", name: "r" }).tenant,
  );
  expect(tenants).toEqual(["", "", "g", "n", ""]);
});

test("names are read back", () => {
  expect(["consumers:a.B___C::", "providers:a.B", "shop"].map(interfaceOf)).toEqual(["a.B$C", "a.B", undefined]);
  expect(definitionKeyOf("a.B___C:1::provider:x:y", "a.B$C")).toMatchObject({
    version: "1",
    group: "",
    application: "x:y",
  });
  expect(definitionKeyOf("a.B___CD:1::provider:x", "a.B$C")).toBeUndefined();
  const services = [
    "providers:a.B___C:1:g",
    "providers:a.B___C:2:",
    "providers:a.B___C:3:g",
    "consumers:a.B___C:1:g",
    "providers:a.B___CD:1:g",
  ];
  expect(servicesOf({ ...list, group: "*", version: "1,2" }, services)).toEqual(services.slice(0, 2));
});
