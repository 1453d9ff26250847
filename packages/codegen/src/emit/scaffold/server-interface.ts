import { dirname, join, relative, resolve } from "node:path";
import {
  type InterfaceDeclaration,
  type MethodSignature,
  Node,
  type Project,
  type SourceFile,
  SyntaxKind,
} from "ts-morph";
import { CodegenError } from "../../model/codegen-error.js";

/** A type that an implementation file has to import. */
export interface TypeImport {
  readonly from: string;
  readonly name: string;
  readonly local: string;
}

/** A generated `XServer`, read back from the output folder, so that Java and protobuf services are alike here. */
export class ServerInterface {
  /** The service's name in `index.ts`. */
  readonly service: string;
  readonly declaration: InterfaceDeclaration;
  readonly #index: SourceFile;
  /** The name in `index.ts` of each export, by its module's path and its name there. */
  readonly #exported = new Map<string, string>();

  /** `service` is a name in `index.ts`, or a full name that ends in one. */
  constructor(project: Project, out: string, service: string) {
    const file = join(out, "index.ts");
    const index = project.addSourceFileAtPathIfExists(file);
    if (index === undefined) throw new CodegenError("there is no generated code here; run codegen first", { file });
    this.#index = index;
    const servers = new Map<string, () => InterfaceDeclaration | undefined>();
    for (const statement of index.getExportDeclarations()) {
      const path = resolve(out, statement.getModuleSpecifierValue() ?? "");
      const entries = statement.getNamedExports().map((each) => ({
        name: each.getName(),
        exported: each.getAliasNode()?.getText() ?? each.getName(),
      }));
      for (const { name, exported } of entries) {
        this.#exported.set(`${path} ${name}`, exported);
        if (
          !/(?:[\\/]services[\\/][^\\/]+|_dubbo)(?:\.[jt]s)?$/.test(path) ||
          !entries.some((each) => each.name === `${name}Server`)
        )
          continue;
        servers.set(exported, () =>
          project.addSourceFileAtPath(path.replace(/(?:\.[jt]s)?$/, ".ts")).getInterface(`${name}Server`),
        );
      }
    }
    this.service = service.slice(service.lastIndexOf(".") + 1).replaceAll("$", "_");
    const declaration = servers.get(this.service)?.();
    if (declaration === undefined) {
      throw new CodegenError(`there is no service ${service}; there are ${[...servers.keys()].join(", ")}`, { file });
    }
    this.declaration = declaration;
  }

  /** What `file` must import to name this interface and to declare `methods`. */
  imports(methods: readonly MethodSignature[], file: string): TypeImport[] {
    const module = this.declaration.getSourceFile();
    const used = new Set(
      methods
        .flatMap((method) => method.getDescendantsOfKind(SyntaxKind.Identifier))
        .filter(namesType)
        .map((each) => each.getText()),
    );
    const specifier = (path: string): string =>
      relative(dirname(file), path)
        .replaceAll("\\", "/")
        .replace(/^(?!\.\.\/)/, "./");
    // The extension is the one that the generated files use.
    const [extension = ""] =
      /\.[jt]s$/.exec(this.#index.getExportDeclarations()[0]?.getModuleSpecifierValue() ?? "") ?? [];
    const index = specifier(this.#index.getFilePath().replace(/\.ts$/, extension));
    const imports = module.getImportDeclarations().flatMap((statement) =>
      statement.getNamedImports().flatMap((each): TypeImport[] => {
        const [from, name] = [statement.getModuleSpecifierValue(), each.getName()];
        const local = each.getAliasNode()?.getText() ?? name;
        if (!used.has(local)) return [];
        if (!from.startsWith(".")) return [{ from: from.replace(/\/codegen-v1$/, ""), name, local }];
        const path = resolve(module.getDirectoryPath(), from);
        const exported = this.#exported.get(`${path} ${name}`);
        return [
          exported === undefined ? { from: specifier(path), name, local } : { from: index, name: exported, local },
        ];
      }),
    );
    return [...imports, { from: index, name: `${this.service}Server`, local: `${this.service}Server` }];
  }
}

/** The return type of an `async` method that implements `method`. */
export function asyncReturnType(method: MethodSignature): string {
  const type = method.getReturnTypeNodeOrThrow();
  if (Node.isUnionTypeNode(type)) return type.getTypeNodes()[0]?.getText() ?? "";
  const promise = method.getSourceFile().getText().includes("globalThis.Promise<") ? "globalThis.Promise" : "Promise";
  return type.getText().replace(/^Awaitable_*/, promise);
}

function namesType(identifier: Node): boolean {
  return Node.isTypeReference(identifier.getParent()) || Node.isTypeQuery(identifier.getParent());
}
