import { createHmac } from "node:crypto";
import type { Invocation } from "../core/invoker.js";
import { checkOptions, type Rule } from "../options/option-rule.js";
import { attaching, authFilter, guard, requireTexts, secretMatcher } from "./credentials.js";
import type { Filter } from "./filter.js";

const DEFAULT_MAX_SKEW_MS = 15 * 60_000;
const POSITIVE: Rule = { expected: "a number above 0", accepts: (value) => typeof value === "number" && value > 0 };

export interface AccessKey {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
}

export interface AccessKeyOptions {
  /** How far a signature's time may be from the provider's. Default 15 minutes; `Infinity` is Java's behaviour. */
  readonly maxSkewMs?: number | undefined;
}

/** Dubbo's `authenticator=accesskey`. A consumer signs with the first key; a provider admits any of them. */
export function accessKeyAuth(keys: AccessKey | readonly AccessKey[], options: AccessKeyOptions = {}): Filter {
  const all = requireTexts("accessKeyAuth", keys, ["accessKeyId", "secretAccessKey"]).map((key) => ({ ...key }));
  checkOptions({ maxSkewMs: POSITIVE }, options, "accessKeyAuth");
  const { maxSkewMs = DEFAULT_MAX_SKEW_MS } = options;
  return authFilter((next, { side, service, key, application }) => {
    if (/[*,]/.test(`${key.group}${key.version}`)) {
      throw new TypeError(`accessKeyAuth signs the group and the version, so ${key.name} must name one of each`);
    }
    const subject = `${service.proto?.javaInterface ?? key.name}:${key.version}:${key.group}`;
    const sign = (invocation: Invocation, secret: string, timestamp: string): string =>
      createHmac("sha256", secret)
        .update(`${subject}#${invocation.method.name}#${secret}#${timestamp}`)
        .digest("base64");

    if (side === "consumer") {
      const { accessKeyId: ak, secretAccessKey } = all[0] as AccessKey;
      return attaching(next, (invocation) => {
        const timestamp = String(Date.now());
        return { ak, timestamp, consumer: application, signature: sign(invocation, secretAccessKey, timestamp) };
      });
    }
    return guard(next, (invocation) => {
      const { ak, timestamp, signature } = invocation.attachments;
      if (typeof ak !== "string" || typeof timestamp !== "string" || typeof signature !== "string") {
        return "the service needs a call that is signed with an access key";
      }
      // Every key costs the same work, so that the time taken does not show which ids exist.
      const signed = all.map(
        ({ accessKeyId, secretAccessKey }) => `${sign(invocation, secretAccessKey, timestamp)}#${accessKeyId}`,
      );
      if (!secretMatcher(...signed)(`${signature}#${ak}`)) return "the access key or the signature is wrong";
      const fresh = Math.abs(Date.now() - Number(timestamp)) <= maxSkewMs;
      return fresh ? undefined : `the signature's time is more than ${maxSkewMs} ms from the provider's`;
    });
  });
}
