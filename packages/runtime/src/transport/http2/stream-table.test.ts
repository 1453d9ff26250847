import fc from "fast-check";
import { expect, test } from "vitest";
import { StreamTable } from "./stream-table.js";

test("it holds what a Map would, whichever streams stay and whichever ids are skipped", () => {
  const steps = fc.array(fc.record({ skip: fc.nat(9), closes: fc.option(fc.nat(), { freq: 2 }) }), { size: "large" });
  fc.assert(
    fc.property(steps, (all) => {
      const [table, model] = [new StreamTable(), new Map()];
      let id = -1;
      for (const { skip, closes } of all) {
        id += 2 * skip + 2;
        model.set(id, { id });
        table.add(model.get(id));
        if (closes === null) continue;
        const closed = [...model.values()][closes % model.size];
        model.delete(closed.id);
        table.delete(closed);
      }
      const ids = Array.from({ length: id + 2 }, (_, index) => index);
      expect(ids.filter((one) => table.get(one) !== model.get(one))).toEqual([]);
      expect([table.size, table.values()]).toEqual([model.size, [...model.values()]]);
    }),
    { seed: 7, numRuns: 50 },
  );
});
