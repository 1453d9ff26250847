import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import type { Argv } from "yargs";
import { CodegenError } from "../model/codegen-error.js";
import { callCommand } from "./call-command.js";
import type { Arguments, Command } from "./command.js";
import { diffCommand } from "./diff-command.js";
import { doctorCommand } from "./doctor-command.js";
import { generateCommand } from "./generate-command.js";
import { lsCommand } from "./ls-command.js";
import { flagOf } from "./options.js";
import { generatorVersion } from "./runtime-package.js";
import { scaffoldCommand } from "./scaffold-command.js";
import { suggestion } from "./suggestion.js";
import { type Output, Terminal } from "./terminal.js";

/** A new subcommand is one more entry here. */
const COMMANDS: readonly Command[] = [
  generateCommand,
  scaffoldCommand,
  diffCommand,
  lsCommand,
  callCommand,
  doctorCommand,
];

export interface Environment {
  readonly stdout: Output;
  readonly stderr: Output;
  /** Ends `--watch`. */
  readonly signal?: AbortSignal;
}

/** Runs the command line, and resolves to the exit code. */
export async function main(argv: readonly string[], { stdout, stderr, signal }: Environment): Promise<number> {
  const terminal = new Terminal(stdout, stderr);
  try {
    const request = parse(argv);
    if (typeof request !== "string") return await request.command.run(request.args, terminal, signal);
    terminal.print(request);
    return 0;
  } catch (error) {
    terminal.error(error);
    return 1;
  }
}

/** The command to run, or the text of `--help` or `--version`. */
function parse(argv: readonly string[]): { command: Command; args: Arguments } | string {
  // Its CommonJS build is one file, and starts sooner.
  const yargs: () => Argv = createRequire(import.meta.url)("yargs/yargs");
  const parser = yargs().scriptName("codegen").locale("en").version(generatorVersion()).alias("help", "h").strict();
  let request: ReturnType<typeof parse> | undefined;
  let current = generateCommand;
  for (const command of COMMANDS) {
    const declare = (builder: Argv): Argv => {
      for (const [name, description] of Object.entries(command.positionals)) {
        builder.positional(name, { type: "string", description });
      }
      current = command;
      for (const [line, description] of command.examples ?? []) builder.example(`$0 ${line}`, description);
      return builder.options(command.flags);
    };
    parser.command(command.usage, command.description, declare, (args) => {
      request = { command, args };
    });
  }
  let failure: Error | undefined;
  parser
    .wrap(Math.min(120, parser.terminalWidth() || 120))
    .parse(argv, {}, (error: Error | undefined, _: unknown, text: string) => {
      failure = error;
      request ??= text;
    });
  if (current === generateCommand && (failure || typeof request !== "string")) assertNoMistypedCommand(argv[0] ?? "");
  const suggestions = flagSuggestions(argv, current);
  // To the parser, Java's `-classpath` is nine flags, and `-h` is among them.
  if (failure || (typeof request === "string" && suggestions.length > 0)) {
    throw new CodegenError([failure?.message ?? "Unknown argument", ...suggestions, "See codegen --help."].join("\n"));
  }
  return request ?? "";
}

/** Any other first word is an input. */
function assertNoMistypedCommand(word: string): void {
  if (!/^[a-z]+$/i.test(word) || existsSync(word)) return;
  if (/^gen(?:erate)?$/.test(word))
    throw new CodegenError(`${word} is no command, file or folder; to generate, leave it out`);
  const guess = suggestion(
    word,
    COMMANDS.flatMap(({ usage }) => /^[a-z]+/.exec([usage].flat().join())?.[0] ?? []),
  );
  if (guess) throw new CodegenError(`${word} is no command, file or folder\nDid you mean codegen ${guess}?`);
}

function flagSuggestions(argv: readonly string[], { flags }: Command): string[] {
  const known = [...Object.keys(flags), "help", "version"];
  return argv.flatMap((argument) => {
    const [, dashes, name] = /^(--?)(?:no-)?([a-z][\w-]+)/i.exec(argument) ?? [];
    if (name === undefined || (dashes === "--" && known.includes(flagOf(name))) || name === "help") return [];
    const guess = suggestion(name, known);
    return guess === undefined ? [] : [`Did you mean --${guess}?`];
  });
}
