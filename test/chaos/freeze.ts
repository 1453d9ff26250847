import { spawn } from "node:child_process";
import { once } from "node:events";

/** Keeps a process stopped while `during` runs. A shell thaws it when its input ends, so even if we are killed. */
export async function whileFrozen<T>(pid: number, during: () => Promise<T>): Promise<T> {
  const script = 'trap "kill -CONT $1" EXIT; trap "" PIPE; kill -STOP $1; echo; read line';
  const keeper = spawn("sh", ["-c", script, "sh", String(pid)], { detached: true });
  const thawed = once(keeper, "close");
  try {
    await once(keeper.stdout, "data");
    return await during();
  } finally {
    keeper.stdin.end();
    await thawed;
  }
}
