import { withoutPackage } from "../model/naming.js";
import { type UnknownCause, unknownIn } from "../model/unknown-types.js";
import type { LoadedApi } from "./load-inputs.js";
import { count } from "./terminal.js";

const CAUSES: Readonly<Record<UnknownCause, string>> = {
  missing: "for a type that was not supplied",
  unmapped: "for a Java class that has no TypeScript form",
  open: "for Object, a raw type or a wildcard",
};
const MAX_NAMES = 3;

/** The lines that follow the count of services and files. */
export function summaryOf({ java, proto }: LoadedApi): string[] {
  const methods = java.services.flatMap((service) => service.methods);
  const total = methods.length + (proto?.services ?? []).flatMap(({ descriptor }) => descriptor.methods).length;
  const unknown = methods.flatMap((method) => unknownIn(method, java) ?? []);
  const causes = Object.entries(CAUSES).flatMap(([cause, text]) => {
    const own = unknown.filter((each) => each.cause === cause);
    const names = cause === "open" ? "" : ` (${some(own.flatMap(({ types }) => types))})`;
    return own.length === 0 ? [] : [`${own.length} ${text}${names}`];
  });
  const lines: string[] = [];
  if (java.persistence.length > 0) {
    const what = count(java.persistence.length, "persistence interface");
    lines.push(`Left out ${what} (${some(java.persistence)}); --include brings them back`);
  }
  if (unknown.length > 0) {
    lines.push(
      `\`unknown\` is in the signature of ${unknown.length} of ${count(total, "method")}: ${causes.join("; ")}`,
    );
  }
  return lines;
}

function some(classNames: readonly string[]): string {
  const names = [...new Set(classNames.map(withoutPackage))];
  return names.slice(0, MAX_NAMES).join(", ") + (names.length > MAX_NAMES ? ", ..." : "");
}
