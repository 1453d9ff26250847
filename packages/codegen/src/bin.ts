#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { main } from "./cli/main.js";

// By default even one small file sets V8 to optimizing the Java parser, and the process waits for that when it exits.
setFlagsFromString("--wasm-tiering-budget=30000000");
// Nearly all that a run makes lives to its end, so collecting a small young generation again and again is waste.
setFlagsFromString("--semi-space-growth-factor=16");
// In a run of a second, inlining costs the compiler's thread more than it saves.
setFlagsFromString("--no-turbo-inlining");
// So does optimizing all but the hottest functions. Later versions have a cheaper compiler for those, and lack the flag.
if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=400000");

main(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
