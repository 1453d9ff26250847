export function isGrpc(contentType: string | undefined): boolean {
  if (contentType === "application/grpc+proto" || contentType === "application/grpc") return true;
  return contentType !== undefined && /^application\/grpc(?:$|[+;])/i.test(contentType);
}

/** The codec that a content type such as `application/grpc+json` names, in lower case. Without one it is `proto`. */
export function codecNameOf(contentType: string | undefined): string {
  if (contentType === "application/grpc+proto" || contentType === "application/grpc") return "proto";
  return /^[^;+]*\+([^;\s]*)/.exec(contentType ?? "")?.[1]?.toLowerCase() ?? "proto";
}
