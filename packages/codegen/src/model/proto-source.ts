import type { AnyDesc, DescFile } from "@bufbuild/protobuf";
import type { SourceCodeInfo_Location } from "@bufbuild/protobuf/wkt";
import { protoDeclarations } from "./proto-declarations.js";

/** Finds the comments of one file's declarations. A descriptor set may have none. */
export class ProtoSource {
  readonly #locations: ReadonlyMap<object, SourceCodeInfo_Location | undefined>;

  constructor({ proto }: DescFile) {
    const byPath = new Map(proto.sourceCodeInfo?.location.map((location) => [location.path.join(), location]));
    this.#locations = new Map(protoDeclarations(proto).map((each) => [each.proto, byPath.get(each.path.join())]));
  }

  /** The comment before the declaration and the one after it, as paragraphs; empty if there is none. */
  comment(desc: AnyDesc): string {
    const location = this.#locations.get(desc.proto);
    return [location?.leadingComments ?? "", location?.trailingComments ?? ""]
      .map((text) =>
        text
          .replace(/^(?:\*+|\/+(?= ))/, "")
          .replace(/^ /gm, "")
          .trim(),
      )
      .filter((text) => text !== "")
      .join("\n\n");
  }
}
