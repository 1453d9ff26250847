import { type ClassDeclaration, type MethodSignature, Project, Scope, type SourceFile, ts } from "ts-morph";
import { CodegenError, locationIn } from "../../model/codegen-error.js";
import type { EmitContext } from "../../model/generated-module.js";
import { LINE_WIDTH, printNames } from "../literal.js";
import { stringLiteral } from "../syntax.js";
import { asyncReturnType, ServerInterface, type TypeImport } from "./server-interface.js";
import { matches } from "./signature-match.js";

export interface ScaffoldRequest {
  readonly service: string;
  /** The folder of generated code. */
  readonly out: string;
  readonly file: string;
  /** What the file holds; undefined if there is none. */
  readonly existing: string | undefined;
  readonly render: EmitContext["render"];
}

export interface Scaffold {
  /** The existing text with insertions only. */
  readonly text: string;
  readonly added: readonly string[];
  /** Each method that no longer fits, with the signature that it should have. */
  readonly changed: readonly string[];
  /** The public methods that the API lacks. */
  readonly gone: readonly string[];
}

/** Writes a class that implements a service, or adds to one the methods that it lacks. */
export function scaffold({ service, out, file, existing, render }: ScaffoldRequest): Scaffold {
  const project = new Project({
    compilerOptions: {
      strict: true,
      types: [],
      lib: ["lib.es2022.d.ts"],
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    },
  });
  const server = new ServerInterface(project, out, service);
  const expected = server.declaration.getMethods();
  const stub = (method: MethodSignature): string => render("scaffold-method", methodData(server.service, method));
  if (existing === undefined) {
    const text = render("scaffold-class", {
      imports: importStatements(server.imports(expected, file)),
      name: `${server.service}Impl`,
      server: `${server.service}Server`,
      methods: expected.map((method) => stub(method).trimEnd()),
    });
    return { text, added: expected.map(nameOf), changed: [], gone: [] };
  }

  // A space for a byte-order mark keeps every position as it is in `existing`.
  const source = project.createSourceFile(file, existing.replace(/^\ufeff/, " "), { overwrite: true });
  const implementation = findImplementation(source, server, file);
  const present = new Set(
    implementation
      .getType()
      .getProperties()
      .map((property) => property.getName()),
  );
  const missing = expected.filter((method) => !present.has(nameOf(method)) && !method.hasQuestionToken());
  const changed = expected.filter((signature) => {
    const method = implementation.getInstanceMethods().find((each) => nameOf(each) === nameOf(signature));
    return method !== undefined && !matches(method, signature);
  });
  const gone = implementation
    .getInstanceMethods()
    .filter((method) => method.getScope() === Scope.Public && !method.getName().startsWith("#"))
    .map(nameOf)
    .filter((name) => !expected.some((method) => nameOf(method) === name));
  const report = { added: missing.map(nameOf), changed: changed.map(oneLine), gone };
  if (missing.length === 0) return { ...report, text: existing };

  const lineEnds = (text: string): string => (existing.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text);
  const declared = new Set(source.getLocals().map((symbol) => symbol.getName()));
  const imports = importStatements(server.imports(missing, file).filter(({ local }) => !declared.has(local)));
  // Spliced by position, because ts-morph's own insertions normalize line ends and indentation.
  const importsAt = (
    source.getImportDeclarations().findLast((each) => each.getPos() < implementation.getPos()) ?? implementation
  ).getStart();
  const methodsAt = implementation.getEnd() - 1;
  const text = [
    existing.slice(0, importsAt),
    ...imports.map((statement) => lineEnds(`${statement}\n`)),
    existing.slice(importsAt, methodsAt),
    ...missing.map((method) => lineEnds(`\n${stub(method)}`)),
    existing.slice(methodsAt),
  ];
  return { ...report, text: text.join("") };
}

function findImplementation(source: SourceFile, server: ServerInterface, file: string): ClassDeclaration {
  const [fault] = source.getProject().getProgram().getSyntacticDiagnostics(source);
  if (fault !== undefined) {
    const reason = ts.flattenDiagnosticMessageText(fault.compilerObject.messageText, " ");
    throw new CodegenError(`syntax error: ${reason}`, locationIn(file, source.getFullText(), fault.getStart()));
  }
  const symbol = server.declaration.getSymbol();
  const found = source
    .getClasses()
    .find((each) => each.getImplements().some((clause) => clause.getType().getSymbol() === symbol));
  if (found !== undefined) return found;
  throw new CodegenError(`no class here implements ${server.service}Server; name another file with --file`, { file });
}

function methodData(service: string, method: MethodSignature): object {
  const returns = asyncReturnType(method);
  const parameters = method.getParameters().map((parameter) => parameter.getText());
  const isStream = /^(?:globalThis\.)?AsyncIterable</.test(returns);
  const fits = `  async *${method.getName()}(${parameters.join(", ")}): ${returns} {`.length <= LINE_WIDTH;
  return {
    name: method.getName(),
    parameters: fits ? parameters.join(", ") : `\n${parameters.map((each) => `    ${each},\n`).join("")}  `,
    returns,
    isStream,
    message: stringLiteral(`${service}.${nameOf(method)} is not implemented`),
  };
}

function importStatements(imports: readonly TypeImport[]): string[] {
  return [...new Set(imports.map(({ from }) => from))].map((from) => {
    const names = imports
      .filter((each) => each.from === from)
      .map(({ name, local }) => (name === local ? name : `${name} as ${local}`));
    return printNames("import", [], names.sort(), from);
  });
}

function nameOf(method: { getName(): string }): string {
  return method.getName().replace(/^["']|["']$/g, "");
}

function oneLine(method: MethodSignature): string {
  const parameters = method.getParameters().map((parameter) => parameter.getText());
  return `${method.getName()}(${parameters.join(", ")}): ${asyncReturnType(method)}`;
}
