/** A whole program: loads the contender whose file is named, makes one call to a port, and exits. */
import { WORKLOADS } from "../workloads.js";

async function main([file, port]: string[]): Promise<void> {
  const caller = await (await import(`./${file}.js`)).connect(Number(port), WORKLOADS.order());
  caller.check(await caller.call());
  process.exit();
}

void main(process.argv.slice(2));
