import type { Logger } from "../../../core/logger.js";
import { defineService } from "../../../descriptors/java-service.js";
import type { Reference } from "../../../directory/reference.js";
import { Schema } from "../../../schema/schema.js";
import { SILENT, ToolAccess } from "../tool-access.js";
import { applyRules, reachProviders } from "./call.js";
import { type DoctorOptions, type Findings, trouble } from "./finding.js";
import { findProviders, fitProviders } from "./providers.js";
import { examineServers } from "./servers.js";

/**
 * Follows the path of a first call, with the parts that an app uses, up to the first step that stops it. It writes to
 * no server, and calls no service but the providers' metadata service. It leaves no handle open.
 */
export async function* diagnose(url: string, options: DoctorOptions): Findings {
  // An app logs an error for each rule that it cannot use.
  const brokenRules = new Set<string>();
  const error: Logger["error"] = ({ rule, reason }, message) => {
    brokenRules.add(reason === undefined ? message : `${rule}: ${message}: ${reason}`);
  };
  const access = new ToolAccess(url, options, { ...SILENT, error });
  try {
    for await (const finding of steps(access, options)) {
      for (const problem of brokenRules) yield trouble("rules", false, problem, "Correct it in the config center.");
      brokenRules.clear();
      yield finding;
      if (finding.verdict === "stops") return;
    }
  } finally {
    await access.close();
  }
}

/** It is not resumed after a finding that stops the call. */
async function* steps(access: ToolAccess, options: DoctorOptions): Findings {
  const { interfaceName, group, version, tag, application = "codegen", providedBy = [] } = options;
  const known = yield* examineServers(access, interfaceName);
  if (interfaceName === undefined) return;
  const settings = Object.entries({ application, group, version, "dubbo.tag": tag });
  const reference: Reference = {
    service: defineService(new Schema({}), { name: interfaceName, methods: { any: { params: {}, returns: "void" } } }),
    interfaceName,
    params: new Map(settings.filter((setting): setting is [string, string] => setting[1] !== undefined)),
    protocols: new Set(["dubbo", "tri", "rest"]),
    refer: access.refer,
  };
  const registered = yield* findProviders(access, interfaceName, providedBy, known);
  const fitting = yield* fitProviders(registered, reference);
  yield* reachProviders(yield* applyRules(access, reference, providedBy, fitting));
}
