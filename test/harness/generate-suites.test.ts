import { expect, test } from "vitest";
import { Counter, Greeter } from "../gen/smoke/index.js";

test("a suite's Java and protobuf services are generated before the tests run", () => {
  expect([Greeter.name, Counter.name]).toEqual(["smoke.Greeter", expect.stringMatching(/\.Counter$/)]);
});
