/** Finds the untyped value of an argument or a field that names its source. Undefined means that it is missing. */

import { jsonName } from "../../../../codecs/json/json-fields.js";
import type { HttpBinding } from "../../../../core/http-route.js";
import type { Shape } from "../../../../schema/shape.js";
import { isUint8Array } from "../../../../v8/realms.js";
import { bindingOf, isBytes } from "../../wire/arguments.js";
import { HttpError } from "../../wire/http-error.js";
import { charsetOf, decodeText } from "../../wire/media-type.js";
import type { Part } from "../../wire/multipart.js";
import { fromTexts, gatherBean, groupByName } from "./bean.js";
import type { Input, TextSource } from "./input.js";

/** Applies the binding's default and its demand for a value to what its source holds. */
export function resolve(input: Input, binding: HttpBinding, shape: Shape, javaName: string): unknown {
  const name = binding.name ?? javaName;
  const found = lookUp(input, binding, shape, name);
  if (found !== undefined && found !== null && found !== "") return found;
  if (binding.default !== undefined) return binding.default;
  // As in Java, an empty value counts as sent, and a collection is never demanded.
  if (binding.required && found !== "" && shape.kind !== "list" && shape.kind !== "map") {
    const type = shape.kind === "scalar" && shape.primitive ? shape.className : `class ${shape.className}`;
    throw new HttpError(400, `Missing argument '${name}' for method parameter of type [${type}]`);
  }
  return found;
}

function lookUp(input: Input, binding: HttpBinding, shape: Shape, name: string): unknown {
  switch (binding.from) {
    case "none":
      return undefined;
    case "bean":
      return fromPairs(input, "param", binding, shape, name);
    case "part":
      return fromParts(input, shape, name);
    case "body":
      if (isBytes(shape)) return new Uint8Array(input.request.body);
      // As in JAX-RS, a simple value that the body lacks may be a parameter.
      return input.request.isForm || (input.request.body.length === 0 && shape.kind === "scalar")
        ? fromPairs(input, "param", binding, shape, name)
        : fromBody(input, shape);
    case "auto":
      return fromPairs(input, input.pairs("path").has(name) ? "path" : "param", binding, shape, name);
    default:
      return fromPairs(input, binding.from, binding, shape, name);
  }
}

function fromBody(input: Input, shape: Shape): unknown {
  // A String takes the body as it is, unless that is a JSON string. RESTEasy sends one bare under any type.
  const { body } = input.request;
  if (shape.className === "java.lang.String" && !/^\s*(?:".*"|null)\s*$/s.test(body.toString()))
    return input.request.text;
  const document = input.document(shape);
  return isUint8Array(document) && shape.kind !== "unknown" ? input.request.text : document;
}

function fromPairs(input: Input, source: TextSource, binding: HttpBinding, shape: Shape, name: string): unknown {
  const pairs = input.pairs(source);
  const texts = pairs.getAll(source === "header" ? name.toLowerCase() : name);
  const isJson = texts[0]?.trimStart().startsWith("{") === true;
  if (shape.kind === "map" && !isJson) {
    const { value } = shape;
    const groups = [...groupByName(pairs)];
    return new Map(groups.map(([key, group]) => [key, value.kind === "unknown" ? group : fromTexts(group, value)]));
  }
  if (shape.kind === "object" && !isJson && !shape.abstract && (source === "param" || source === "form")) {
    const bean = gatherBean(pairs, shape, name, input.limits.nestingDepth);
    for (const field of shape.fields) {
      const own = bindingOf(binding.fields, field.name);
      if (own !== undefined) bean.set(jsonName(shape, field), resolve(input, own, field.shape, field.name));
    }
    return bean;
  }
  // Node.js joins repeated headers with commas.
  return source === "header" && shape.kind === "list" ? texts[0] : fromTexts(texts, shape);
}

function fromParts(input: Input, shape: Shape, name: string): unknown {
  const { parts, form } = input.request;
  if (shape.kind === "map") return new Map(parts.map((part) => [part.name, fromPart(part, shape.value)]));
  const named = parts.filter((part) => part.name === name);
  if (named[0] === undefined) return fromTexts(form.getAll(name), shape);
  return shape.kind === "list" ? named.map((part) => fromPart(part, shape.element)) : fromPart(named[0], shape);
}

/** A class that the generator was not given, such as Spring's `MultipartFile`, gets the whole part. */
function fromPart(part: Part, shape: Shape): unknown {
  if (shape.kind === "unknown") return part;
  return isBytes(shape) ? part.bytes : decodeText(part.bytes, charsetOf(part.contentType));
}
