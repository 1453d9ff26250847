import { join } from "node:path";

/** A project whose `smoke.ts` serves and calls over each protocol. */
export const SMOKE = join(import.meta.dirname, "smoke");

const user = { id: "9007199254740993", name: "shop" };

/** What it prints. */
export const REPORT = { dubbo: user, tri: user, rest: user, exception: true, status: "not_found", counts: [1, 2] };
