import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";

/** The interface `chaos.Work` of the Java suite. */
export const Work = defineService(defineTypes({}), {
  name: "chaos.Work",
  methods: { run: { params: { id: "String", delayMs: "int", padding: "String" }, returns: "String" } },
});

/** Does what the Java suite's provider does. The journal is a file so that it outlives a killed provider. */
export function worker(name: string, journal?: string) {
  return {
    run(id: string, delayMs: number, padding: string) {
      if (journal !== undefined) appendFileSync(journal, `${id} ${name}\n`);
      const answer = `${name} ${id} ${padding}`;
      return delayMs === 0 ? answer : sleep(delayMs, answer);
    },
  };
}

export const SILENT = { debug() {}, info() {}, warn() {}, error() {} };
