import { afterAll, beforeAll } from "vitest";
import { describeCallbacks } from "../dubbo/callbacks-with-java.js";
import { startZooKeeper, type ZooKeeper } from "../harness/index.js";

let zookeeper: ZooKeeper;
beforeAll(async () => {
  zookeeper = await startZooKeeper();
});
afterAll(() => zookeeper.close());

describeCallbacks("3.3", () => zookeeper);
