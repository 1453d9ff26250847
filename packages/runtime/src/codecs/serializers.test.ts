import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../core/limits.js";
import type { ServiceUrl } from "../core/service-url.js";
import { hessian2 } from "./hessian/serialization.js";
import { Serializers } from "./serializers.js";

const other = { ...hessian2, id: 23, name: "other", wrapperName: "other" };
const serializers = new Serializers([hessian2, other], DEFAULT_LIMITS);

test("a serialization is found by its id and by either name", () => {
  expect(serializers.byId(23)?.serialization).toBe(other);
  expect(serializers.byId(6)).toBeUndefined();
  expect(serializers.byName("hessian2")?.serialization).toBe(hessian2);
  expect(serializers.byName("hessian4")?.serialization).toBe(hessian2);
});

test.each([
  [{}, "hessian2"],
  [{ serialization: "kryo" }, "hessian2"],
  [{ serialization: "other" }, "other"],
  [{ "prefer.serialization": "kryo, other,hessian2", serialization: "hessian2" }, "other"],
])("a provider with %j is called in %s", (params, name) => {
  const url = { params: new Map(Object.entries(params)) } as unknown as ServiceUrl;
  expect(serializers.preferredBy(url).serialization.name).toBe(name);
});
