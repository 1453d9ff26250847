/** Vitest runs this before each test file: it and its child processes keep what they cache out of the user's home. */
import { mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

// npm still needs the user's registry and packages. Maven finds its folder without these variables.
process.env.npm_config_userconfig ??= join(homedir(), ".npmrc");
process.env.npm_config_cache ??= join(homedir(), ".npm");
process.env.GIT_CONFIG_GLOBAL ??= join(homedir(), ".gitconfig");

const home = mkdtempSync(join(tmpdir(), "dubbo-ts-home-"));
process.env.HOME = home;
process.env.USERPROFILE = home;
afterAll(() => rmSync(home, { recursive: true, force: true }));
