import { createHmac } from "node:crypto";
import { stringsOf } from "../../text/json-values.js";
import { Denial } from "../denial.js";

type Fields = Record<string, string>;

/** Signs requests with an access key, as Java's client does [NamingResourceInjector, ConfigResourceInjector]. */
export class Signer {
  readonly #accessKey: string;
  readonly #secretKey: string;
  readonly #region: string;

  private constructor(accessKey: string, secretKey: string, region: string) {
    this.#accessKey = accessKey;
    this.#secretKey = secretKey;
    this.#region = region;
  }

  /** Undefined if the address has no key. */
  static from(params: ReadonlyMap<string, string>): Signer | undefined {
    const [accessKey, secretKey, region = ""] = ["accessKey", "secretKey", "signatureRegionId"].map((key) =>
      params.get(key),
    );
    if (accessKey && secretKey) return new Signer(accessKey, secretKey, region);
    if (accessKey || secretKey || region) throw new Denial("signing needs both an accessKey and a secretKey");
    return undefined;
  }

  /** The headers for a gRPC request. */
  request(type: string, request: object, now = Date.now()): Fields {
    const { tenant = "", group = "", groupName = "", serviceName = "" } = stringsOf(request);
    return type.startsWith("Config") ? this.config(tenant, group, now) : this.naming(groupName, serviceName, now);
  }

  naming(groupName: string, serviceName: string, now = Date.now()): Fields {
    const data = `${now}@@${groupName}@@${serviceName}`;
    return { ak: this.#accessKey, data, signature: this.#sign(data, now), ...this.#version() };
  }

  config(tenant: string, group: string, now = Date.now()): Fields {
    const signature = this.#sign([tenant, group, now].filter(Boolean).join("+"), now);
    return { "Spas-AccessKey": this.#accessKey, Timestamp: `${now}`, "Spas-Signature": signature, ...this.#version() };
  }

  /** Takes the keys and any signature out of what a server has said. */
  mask(text: string): string {
    const keyless = text.replaceAll(this.#secretKey, "***").replaceAll(this.#accessKey, "***");
    return keyless.replaceAll(/(?:[A-Za-z0-9+/]|%2B|%2F){27}(?:=|%3D)/g, "***");
  }

  #sign(data: string, now: number): string {
    return createHmac("sha1", this.#key(now)).update(data).digest("base64");
  }

  /** With a region, a key is derived for each day [CalculateV4SigningKeyUtil]. */
  #key(now: number): string {
    if (this.#region === "") return this.#secretKey;
    const day = new Date(now).toISOString().slice(0, 10).replaceAll("-", "");
    let key = Buffer.from(`aliyun_v4${this.#secretKey}`);
    for (const part of [day, this.#region, "mse-nacos", "aliyun_v4_request"]) {
      key = createHmac("sha256", key).update(part).digest();
    }
    return key.toString("base64");
  }

  #version(): Fields {
    return this.#region === "" ? {} : { signatureVersion: "v4" };
  }
}
