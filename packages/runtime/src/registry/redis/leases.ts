/** Redis has no sessions. A member is a field of a hash, whose value says until when it counts, in Unix ms. */
import { randomUUID } from "node:crypto";
import { formatAddress } from "../../core/service-url.js";
import { isObject, isPort, parseJson, stringsOf } from "../../text/json-values.js";
import { memberId } from "../keys.js";
import type { Instance, Member } from "../registry.js";
import { type Layout, REGISTER, UNREGISTER } from "./layout.js";
import type { Command, Session } from "./session.js";

export interface Lease<T> {
  readonly item: T;
  readonly expires: number;
}

export function readUrlLease(url: string, value: string): Lease<string> | undefined {
  if (/[?&]dynamic=false(?:&|$)/.test(url)) return { item: url, expires: Number.POSITIVE_INFINITY };
  return /^\d+$/.test(value) ? { item: url, expires: Number(value) } : undefined;
}

const INSTANCE_FORMAT = 1;

export function readInstanceLease(
  application: string,
  value: string | null,
): (Lease<Instance> & { readonly owner: unknown }) | undefined {
  const json = parseJson(value ?? undefined);
  if (!isObject(json) || json.version !== INSTANCE_FORMAT) return undefined;
  const { host, port, metadata, expires, owner } = json;
  if (typeof host !== "string" || !isPort(port) || typeof expires !== "number") return undefined;
  return { item: { application, host, port, metadata: stringsOf(metadata) }, expires, owner };
}

/** The members that one connection holds. */
export class Leases {
  /** Tells this app's instances from those of another process at the same address. */
  readonly owner: string;
  readonly #session: Session;
  readonly #layout: Layout;
  readonly #leaseMs: number;
  readonly #held = new Map<string, Member>();

  constructor(session: Session, layout: Layout, leaseMs: number, owner: string = randomUUID()) {
    this.owner = owner;
    this.#session = session;
    this.#layout = layout;
    this.#leaseMs = leaseMs;
  }

  async take(member: Member): Promise<void> {
    const [key, field] = this.#placeOf(member);
    this.#held.set(memberId(member), member);
    await Promise.all([
      this.#session.call("HSET", key, field, this.#valueOf(member)),
      this.#session.call("PUBLISH", key, REGISTER),
    ]);
  }

  async release(member: Member): Promise<void> {
    const [key, field] = this.#placeOf(member);
    this.#held.delete(memberId(member));
    const removal: Command[] = [
      ["HDEL", key, field],
      ["PUBLISH", key, UNREGISTER],
    ];
    // A URL holds its process's id and start time, so no other process takes its place.
    if (member.kind === "url") await Promise.all(removal.map((command) => this.#session.call(...command)));
    else
      await this.#session.transact(key, async () =>
        (await this.#leaseAt(member))?.owner === this.owner ? removal : [],
      );
  }

  async releaseAll(): Promise<void> {
    await Promise.all([...this.#held.values()].reverse().map((member) => this.release(member)));
  }

  async renewAll(): Promise<void> {
    await Promise.all([...this.#held.values()].map((member) => this.#renew(member)));
  }

  /** Watchers are told only if they may have dropped the member: each message has all of them read the whole hash. */
  async #renew(member: Member): Promise<void> {
    const [key, field] = this.#placeOf(member);
    if (member.kind === "url") {
      const [before] = await Promise.all([
        this.#session.call<string | null>("HGET", key, field),
        this.#session.call("HSET", key, field, this.#valueOf(member)),
      ]);
      if (!(Number(before) > Date.now())) await this.#session.call("PUBLISH", key, REGISTER);
      return;
    }
    await this.#session.transact(key, async () => {
      const before = await this.#leaseAt(member);
      const lapsed = before === undefined || before.expires <= Date.now();
      if (this.#held.get(memberId(member)) !== member || !(lapsed || before.owner === this.owner)) return [];
      return [["HSET", key, field, this.#valueOf(member)], ...(lapsed ? [["PUBLISH", key, REGISTER] as const] : [])];
    });
  }

  async #leaseAt(member: Member & { kind: "instance" }): Promise<ReturnType<typeof readInstanceLease>> {
    const value = await this.#session.call<string | null>("HGET", ...this.#placeOf(member));
    return readInstanceLease(member.instance.application, value);
  }

  #placeOf(member: Member): [key: string, field: string] {
    return member.kind === "url"
      ? [this.#layout.urls(member.list), member.url]
      : [this.#layout.instances(member.instance.application), formatAddress(member.instance)];
  }

  #valueOf(member: Member): string {
    const expires = Date.now() + this.#leaseMs;
    if (member.kind === "url") return String(expires);
    const { host, port, metadata } = member.instance;
    return JSON.stringify({ version: INSTANCE_FORMAT, expires, owner: this.owner, host, port, metadata });
  }
}
