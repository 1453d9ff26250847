import type { DescFile, DescService } from "@bufbuild/protobuf";
import { type HttpRule, protoRoutes } from "./http/proto-routes.js";
import type { Route } from "./http/route.js";
import type { ServiceUse } from "./service-uses.js";

/** What the `.proto` files and descriptor sets of a run declare. */
export interface ProtoApi {
  /** The inputs and all that they import, less the well-known types. */
  readonly files: readonly ProtoApiFile[];
  /** Those of the inputs that the run selects. */
  readonly services: readonly ProtoService[];
}

export interface ProtoApiFile {
  readonly descriptor: DescFile;
  /** False for the files that the generator supplies itself, whose names stay out of `index.ts`. */
  readonly exported: boolean;
}

export interface ProtoService {
  /** With its package. */
  readonly name: string;
  readonly descriptor: DescService;
  /** The name that Dubbo registers for it. */
  readonly javaInterface: string;
  /** The TypeScript name of each method, by its name in the `.proto` file. */
  readonly localNames: ReadonlyMap<string, string>;
  /** The routes of the methods that have `google.api.http`, by the same names. */
  readonly routes: ReadonlyMap<string, readonly Route[]>;
  /** Where it is exported and referenced, if the run selects by that. */
  readonly uses?: readonly ServiceUse[];
}

export function protoService(descriptor: DescService, httpRules: ReadonlyMap<string, HttpRule>): ProtoService {
  const { package: protoPackage, options } = descriptor.file.proto;
  const javaPackage = options?.javaPackage || protoPackage;
  return {
    name: descriptor.typeName,
    descriptor,
    javaInterface: javaPackage === "" ? descriptor.name : `${javaPackage}.${descriptor.name}`,
    localNames: localNames(descriptor),
    routes: protoRoutes(httpRules),
  };
}

/** protobuf-es's names, with `$` added where two would be equal, or where a client would pass for a promise. */
function localNames({ methods }: DescService): Map<string, string> {
  const taken = new Set(["then", ...Object.getOwnPropertyNames(Object.prototype)]);
  const names = new Map<string, string>();
  // Sorted, so that the order of declaration does not decide between `Get` and `get`.
  for (const method of methods.toSorted((a, b) => (a.name < b.name ? 1 : -1))) {
    let name = method.localName;
    while (taken.has(name)) name += "$";
    taken.add(name);
    names.set(method.name, name);
  }
  return names;
}
