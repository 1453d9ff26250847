#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { main } from "./cli/main.js";

// By default even one small file sets V8 to optimizing the Java parser, and the process waits for that when it exits.
setFlagsFromString("--wasm-tiering-budget=30000000");

main(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
