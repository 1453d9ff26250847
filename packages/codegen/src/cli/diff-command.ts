import { type Command, optionsOf, settingFlags } from "./command.js";
import { validateSettings } from "./options.js";
import { count } from "./terminal.js";

export const diffCommand: Command = {
  usage: "diff <old> <new>",
  description: "List the changes to an API that break its callers, and fail if there are any",
  positionals: { old: "The version that callers were built with", new: "The version that providers will run" },
  flags: settingFlags([
    "classpath",
    "protoPath",
    "include",
    "exclude",
    "exported",
    "repository",
    "settings",
    "offline",
    "nullMarked",
    "strict",
    "encoding",
  ]),
  examples: [["diff com.acme:shop-api:1.4.0 ../shop/shop-api/pom.xml", "A release against the sources"]],
  async run(args, terminal) {
    const options = optionsOf(args);
    validateSettings(options, []);
    const { loadInputs } = await import("./load-inputs.js");
    const { javaBreakingChanges } = await import("../model/java-diff.js");
    const load = (input: unknown) =>
      loadInputs({
        ...options,
        inputs: [input as string],
        onProgress: terminal.progress(),
        onDownload: terminal.downloads(),
      });
    const before = await load(args.old);
    const after = await load(args.new);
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
