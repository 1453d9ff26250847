import type { Options } from "yargs";
import type { CallRequest } from "./call.js";
import { type Command, settingFlags } from "./command.js";
import { METADATA_REPORT_FLAG } from "./doctor-command.js";

const single = (description: string): Options => ({
  type: "string",
  requiresArg: true,
  description,
  coerce: (value: string | string[]) => [value].flat().at(-1),
});
const repeated = (description: string): Options => ({
  ...single(description),
  coerce: (value: string | string[]) => [value].flat(),
});

const { classpath = {}, "proto-path": protoPath = {} } = settingFlags(["classpath", "protoPath"]);

export const callCommand: Command = {
  usage: "call <target> <service> <method> [arguments]",
  description: "Call a method once, with no generated code, and print its result as JSON",
  positionals: {
    target: "A registry's URL, or a provider's: dubbo://host:20880, tri://host:50051",
    service: "The interface's name, which needs its package unless --api or the registry declares it",
    method: "The method's name",
    arguments: "A JSON array of the arguments; a single argument that is no array may stand alone",
  },
  flags: {
    types: single("The parameters' classes, with commas between (default: from --api, or from the registry)"),
    api: repeated("A file, a folder or a jar that declares the service"),
    classpath,
    "proto-path": protoPath,
    "metadata-report": METADATA_REPORT_FLAG,
    group: single("The service's group"),
    "service-version": single("The service's version"),
    attachment: repeated("key=value, to send beside the call"),
    raw: {
      type: "boolean",
      description: "Print the result's fields instead of its bean properties, which a record lacks",
    },
    "timeout-ms": {
      type: "number",
      requiresArg: true,
      default: 10_000,
      description: "How long to wait for the answer",
    },
  },
  async run(args, terminal, signal) {
    const { call } = await import("./call.js");
    const json = await call(args as unknown as CallRequest, signal);
    const [, empty] = /\{\s*"class": "([^"]+)"\s*\}/.exec(json) ?? [];
    if (empty !== undefined && !args.raw)
      terminal.warn([`${empty} has no getters, as a record has none; --raw prints its fields`]);
    terminal.print(json);
    return 0;
  },
};
