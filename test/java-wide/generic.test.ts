import { afterAll, beforeAll, describe } from "vitest";
import { describeGenericCalls } from "../generic/generic-with-java.js";
import { type Peer, startPeer } from "../harness/index.js";

describe("Dubbo 3.2", () => {
  let java: Peer;
  beforeAll(async () => {
    java = await startPeer({ suite: "generic", main: "org.example.generic.GenericPeer", version: "3.2" });
  });
  afterAll(() => java?.stop());

  describeGenericCalls(() => java, ["?prefer.serialization=fastjson2"], "3.2");
});
