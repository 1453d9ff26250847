// Preloaded into a program, so that its last line of output is its peak memory in kilobytes.
process.on("exit", () => {
  const { readFileSync, writeSync } = process.getBuiltinModule("node:fs");
  // Linux's maxRSS starts from that of the parent process.
  const peak =
    process.platform === "linux"
      ? /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]
      : process.resourceUsage().maxRSS;
  writeSync(1, `\n${peak}`);
});
