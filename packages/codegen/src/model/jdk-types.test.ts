import { expect, test } from "vitest";
import { sourceNameOf } from "../../../runtime/src/schema/class-names.js";
import * as runtime from "../../../runtime/src/schema/jdk-types.js";
import { COLLECTIONS, isPlatformThrowable, MAPS, SCALARS } from "./jdk-types.js";

test("the generator and the runtime give the same JDK classes a form of their own", () => {
  const forms = {
    void: /^void$/,
    boolean: /^boolean$/,
    number: /^(?:byte|short|int|float|double)$/,
    long: /^long$/,
    bigint: /^bigInteger$/,
    Date: /^(?:date|sql.*)$/,
    Uint8Array: /^bytes$/,
  };
  const formOf = (scalar: string) => Object.entries(forms).find(([, pattern]) => pattern.test(scalar))?.[0] ?? "string";
  expect(SCALARS).toEqual(new Map([...runtime.SCALARS].map(([name, scalar]) => [sourceNameOf(name), formOf(scalar)])));
  expect(COLLECTIONS).toEqual(new Set(runtime.COLLECTIONS.keys()));
  expect(MAPS).toEqual(new Set(runtime.MAPS.keys()));
  expect(String(isPlatformThrowable).match(/\/\^.*\$\//)[0]).toBe(
    String(runtime.isPlatformThrowable).match(/\/\^.*\$\//)[0],
  );
});
