import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "..", "..");
/** Holds the programs that go/go.mod pins, and what else is made from them. */
export const TOOLS = join(ROOT, ".cache", "conformance");

export const tool = (name: "connectconformance" | "h2spec" | "client" | "interop") => join(TOOLS, name);
export const INTEROP_SCHEMA = join(TOOLS, "interop.binpb");
