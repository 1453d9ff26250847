/** A provider of Work in a process of its own. It sends its port, and answers any message with its memory in use. */
import { createApp } from "@dubbo-ts/runtime";
import { heapBytes } from "./heap-bytes.js";
import { SILENT, Work, worker } from "./work.js";

const { label, journal, ...options } = JSON.parse(process.argv[2]);
const app = createApp({ name: "node-workers", stopOnSignal: true, logger: SILENT, ...options });
app.provide(Work, worker(label, journal), { warmupMs: 0 });
process.on("disconnect", () => process.exit());
process.on("message", () => process.send(heapBytes()));
app.start().then(() => process.send(app.address.port));
