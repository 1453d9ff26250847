/** A published API with one dependency, for the tests of how artifacts are fetched. */
import { expect } from "vitest";
import { jar, mavenWorkspace, needs, published, serveRepository } from "./maven.js";

export const API = "package a; public interface Shop { b.Result find(long id); }";
export const RESULT = "package b; public class Result { int code; }";
export const COMMON = published("com.acme:common:2.0", {}, { ".jar": jar([RESULT]) });
export const SHOP = published("com.acme:shop-api:1.4.0", needs("com.acme:common:2.0"), { ".jar": jar([API]) });
export const GENERATE = ["com.acme:shop-api:1.4.0", "--out", "./gen"];
export const OK = { code: 0, stderr: "", stdout: expect.stringMatching(/^Generated 1 service[^\n]*\n$/) };
export const LOGIN = `Basic ${btoa("ann:s3cret!")}`;

export const files = () => ({ ...SHOP, ...COMMON });
export const inProfile = (...repository: object[]) => ({
  profiles: { profile: { id: "team", repositories: { repository } } },
  activeProfiles: { activeProfile: "team" },
});
export const guarded = (header = "authorization", value = LOGIN, status = 401) =>
  serveRepository(files(), ({ headers }, response) => headers[header] !== value && response.writeHead(status).end());

/** Generates it in a new home folder that has these settings. */
export function generateShop(settings: object, ...flags: string[]) {
  const space = mavenWorkspace();
  space.settings(settings);
  return space.run(...GENERATE, ...flags);
}

/** What a run gives that fails with this in its message. */
export const failure = (text: string) => ({ code: 1, stdout: "", stderr: expect.stringContaining(text) });
