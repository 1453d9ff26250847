import { Lexer, Parser, parseDocument, type ScalarTag, stringify, visit } from "yaml";
import { JsonError } from "../../../codecs/json/json-error.js";
import { numberLiteral, parseJson } from "../../../codecs/json/parse-json.js";
import { messageOf } from "../../../core/rpc-error.js";
import { isMap } from "../../../v8/realms.js";
import { setProperty } from "../../../v8/set-property.js";
import { checkYamlDepth } from "../../../v8/yaml-depth.js";
import { HttpError } from "./http-error.js";
import type { DocumentCodec } from "./media-type.js";

/** The parser is about a hundred times slower than JSON's, and holds the event loop meanwhile. */
const MAX_LENGTH = 256 * 1024;

const exactNumber: ScalarTag = {
  tag: "tag:yaml.org,2002:float",
  default: true,
  identify: (value) => numberLiteral(value) !== undefined,
  resolve: (text) => text,
  stringify: ({ value }) => numberLiteral(value) ?? "",
};

/** Tags, which SnakeYAML uses to name classes, are ignored when read and never written. */
export const yamlCodec: DocumentCodec = {
  parse(text) {
    if (text.length > MAX_LENGTH) throw new HttpError(413, `A YAML body may have at most ${MAX_LENGTH} characters`);
    try {
      checkYamlDepth({ Lexer, Parser }, text);
      const document = parseDocument(text, {
        logLevel: "silent",
        prettyErrors: false,
        uniqueKeys: false,
        stringKeys: true,
      });
      if (document.errors[0] !== undefined) throw document.errors[0];
      let aliases = 0;
      visit(document, {
        Alias() {
          // Each alias is resolved by a search of the whole document. The limit is SnakeYAML's.
          if (++aliases > 50) throw new Error("it has more than 50 aliases");
        },
        Scalar(_key, node) {
          const isDecimal =
            typeof node.value === "number" && /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(node.source ?? "");
          if (isDecimal) node.value = parseJson(node.source ?? "", 1);
        },
      });
      return withObjects(document.toJS({ mapAsMap: true }), new Map());
    } catch (error) {
      throw new JsonError(`not valid YAML: ${messageOf(error)}`);
    }
  },
  // YAML 1.1 is what SnakeYAML reads, so `no` and `2020-01-01` must be quoted as strings.
  format: (value) =>
    stringify(value, { compat: "yaml-1.1", customTags: (tags) => [exactNumber, ...tags], lineWidth: 0 }),
};

/** The library's own objects are not safe under a peer's keys; see `setProperty`. Aliases stay shared. */
function withObjects(value: unknown, done: Map<unknown, unknown>): unknown {
  if (!(isMap(value) || Array.isArray(value))) return value;
  if (done.has(value)) return done.get(value);
  const result = isMap(value) ? {} : [];
  done.set(value, result);
  for (const [key, item] of value.entries()) {
    if (Array.isArray(result)) (result as unknown[]).push(withObjects(item, done));
    else setProperty(result, typeof key === "string" ? key : "", withObjects(item, done));
  }
  return result;
}
