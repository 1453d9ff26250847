/** The value of `authorization` in basic authentication. */
export function basicHeader(username: string | undefined, password: string | undefined): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
}
