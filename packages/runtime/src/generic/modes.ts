import { RpcError } from "../core/rpc-error.js";

export const MODES = ["true", "raw.return", "gson", "bean", "protobuf-json"] as const;

/** Dubbo's `generic`: the form that the arguments and the result of a generic call take. */
export type GenericMode = (typeof MODES)[number];

/** The mode that a call's `generic` attachment names. */
export function modeOf(attachment: unknown): GenericMode {
  const name = typeof attachment === "string" && attachment.trim() !== "" ? attachment.toLowerCase() : "true";
  const mode = MODES.find((each) => each === name);
  if (mode !== undefined) return mode;
  const message = `the generic mode ${JSON.stringify(name.slice(0, 64))} is not one of ${MODES.join(", ")}`;
  throw new RpcError("invalid_argument", message);
}

/** An argument in a mode that takes JSON. */
export function jsonText(value: unknown, mode: GenericMode, name: string): string {
  if (typeof value === "string") return value;
  throw new RpcError("invalid_argument", `${name}: the generic mode ${mode} takes a string of JSON`);
}
