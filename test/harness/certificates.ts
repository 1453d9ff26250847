import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "./run.js";

/** A certificate and its PKCS #8 key, as PEM text for Node.js and as files for Java. */
export interface Identity {
  readonly cert: string;
  readonly key: string;
  readonly certFile: string;
  readonly keyFile: string;
}

export interface Certificates {
  readonly ca: Identity;
  /** Valid for 127.0.0.1 and localhost. */
  readonly server: Identity;
  /** Its common name is "client". */
  readonly client: Identity;
  /** Deletes the files. */
  remove(): void;
}

/** A new authority and two certificates that it signed, valid for a day. Needs `openssl` 3. */
export async function makeCertificates(): Promise<Certificates> {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-tls-"));

  async function issue(name: string, ...more: string[]): Promise<Identity> {
    const certFile = join(folder, `${name}.crt`);
    const keyFile = join(folder, `${name}.key`);
    await run("openssl", [
      ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "1"],
      ...["-subj", `/CN=${name}`, "-out", certFile, "-keyout", keyFile, ...more],
    ]);
    return { cert: readFileSync(certFile, "utf8"), key: readFileSync(keyFile, "utf8"), certFile, keyFile };
  }

  const ca = await issue("ca");
  const signed = ["-CA", ca.certFile, "-CAkey", ca.keyFile, "-addext", "basicConstraints=critical,CA:FALSE"];
  return {
    ca,
    server: await issue("server", ...signed, "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost"),
    client: await issue("client", ...signed),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}
