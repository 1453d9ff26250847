import { describe, expect, test } from "vitest";
import { generated, load } from "../testing/workspace.js";

describe("a base interface that was not supplied", () => {
  const users = "package a; import base.Crud; public interface Users extends Crud<String> {}";
  const others = [
    "package a; import base.Crud; public interface Orders extends Crud<Item> { Item place(); }",
    "package a; public interface Tagged extends base.Tag {}",
    "package a; public class Item implements Tagged {}",
  ];

  test("is reported with the services that lack its methods, even those that have no others", async () => {
    const { warnings } = await load([users, ...others]);
    expect(warnings).toEqual([
      expect.stringMatching(/:\n {2}base\.Crud \(its methods are missing from Orders, Users\)$/),
    ]);
  });

  test("is named if it is why no service was found", async () => {
    await expect(load([users])).rejects.toThrow(/found no service.*--classpath:\n {2}base\.Crud/s);
  });
});

test("an interface that only records implement is no service, though no service uses it", async () => {
  const { java } = await load([
    "interface Ping { void ping(); }",
    "sealed interface Shape { double area(); record Circle(double r) implements Shape {} }",
  ]);
  expect(java.services.map(({ localName }) => localName)).toEqual(["Ping"]);
});

test("constants come from base interfaces, and from a package of constants beside the API's", async () => {
  const { module } = await generated([
    'package base; public interface Crud<T> { int MAX = 9; String NAME = "crud"; T get(); }',
    'package a.api; public interface Users extends base.Crud<String> { String NAME = "users"; }',
    'package a.constant; public class Groups { public static final String RETAIL = "r"; }',
    "package b.constant; public class Unrelated { public static final int N = 1; }",
    "package a.web; public class Paths { public static final int N = 1; }",
  ]);
  const { Users: _, ...constants } = module;
  expect(constants).toEqual({ UsersConstants: { NAME: "users", MAX: 9 }, Groups: { RETAIL: "r" } });
});

test("the JDK's enums are enums", async () => {
  const { files, module } = await generated([
    `import java.time.*; import java.math.*; import java.util.concurrent.*;
     interface Shifts { Month plan(java.util.Map<DayOfWeek, TimeUnit> a, RoundingMode b, java.time.temporal.ChronoUnit c); }`,
  ]);
  expect(files["services/Shifts.ts"]).not.toContain("unknown");
  expect(files["services/Shifts.ts"]).toContain("{ [key in DayOfWeek]?: TimeUnit | null }");
  const month = module.Shifts.methods[0].schema.resolve("java.time.Month");
  expect([month.kind, month.constants.length, month.constants.at(-1)]).toEqual(["enum", 12, "DECEMBER"]);
});

test("an --include that selects nothing is reported, though others do", async () => {
  const api = ["package a; interface Users { void m(); }", "package a; class Extra {}"];
  const { warnings } = await load(api, { include: ["Users", "Extra", "Odrers", "b.*"] });
  expect(warnings).toEqual(["--include Odrers selects nothing", "--include b.* selects nothing"]);
});
