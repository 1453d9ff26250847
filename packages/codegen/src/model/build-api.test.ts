import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { load } from "../testing/workspace.js";
import { claimNames } from "./naming.js";

const servicesOf = async (sources, options?) =>
  (await load(sources, options)).java.services.map((each) => each.localName);
const classesOf = async (sources, options?) => [...(await load(sources, options)).java.classes.keys()];

describe("services", () => {
  const api = [
    "package a; public interface Orders { void place(Shape shape); interface Nested { void m(); } }",
    "package a.admin; public interface Users extends a.Crud<String> {}",
    "package a; public interface Crud<T> { T get(); }",
    "package a; public interface Marker {}",
    "package a; public interface Limits { int MAX = 1; }",
    "package a; public interface Helpers { default void m() {} static void s() {} String toString(); }",
    "package a; public @interface Audited { String value(); }",
    "package a; public interface Shape { double area(); }",
    "package a; public record Circle(double r) implements Shape {}",
    "package a; public interface Coded { int code(); }",
    "package a; public enum Status implements Coded { OK }",
    "package a; public class OrdersImpl implements Orders {}",
  ];

  test.each([
    [{}, ["Orders", "Orders_Nested", "Users"]],
    [{ include: ["Orders"] }, ["Orders"]],
    [{ include: ["a.Orders.Nested", "*sers"] }, ["Orders_Nested", "Users"]],
    [{ include: ["a.admin"] }, ["Users"]],
    [{ include: ["a.*"], exclude: ["a.admin.**", "Orders$Nested"] }, ["Orders"]],
    [{ include: ["Crud", "Coded"] }, ["Coded", "Crud"]],
  ])("are the interfaces with abstract methods that describe no value: %j", async (options, expected) => {
    expect(await servicesOf(api, options)).toEqual(expected);
  });

  test("include one that another returns, whose implementation is no value", async () => {
    const { java } = await load([
      "interface Holder { Greeter greeter(); }",
      "interface Greeter { void greet(); }",
      "class GreeterServiceImpl implements Greeter { Repository repository; }",
    ]);
    expect(java.services.map((each) => each.localName)).toEqual(["Greeter", "Holder"]);
    expect(java.missing).toEqual([]);
  });

  test("must exist", async () => {
    await expect(load(["class A {}"])).rejects.toThrow(/found no service in .*an interface with abstract methods/);
    await expect(load(api, { include: ["Order"] })).rejects.toThrow("with --include Order");
  });

  test("do not include the stubs of protobuf services", async () => {
    const { java, warnings } = await load([
      "interface A { void m(); }",
      "interface Greeter { Reply greet(Reply request); }",
      "class Reply extends com.google.protobuf.GeneratedMessageV3 implements ReplyOrBuilder {}",
      "interface ReplyOrBuilder extends com.google.protobuf.MessageOrBuilder { String getText(); }",
    ]);
    expect(java.services.map((each) => each.localName)).toEqual(["A"]);
    expect(warnings).toEqual(["left out Greeter: a service of protobuf messages is generated from its .proto file"]);
  });

  test("take each method from the most specific interface", async () => {
    const { java } = await load(
      [
        "interface Top<T> { Object get(); void put(T value); }",
        "interface Left extends Top<Long> {}",
        "interface Right extends Top<Long> { String get(); void put(Long value); }",
        "interface Both extends Left, Right {}",
      ],
      { include: ["Both"] },
    );
    expect(java.services[0].methods.map(({ localName, owner }) => `${owner.name}.${localName}`)).toEqual([
      "Right.get",
      "Right.put",
    ]);
  });

  test("refuse a class that extends itself", async () => {
    const sources = ["interface S { A m(); }", "class A extends B {}", "class B extends A {}"];
    await expect(load(sources)).rejects.toThrow(/A\.java:1: A extends itself/);
  });
});

describe("classes", () => {
  const api = [
    "interface S { Used m(Heir heir); }",
    "class Used { static Static a; transient Transient b; }",
    "class Child extends Used { Part part; }",
    "class Grandchild extends Child {}",
    "class Heir extends Base {}",
    "class Sibling extends Base {}",
    "class Failure extends IllegalStateException {}",
    ...["Base", "Part", "Static", "Transient", "Unrelated"].map((name) => `class ${name} {}`),
  ];

  test("are those that services use, their subclasses and superclasses, and the API's exceptions", async () => {
    expect(await classesOf(api)).toEqual(["Base", "Child", "Failure", "Grandchild", "Heir", "Part", "Used"]);
  });

  test("can be added and dropped by name", async () => {
    const classes = await classesOf(api, { include: ["S", "Unrelated"], exclude: ["Failure"] });
    expect(classes).toEqual(["Base", "Child", "Grandchild", "Heir", "Part", "Unrelated", "Used"]);
  });

  test("may form a long chain", async () => {
    const chain = Array.from({ length: 5000 }, (_, n) => `class C${n} { C${(n + 1) % 5000} next; }`);
    expect(await classesOf([`interface S { C0 m(); } ${chain.join("\n")}`])).toHaveLength(5000);
  });
});

describe("names", () => {
  test("of overloads do not depend on their order", async () => {
    const expected = {
      "void find();": "find",
      "void find(long a);": "findLong",
      "void find(Long a);": "findJavaLangLong",
      "void find(String a);": "findString_",
      "void findString(int a);": "findString",
      "void find(int[] a, java.util.List<String> b);": "findIntArrayList",
      "void find(java.sql.Date a);": "findJavaSqlDate",
      "void find(java.util.Date a);": "findJavaUtilDate",
      "void then();": "then__",
      "void then_();": "then_",
      "void valueOf();": "valueOf_",
    };
    const methods = Object.keys(expected);
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray(methods, { minLength: methods.length }), async (order) => {
        const [service] = (await load([`interface S { ${order.join("\n")} }`])).java.services;
        expect(Object.fromEntries(order.map((each, index) => [each, service.methods[index].localName]))).toEqual(
          expected,
        );
      }),
      { seed: 1, numRuns: 10 },
    );
  });

  test("that clash get as much of their package as it takes, and a service keeps its own", async () => {
    const { java } = await load([
      "package a; interface S { void m(a.x.v1.User a, a.y.v1.User b, a.v2.User c, a.dto.SClient d, string e); }",
      ...["x.v1", "y.v1", "v2"].map((name) => `package a.${name}; public class User {}`),
      "package a.dto; public class SClient {}",
      "package a; class string {}",
    ]);
    expect([...java.localNames]).toEqual([
      "S",
      "SClient",
      "SServer",
      "DtoSClient",
      "string_",
      "V2User",
      "XV1User",
      "YV1User",
    ]);
  });

  test("are always unique", () => {
    const name = fc.constantFrom("A", "B", "XA", "YXA", "_A");
    const claim = fc.record({
      package: fc.constantFrom("", "x", "y.x", "y"),
      names: fc.uniqueArray(name, { maxLength: 2 }),
    });
    fc.assert(
      fc.property(fc.array(claim), (claims) => {
        const names = claimNames(claims, new Set()).flatMap((prefix, index) =>
          claims[index].names.map((each) => prefix + each),
        );
        expect(new Set(names).size).toBe(names.length);
      }),
      { seed: 1 },
    );
  });
});
