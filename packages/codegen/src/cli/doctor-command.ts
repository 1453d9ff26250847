import type { Options } from "yargs";
import { CodegenError } from "../model/codegen-error.js";
import type { Command } from "./command.js";
import { isRegistryUrl } from "./options.js";

const flag = (description: string): Options => ({
  type: "string",
  requiresArg: true,
  description,
  coerce: (value: string | string[]) => [value].flat().at(-1),
});

export const METADATA_REPORT_FLAG: Options = flag("The metadata center's URL, if it is not the registry");

const MARKS = { ok: "ok", warning: "warn", stops: "STOP" };
const [MARK_WIDTH, STEP_WIDTH] = [6, 19];

export const doctorCommand: Command = {
  usage: "doctor <registry> [interface]",
  description: "Follow the path of a first call, and say where it stops and what to change. It only reads",
  positionals: {
    registry: "Its URL, such as zookeeper://127.0.0.1:2181",
    interface: "The interface's full name; without it, only the servers are examined",
  },
  flags: {
    "metadata-report": METADATA_REPORT_FLAG,
    "config-center": flag("The config center's URL, if it is not the registry"),
    group: flag("The service's group"),
    "service-version": flag("The service's version"),
    tag: flag("The consumer's tag"),
    application: flag("The consumer's application, for the rules that are meant for it"),
    "provided-by": flag("The providing applications, with commas between, in place of the mapping"),
  },
  async run(args, terminal) {
    const { registry = "", ...given } = args as Readonly<Record<string, string | undefined>>;
    const { metadataReport, configCenter, interface: interfaceName } = given;
    // A URL that is mistyped may hold a password anywhere, so it is not quoted.
    for (const [name, url] of Object.entries({
      registry,
      "metadata center": metadataReport,
      "config center": configCenter,
    })) {
      if (url === undefined || isRegistryUrl(url)) continue;
      throw new CodegenError(`the ${name}'s address must be a URL, such as zookeeper://127.0.0.1:2181`);
    }
    const { diagnose } = await (await import("./runtime-tooling.js")).loadTooling(".");
    const findings = diagnose(registry, {
      interfaceName,
      metadataReport,
      configCenter,
      group: given.group,
      version: given.serviceVersion,
      tag: given.tag,
      application: given.application,
      providedBy: given.providedBy?.split(",").filter(Boolean),
    });
    let stop: string | undefined;
    try {
      for await (const { step, verdict, detail, advice } of findings) {
        // A registry's text stays inside its line.
        terminal.print(MARKS[verdict].padEnd(MARK_WIDTH) + step.padEnd(STEP_WIDTH) + detail.replace(/\s/g, " "));
        if (advice !== undefined) terminal.print(" ".repeat(MARK_WIDTH + STEP_WIDTH) + advice.replace(/\s/g, " "));
        if (verdict === "stops") stop = step;
      }
    } catch (cause) {
      if (!(cause instanceof TypeError)) throw cause;
      throw new CodegenError(cause.message.replace(/^createApp: /, ""), undefined, { cause });
    }
    if (stop !== undefined) terminal.print(`\nA first call stops at the step "${stop}".`);
    else if (interfaceName === undefined) terminal.print("\nName an interface to follow a call to it.");
    else terminal.print("\nA first call would reach a provider.");
    return stop === undefined ? 0 : 1;
  },
};
