import { createDecipheriv, createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { diskFile } from "../model/input-file.js";
import { Xml } from "../model/xml.js";

const ENCRYPTED = /(?<![\\$])\{([\w+/=]{24,})\}/;
const SALT_BYTES = 8;

/**
 * Undoes `mvn --encrypt-password`, with the master password in `settings-security.xml`. As in Maven, a password that
 * cannot be decrypted is taken as it stands.
 */
export function plainPassword(password: string): string {
  if (!ENCRYPTED.test(password)) return password;
  try {
    const security = Xml.read(diskFile(join(homedir(), ".m2", "settings-security.xml")));
    const moved = security.text("relocation");
    const master = (moved && existsSync(moved) ? Xml.read(diskFile(moved)) : security).text("master") ?? "";
    return decrypt(password, decrypt(master, "settings.security"));
  } catch {
    return password;
  }
}

/** The bytes are a salt, the length of some filler, the text in AES-CBC, and the filler. */
function decrypt(text: string, passphrase: string): string {
  const bytes = Buffer.from(ENCRYPTED.exec(text)?.[1] ?? "", "base64");
  const digest = createHash("sha256").update(passphrase).update(bytes.subarray(0, SALT_BYTES)).digest();
  const cipher = createDecipheriv("aes-128-cbc", digest.subarray(0, 16), digest.subarray(16));
  const body = bytes.subarray(SALT_BYTES + 1, bytes.length - bytes.readUInt8(SALT_BYTES));
  return Buffer.concat([cipher.update(body), cipher.final()]).toString();
}
