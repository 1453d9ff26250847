import { eventually } from "../harness/index.js";
import { whileFrozen } from "./freeze.js";
import type { Member } from "./member.js";
import type { Direction } from "./relay.js";
import { Work } from "./work.js";
import type { World } from "./world.js";

interface Fault {
  /** Whether calls may fail. */
  readonly rough: boolean;
  /** Does the harm, sees it take effect, and undoes it. */
  inflict(world: World, member: Member, direction: Direction): Promise<void>;
}

const PROVIDER_FAULTS = {
  kill: { rough: true, inflict: (world, member) => restart(world, member, "SIGKILL") },
  restart: { rough: false, inflict: (world, member) => restart(world, member, "SIGTERM") },
  freeze: { rough: true, inflict: (world, member) => whileFrozen(member.pid, () => world.expectAllBut(member)) },
  cut: { rough: true, inflict: (world, member, direction) => damage(world, member, direction, true) },
  "half-open": { rough: true, inflict: (world, member, direction) => damage(world, member, direction, false) },

  "expire-provider": {
    rough: false,
    async inflict(world, member) {
      member.registry.cut();
      await world.expectAllBut(member);
      await member.registry.mend();
    },
  },
} satisfies Record<string, Fault>;

const ZOOKEEPER_FAULTS = {
  "kill-leader": {
    rough: false,
    async inflict(world, member) {
      const leader = await eventually(async () => {
        for (const node of world.servers.nodes) if ((await node.ask("srvr")).includes("Mode: leader")) return node;
        return false;
      });
      await leader.stop();
      // Watches must work with the two servers that are left.
      await exclude(world, member, conditionRule);
      await leader.start();
    },
  },

  "expire-consumer": {
    rough: false,
    async inflict(world, member) {
      const registered = async () => (await world.servers.nodes[0].ask("dump")).includes(`${Work.name}/consumers/`);
      await eventually(registered);
      world.consumerRegistry.cut();
      await eventually(async () => !(await registered()));
      await exclude(world, member, conditionRule, () => world.consumerRegistry.mend());
    },
  },

  rules: {
    rough: false,
    async inflict(world, member) {
      await exclude(world, member, conditionRule);
      await world.expectAll();
      await exclude(world, member, overrideRule);
    },
  },
} satisfies Record<string, Fault>;

const REDIS_FAULTS = {
  "kill-registry": {
    rough: false,
    async inflict(world, member) {
      const [redis] = world.servers.nodes;
      await redis.stop();
      await world.expectAll();
      await redis.start();
      await recover(world, member);
    },
  },

  flush: {
    rough: false,
    async inflict(world, member) {
      await world.servers.nodes[0].ask("FLUSHALL");
      await recover(world, member);
    },
  },

  "cut-consumer": {
    rough: false,
    async inflict(world, member) {
      world.consumerRegistry.cut();
      member.registry.cut();
      await eventually(async () => !(await leaseholders(world)).includes(member));
      await world.consumerRegistry.mend();
      await world.expectAllBut(member);
      await member.registry.mend();
    },
  },
} satisfies Record<string, Fault>;

/** By registry. */
export const FAULTS = {
  zookeeper: { ...PROVIDER_FAULTS, ...ZOOKEEPER_FAULTS },
  redis: { ...PROVIDER_FAULTS, ...REDIS_FAULTS },
};

/** The providers that have a running lease in Redis, at both levels. */
async function leaseholders({ servers, members }: World): Promise<Member[]> {
  const [redis] = servers.nodes;
  const urls = await redis.ask("HGETALL", `/dubbo/${Work.name}/providers`);
  const instances = await redis.ask("HKEYS", "instances:/dubbo/node-workers");
  return members.filter(({ relays: { dubbo } }) => {
    const expiries = [...urls.matchAll(new RegExp(`:${dubbo.port}/.*\\n(\\d+)`, "g"))];
    return instances.includes(`:${dubbo.port}`) && expiries.some(([, time]) => Number(time) > Date.now());
  });
}

/** Waits until Redis has every provider again. Only a change shows that the consumer is watching. */
async function recover(world: World, member: Member): Promise<void> {
  await eventually(async () => (await leaseholders(world)).length === world.members.length);
  await restart(world, member, "SIGTERM");
}

async function restart(world: World, member: Member, signal: NodeJS.Signals): Promise<void> {
  await member.stop(signal);
  await world.expectAllBut(member);
  await member.start();
}

async function damage(world: World, { network }: Member, direction: Direction, close: boolean): Promise<void> {
  const held = () => network.some(({ damaged }) => damaged > 0);
  for (const relay of network) relay.damage(direction, close);
  if (!held()) throw new Error("There was no connection to damage");
  await eventually(() => !held()).catch(() => world.ledger.violate("directory", "a dead connection is still in use"));
}

/** Has a rule keep calls from a provider, and then turns the rule off. */
async function exclude(world: World, member: Member, ruleFor, onceWritten = async () => {}): Promise<void> {
  const { suffix, ...rule } = ruleFor(member.network.map(({ port }) => port));
  const write = (enabled: boolean) =>
    world.setRule(`${Work.name}::.${suffix}`, { configVersion: "v3.0", key: Work.name, ...rule, enabled });
  await write(true);
  await onceWritten();
  await world.expectAllBut(member);
  await write(false);
}

function conditionRule(ports: number[]) {
  return { suffix: "condition-router", conditions: [`=> port != ${ports}`] };
}

function overrideRule(ports: number[]) {
  const providerAddresses = ports.map((port) => `127.0.0.1:${port}`);
  return {
    suffix: "configurators",
    configs: [{ side: "consumer", providerAddresses, parameters: { disabled: true } }],
  };
}
