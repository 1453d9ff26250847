import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CodegenError } from "../model/codegen-error.js";
import type { Xml } from "../model/xml.js";
import { interpolate, type Lookup } from "./properties.js";

export interface Policy {
  readonly enabled: boolean;
  readonly checksumPolicy?: string | undefined;
  readonly updatePolicy?: string | undefined;
}

export interface Repository {
  /** That of its `<server>` in the settings. */
  readonly id: string;
  readonly url: string;
  readonly releases: Policy;
  readonly snapshots: Policy;
  readonly blocked?: boolean;
}

export interface Mirror {
  readonly id: string;
  readonly url: string;
  readonly mirrorOf: string;
  readonly blocked: boolean;
}

const ENABLED: Policy = { enabled: true };

/** Every POM inherits this one. No address is built in, so it counts only where a mirror stands for it. */
const CENTRAL: Repository = { id: "central", url: "", releases: ENABLED, snapshots: { enabled: false } };

export function readRepositories(owner: Xml, lookup: Lookup): Repository[] {
  return owner.all("repositories/repository").map((element) => {
    const text = (path: string): string | undefined => interpolate(element.text(path) ?? "", lookup) || undefined;
    const policy = (kind: string): Policy => ({
      enabled: text(`${kind}/enabled`)?.toLowerCase() !== "false",
      checksumPolicy: text(`${kind}/checksumPolicy`),
      updatePolicy: text(`${kind}/updatePolicy`),
    });
    return {
      id: text("id") ?? "",
      url: text("url") ?? "",
      releases: policy("releases"),
      snapshots: policy("snapshots"),
    };
  });
}

/** A value of `--repository`: a URL or a folder, after `id::` if a `<server>` has its login. */
export function namedRepository(text: string): Repository {
  const [, id = "", place = ""] = /^(?:([\w.-]+)::)?(.*)$/s.exec(text) ?? [];
  const isUrl = /^[a-z]{2,}:\//i.test(place);
  // As a folder, it would be shown with its password.
  if (!isUrl && /^[^/\\]{2,}:.*@/s.test(place))
    throw new CodegenError("a --repository with a login must start with https://");
  const url = isUrl ? place : pathToFileURL(resolve(place)).href;
  return { id, url, releases: ENABLED, snapshots: ENABLED };
}

/** The repositories to ask for those that are declared: the first of each id, or else its mirror. */
export function mirrored(declared: readonly Repository[], mirrors: readonly Mirror[]): Repository[] {
  const result = new Map<string, Repository>();
  const seen = new Set<string>();
  for (const repository of [...declared, CENTRAL]) {
    if (seen.size === seen.add(repository.id).size) continue;
    const mirror =
      mirrors.find(({ mirrorOf }) => mirrorOf === repository.id) ?? mirrors.find((each) => covers(each, repository));
    const { id, url, blocked = false } = mirror?.blocked ? { ...repository, blocked: true } : (mirror ?? repository);
    const known = result.get(id);
    // A mirror of everything is the team's one repository, and holds its snapshots whatever the POMs declare.
    const own =
      repository === CENTRAL && mirror?.mirrorOf.includes("*") ? { ...CENTRAL, snapshots: ENABLED } : repository;
    const policy = (kind: "releases" | "snapshots"): Policy => (known?.[kind].enabled ? known[kind] : own[kind]);
    // A repository that has a mirror's id does not take its place.
    if (url === "" || (known !== undefined && mirror === undefined)) continue;
    result.set(id, { id, url, blocked, releases: policy("releases"), snapshots: policy("snapshots") });
  }
  return [...result.values()];
}

function covers({ mirrorOf }: Mirror, { id, url }: Repository): boolean {
  const patterns = mirrorOf.split(",").map((pattern) => pattern.trim());
  const isExternal = !/^file:|^\w+:\/\/(?:[^/]*@)?(?:localhost|127\.0\.0\.1)(?:[:/]|$)/i.test(url);
  const matching = [id, "*", isExternal && "external:*", isExternal && /^http:/i.test(url) && "external:http:*"];
  return !patterns.includes(`!${id}`) && patterns.some((pattern) => matching.includes(pattern));
}

/** As it may be shown: without a login or parameters. */
export function describeRepository({ id, url }: Repository): string {
  const shown = url.replace(/(?<=\/\/).*@/s, (login) => (url.startsWith("file:") ? login : "")).replace(/[?#].*/s, "");
  return id === "" ? shown : `${id} (${shown})`;
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}
