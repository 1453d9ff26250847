/** Dubbo's QoS commands, as far as probes and deploy scripts use them. */
import type { AppStatus } from "../../app/status.js";
import { compileJavaPattern } from "../../text/java-pattern.js";

/** `status` is HTTP's. */
export interface Reply {
  readonly status: number;
  readonly text: string;
}

interface Command {
  readonly summary: string;
  /** A probe, which any host may run. */
  readonly open?: boolean;
  run(subject: AppStatus, args: readonly string[]): Reply | Promise<Reply>;
}

const COMMANDS: Readonly<Record<string, Command>> = {
  help: {
    summary: "lists the commands",
    run: () => ok(table(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))),
  },
  ls: { summary: "lists the services that are provided and consumed", run: list },
  outliers: { summary: "shows ejected providers, refused retries and hedges", run: outliers },
  online: { summary: "registers all services, or those that match a pattern", run: (...args) => toggle(true, ...args) },
  offline: { summary: "unregisters all services, or those that match", run: (...args) => toggle(false, ...args) },
  live: { summary: "whether the process answers", open: true, run: () => verdict(true) },
  startup: { summary: "whether start() has finished", open: true, run: ({ started }) => verdict(started) },
  ready: {
    summary: "whether the app has started, is not stopping, and is not wholly offline",
    open: true,
    run: ({ started, stopping, providers }) =>
      verdict(started && !stopping && (providers.length === 0 || providers.some(({ online }) => online))),
  },
};

export async function runCommand(
  subject: AppStatus,
  [name = "", ...args]: readonly string[],
  trusted: boolean,
): Promise<Reply> {
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (command === undefined) return { status: 404, text: "No such command. Try help." };
  if (!trusted && !command.open) return { status: 403, text: "Only live, ready and startup are open to this caller." };
  return command.run(subject, args);
}

function list({ providers, consumers }: AppStatus): Reply {
  const provided = table([
    ["Provider Service Name", "PUB"],
    ...providers.map(({ key, online }) => [key, online ? "Y" : "N"]),
  ]);
  const consumed = table([
    ["Consumer Service Name", "NUM"],
    ...consumers.map(({ key, providerCount }) => [key, `${providerCount}`]),
  ]);
  return ok(`As Provider side:\n${provided}\nAs Consumer side:\n${consumed}`);
}

function outliers({ consumers }: AppStatus): Reply {
  const lines = consumers.flatMap(({ key, safeguards }) => {
    if (safeguards === undefined) return [];
    const { ejected, ejections, refusedRetries, hedges } = safeguards;
    return [
      `${key}: ${ejections} ejections, ${refusedRetries} refused retries, ${hedges} hedges`,
      ...[...ejected].map(([address, reason]) => `  ${address} is ejected: ${reason}`),
    ];
  });
  return ok(lines.join("\n") || "No service is consumed.");
}

async function toggle(online: boolean, subject: AppStatus, [pattern = ".*"]: readonly string[]): Promise<Reply> {
  if (online && subject.stopping) return { status: 503, text: "The app is stopping." };
  const matches = compileJavaPattern(pattern);
  const chosen = subject.providers.filter(({ key }) => key === pattern || matches(key));
  if (chosen.length === 0) return { status: 404, text: "service not found" };
  await Promise.all(chosen.map((provider) => provider.setOnline(online)));
  return ok("OK");
}

function table(rows: readonly (readonly string[])[]): string {
  const width = Math.max(...rows.map(([first = ""]) => first.length));
  return rows.map(([first = "", second]) => `${first.padEnd(width)}  ${second}`).join("\n");
}

function ok(text: string): Reply {
  return { status: 200, text };
}

function verdict(passes: boolean): Reply {
  return { status: passes ? 200 : 503, text: `${passes}` };
}
