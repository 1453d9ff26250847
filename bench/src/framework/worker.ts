/**
 * A child process that runs the exports of one module on request. If a command returns a `Caller`, the process keeps
 * it, and the command "load" drives it.
 */
import { type Caller, load } from "./load.js";

type Command = (...args: never[]) => unknown;

let caller: Caller;

const BUILT_IN: Record<string, Command> = {
  load: (inFlight: number, durationMs: number) => load(caller, inFlight, durationMs),
  cpuUs() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
};

function isCaller(value: unknown): value is Caller {
  return typeof (value as Partial<Caller> | undefined)?.check === "function";
}

process.on("disconnect", () => process.exit());
process.on("message", async ({ id, command, args }: { id: number; command: string; args: never[] }) => {
  try {
    const run: Command | undefined = BUILT_IN[command] ?? (await import(process.argv[2] as string))[command];
    if (!run) throw new Error(`${process.argv[2]} does not export ${command}`);
    const result = await run(...args);
    if (isCaller(result)) caller = result;
    process.send?.({ id, result: isCaller(result) ? undefined : result });
  } catch (error) {
    process.send?.({ id, error: error instanceof Error ? error.stack : String(error) });
  }
});
