import { expect, test } from "vitest";
import { FAULTS } from "../chaos/faults.js";
import { runScenario, type Step } from "../chaos/scenario.js";

// A JVM is slow to come back, so killing, restarting and freezing the Java provider are left to `npm run chaos`.
const STEPS: Step[] = [
  { fault: "cut", provider: "java", direction: "replies" },
  { fault: "rules", provider: "java" },
  { fault: "kill", provider: "node-1" },
  { fault: "half-open", provider: "java", direction: "requests" },
  { fault: "kill-leader", provider: "node-1" },
  { fault: "restart", provider: "node-2" },
  { fault: "expire-consumer", provider: "node-2" },
  { fault: "expire-provider", provider: "node-1" },
  { fault: "freeze", provider: "node-2" },
];

test("every check holds through each kind of fault", { timeout: 300_000 }, async () => {
  expect(STEPS.map(({ fault }) => fault).sort()).toEqual(Object.keys(FAULTS.zookeeper).sort());
  const { violations, failures, audited } = await runScenario(STEPS, {});
  expect(violations).toEqual([]);
  expect(failures).toBeGreaterThan(0);
  expect(audited).toBeGreaterThan(100);
});
