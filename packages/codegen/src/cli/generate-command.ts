import { join } from "node:path";
import { type Arguments, type Command, optionsOf, settingFlags } from "./command.js";
import { SETTINGS } from "./options.js";
import { count, type Terminal } from "./terminal.js";

export const generateCommand: Command = {
  usage: "$0 [inputs..]",
  description: "Generate typed clients and servers",
  positionals: { inputs: SETTINGS.inputs.description },
  flags: {
    ...settingFlags(),
    check: { type: "boolean", description: "Write nothing, and fail if the output is stale" },
    watch: { type: "boolean", alias: "w", conflicts: "check", description: "Generate again when an input changes" },
  },
  examples: [
    ["../shop/pom.xml -o src/gen", "What a Maven build exports or references"],
    ["com.acme:shop-api:1.4.0 -o src/gen", "A published API, through settings.xml"],
    ["../shop --exported -o src/gen", "The Dubbo services in any folder"],
    ["proto -I vendor -o src/gen", "The .proto files in a folder"],
    ["scaffold OrderService -o src/gen", "A class that implements a service"],
  ],
  async run(args, terminal, signal) {
    if (!args.watch) return runOnce(args, terminal);
    const { watchInputs } = await import("./watch.js");
    await watchInputs(args, () => runOnce(args, terminal), terminal, signal);
    return 0;
  },
};

export async function runOnce(args: Arguments, terminal: Terminal): Promise<number> {
  const started = performance.now();
  const options = {
    ...optionsOf(args),
    check: args.check === true,
    onProgress: terminal.progress(),
    onDownload: terminal.downloads(),
  };
  const { generateWithSummary } = await import("./generate.js");
  const { result, notes } = await generateWithSummary(options);
  const { services, files, changed, removed, warnings } = result;
  terminal.warn(warnings);
  const what = `${count(services.length, "service")} in ${options.out}`;
  if (!options.check) {
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    const unchanged = files.length - changed.length;
    terminal.print(
      `Generated ${what}: ${count(changed.length, "file")} written, ${unchanged} unchanged, ${removed.length} removed (${seconds} s)`,
    );
    for (const note of notes) terminal.print(note);
    return 0;
  }
  const stale = [...changed, ...removed];
  for (const path of stale) terminal.print(`stale: ${join(options.out, path)}`);
  terminal.print(
    `Checked ${what}: ${stale.length === 0 ? "up to date" : `${count(stale.length, "stale file")}; run codegen without --check`}`,
  );
  return stale.length === 0 ? 0 : 1;
}
