import type { Api, ApiService, LongMode } from "../../model/api.js";
import { isNullable } from "../../model/constraints.js";
import { erasureOf, hasPart, type JavaType, type TypeParameter } from "../../model/java-type.js";
import { STRING } from "../../model/jdk-types.js";
import { declarationName, unusedName } from "../../model/naming.js";
import { formOf, type TypeForm } from "../../model/type-form.js";
import { Imports } from "./imports.js";

export interface JavaOutput {
  readonly api: Api;
  readonly long: LongMode;
  readonly runtimeModule: string;
  /** Whether descriptors carry the Javadoc, for OpenAPI. */
  readonly documented?: boolean;
  /** The name of each service's module in `services/`. */
  readonly files?: ReadonlyMap<ApiService, string>;
}

/** What a signature may mention besides the API's names. No type variable may hide one. */
const SIGNATURE_NAMES =
  /^(?:AsyncIterable|Awaitable|Callback|CallbackStub|CallOptions|Context|Date|Error|Init|Map|Omit|Promise|ReadonlyMap|Record|Uint8Array)_*$/;

/** Spells Java types in TypeScript, for one module. */
export class TypePrinter {
  readonly imports: Imports;
  readonly #output: JavaOutput;
  readonly #typesModule: string | undefined;
  /** The raw types whose bounds are being printed, which may mention them again. */
  readonly #expanding = new Set<string>();

  /** `typesModule` is where the API's types come from; undefined within that module. */
  constructor(output: JavaOutput, typesModule?: string) {
    this.imports = new Imports(output.api.localNames);
    this.#output = output;
    this.#typesModule = typesModule;
  }

  runtime(name: string, kind: "values" | "types" = "types"): string {
    return this.imports.foreign(this.#output.runtimeModule, name, kind);
  }

  /** Imports the descriptor, the client or the server of another service, from a service's module. */
  service(service: ApiService, part: "" | "Client" | "Server"): string {
    const from = `./${this.#output.files?.get(service)}.js`;
    return this.imports.add(from, service.localName + part, part === "" ? "values" : "types");
  }

  variable(name: string): string {
    const own = declarationName(name);
    const free = SIGNATURE_NAMES.test(own) ? `${own}$` : own;
    return unusedName(free, (candidate) => this.#output.api.localNames.has(candidate));
  }

  /** `<T = unknown>`, for a declaration. */
  parameters(parameters: readonly TypeParameter[]): string {
    return angled(parameters.map(({ name }) => `${this.variable(name)} = unknown`));
  }

  /** With `| null` if it can be. What is `sent` may be an `Init`. */
  value(type: JavaType, sent = false): string {
    const text = this.type(type, sent);
    return text === "unknown" || text === "null" || !isNullable(type) ? text : `${text} | null`;
  }

  type(type: JavaType, sent = false): string {
    const form = formOf(type, this.#output.api.classes);
    switch (form.kind) {
      case "scalar":
        if (form.scalar === "long") return this.#output.long;
        return form.scalar === "void" ? "null" : this.imports.global(form.scalar);
      case "list": {
        const element = this.value(form.element, sent);
        return `${sent ? "readonly " : ""}${/\||^readonly /.test(element) ? `(${element})` : element}[]`;
      }
      case "map":
        return this.#map(form, sent);
      case "generated": {
        const { form: kind, localName } = form.target;
        const name = this.#typesModule ? this.imports.add(this.#typesModule, localName, "types") : localName;
        const text = name + this.arguments(type, form.args);
        // TypeScript cannot infer a method's type variable through `Init`.
        const isInit = sent && (kind === "object" || kind === "container") && !hasPart(type, isVariable);
        return isInit ? `${this.runtime("Init")}<${text}>` : text;
      }
      case "variable":
        return this.variable(form.name);
      case "error":
        return this.imports.global("Error");
      case "unknown":
        return "unknown";
    }
  }

  /** `args` are those of `type`, with bounds for the ones that it lacks. */
  arguments(type: JavaType, args: readonly JavaType[]): string {
    const name = erasureOf(type);
    const written = type.kind === "class" ? type.args : [];
    const printed = args.map((argument, position) => {
      if (argument === written[position]) return this.type(argument);
      if (this.#expanding.has(name)) return "unknown";
      this.#expanding.add(name);
      const bound = this.type(argument);
      this.#expanding.delete(name);
      return bound;
    });
    return angled(printed);
  }

  #map({ key, value }: TypeForm & { kind: "map" }, sent: boolean): string {
    const values = this.value(value, sent);
    const keyForm = formOf(key, this.#output.api.classes);
    if (erasureOf(key) === STRING) return `${this.imports.global("Record")}<string, ${values}>`;
    if (keyForm.kind === "generated" && keyForm.target.form === "enum")
      return `{ [key in ${this.type(key)}]?: ${values} }`;
    const keys = this.type(key, sent);
    const map = `${this.imports.global(sent ? "ReadonlyMap" : "Map")}<${keys}, ${values}>`;
    if (keyForm.kind !== "variable") return map;
    // The argument decides, and `string` may stand for `String` as well as for `UUID`.
    return `${map} | (${keys} extends string ? { [key in ${keys}]?: ${values} } : never)`;
  }
}

export function angled(items: readonly string[]): string {
  return items.length === 0 ? "" : `<${items.join(", ")}>`;
}

function isVariable({ kind }: JavaType): boolean {
  return kind === "variable";
}
