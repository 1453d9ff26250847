/** Measures of cost that do not depend on the machine's speed. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** The bytes of heap that the result of `make` holds. */
export function heapGrowth(make) {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  collect();
  const kept = [process.memoryUsage().heapUsed, make()];
  collect();
  return process.memoryUsage().heapUsed - kept[0];
}

/** An array or an object that counts how often its properties are read. */
export function counted(target) {
  let reads = 0;
  const value = new Proxy(target, {
    get(...args) {
      reads++;
      return Reflect.get(...args);
    },
  });
  return { value, reads: () => reads };
}
