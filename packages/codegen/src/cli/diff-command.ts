import { type Command, optionsOf, settingFlags } from "./command.js";
import { validateSettings } from "./options.js";
import { count } from "./terminal.js";

export const diffCommand: Command = {
  usage: "diff <old> <new>",
  description: "List the changes to an API that break its callers, and fail if there are any",
  positionals: { old: "The version that callers were built with", new: "The version that providers will run" },
  flags: settingFlags(["classpath", "protoPath", "include", "exclude", "strict", "encoding"]),
  async run(args, terminal) {
    const options = optionsOf(args);
    validateSettings(options, []);
    const { loadInputs } = await import("./load-inputs.js");
    const { javaBreakingChanges } = await import("../model/java-diff.js");
    const before = await loadInputs({ ...options, inputs: [args.old as string], onProgress: terminal.progress() });
    const after = await loadInputs({ ...options, inputs: [args.new as string], onProgress: terminal.progress() });
    terminal.warn([...new Set([...before.warnings, ...after.warnings])]);
    const changes = javaBreakingChanges(before.java, after.java);
    if (before.proto !== undefined) {
      const { protobufBreakingChanges } = await import("../model/protobuf-diff.js");
      changes.push(...protobufBreakingChanges(before.proto.services, after.proto?.services ?? []));
    }
    for (const change of changes) terminal.print(change);
    terminal.print(changes.length === 0 ? "No breaking changes" : count(changes.length, "breaking change"));
    return changes.length === 0 ? 0 : 1;
  },
};
