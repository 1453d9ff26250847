import { promisify } from "node:util";
import zookeeperClient from "node-zookeeper-client";
import { expect, onTestFinished, test } from "vitest";
import { eventually, startZooKeeper, startZooKeeperEnsemble } from "../harness/index.js";

async function send(address: string, operation: "create" | "exists", path: string) {
  const client = zookeeperClient.createClient(address);
  client.connect();
  try {
    return await promisify(client[operation].bind(client))(path);
  } finally {
    client.close();
  }
}

test("a server comes back on its port, with or without its data", async () => {
  const server = await startZooKeeper();
  onTestFinished(() => server.close());
  await send(server.address, "create", "/kept");
  await server.restart();
  expect(await send(server.address, "exists", "/kept")).toBeTruthy();
  await server.restart({ keepData: false });
  expect(await send(server.address, "exists", "/kept")).toBeFalsy();
});

test("an ensemble elects a new leader when it loses one", async () => {
  const ensemble = await startZooKeeperEnsemble();
  onTestFinished(() => ensemble.close());
  const isLeader = async (node) => (await node.ask("srvr")).includes("Mode: leader");
  const leads = await Promise.all(ensemble.nodes.map(isLeader));
  expect(leads.filter(Boolean)).toHaveLength(1);
  await ensemble.nodes[leads.indexOf(true)].stop();
  const others = ensemble.nodes.filter((_, index) => !leads[index]);
  await eventually(async () => expect(await Promise.all(others.map(isLeader))).toContain(true));
});
