import type { AnyDesc } from "@bufbuild/protobuf";
import type { ProtoSource } from "../../model/proto-source.js";
import { docComment } from "../syntax.js";

/** The documentation comment of a declaration as lines, which are none if there is nothing to say. */
export function docLines(desc: AnyDesc, source: ProtoSource, more: readonly string[] = []): string[] {
  const comment = docComment(
    [source.comment(desc), ...more, desc.deprecated ? "@deprecated" : ""].filter(Boolean).join("\n"),
  );
  return comment === "" ? [] : comment.split("\n");
}
