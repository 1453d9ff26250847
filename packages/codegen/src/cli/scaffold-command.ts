import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import { type Command, optionsOf, settingFlags } from "./command.js";
import { runOnce } from "./generate-command.js";
import { count } from "./terminal.js";

export const scaffoldCommand: Command = {
  usage: "scaffold <service> [inputs..]",
  description: "Write a class that implements a service, or add the methods that it lacks",
  positionals: { service: "Its name in the generated index.ts", inputs: "If there are any, they are generated first" },
  flags: {
    ...settingFlags(),
    file: { type: "string", requiresArg: true, description: "Default: beside the --out folder, as order-service.ts" },
  },
  async run(args, terminal) {
    const { inputs, out, templates } = optionsOf(args);
    if (out === undefined) throw new CodegenError("name the folder of generated code with --out");
    if (inputs !== undefined) await runOnce(args, terminal);
    const service = args.service as string;
    const file = (args.file as string | undefined) ?? join(out, "..", `${kebabCase(service)}.ts`);
    const existing = existsSync(file) ? readUtf8(file) : undefined;
    const { scaffold } = await import("../emit/scaffold/scaffold.js");
    const { createRenderer } = await import("../emit/templates.js");
    const { text, added, changed, gone } = scaffold({
      service,
      out,
      file,
      existing,
      render: createRenderer(templates),
    });
    if (text !== existing) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text);
    }
    for (const name of existing === undefined ? [] : added) terminal.print(`added: ${name}`);
    for (const signature of changed) terminal.print(`changed: ${signature}`);
    for (const name of gone) terminal.print(`no longer in the API: ${name}`);
    const verb = existing === undefined ? "Wrote" : text === existing ? "Checked" : "Updated";
    terminal.print(
      `${verb} ${file}: ${count(added.length, "method")} added, ${changed.length} changed, ${gone.length} gone`,
    );
    return 0;
  },
};

/** Writing the file back must not alter a byte that is there. */
function readUtf8(file: string): string {
  const bytes = readFileSync(file);
  const text = bytes.toString("utf8");
  if (!bytes.equals(Buffer.from(text))) throw new CodegenError("this is not UTF-8 text", { file });
  return text;
}

function kebabCase(service: string): string {
  const name = service.slice(service.lastIndexOf(".") + 1);
  return name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|[_$]/gu, "-").toLowerCase();
}
