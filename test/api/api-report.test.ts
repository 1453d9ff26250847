/** The public API, as the built packages declare it. After a deliberate change: `npx vitest run api-report --update`. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript-5";
import { expect, test } from "vitest";

const printer = ts.createPrinter({ removeComments: true });

function entriesOf(folder) {
  const { name, exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return Object.entries(exports)
    .filter(([path, target]) => target.import !== undefined && path !== "./tooling")
    .map(([path, target]) => ({
      specifier: name + path.slice(1),
      file: join(folder, target.import.types),
    }));
}

/** Each entry's names, and then every declaration that those lead to. */
function report(folder) {
  const entries = entriesOf(folder);
  const program = ts.createProgram(
    entries.map(({ file }) => file),
    { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
  );
  const checker = program.getTypeChecker();
  const declarations = new Set();
  const reach = (symbol) => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) {
      const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      const source = statement.parent;
      if (source && ts.isSourceFile(source) && source.fileName.startsWith(join(folder, "dist")))
        declarations.add(statement);
    }
  };
  const visit = (node) =>
    ts.isIdentifier(node) ? reach(checker.getSymbolAtLocation(node)) : ts.forEachChild(node, visit);

  const lists = entries.map(({ specifier, file }) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    exported.forEach(reach);
    return `${specifier}\n${exported
      .map(({ name }) => `    ${name}\n`)
      .sort()
      .join("")}`;
  });
  for (const declaration of declarations) visit(declaration);
  const texts = [...declarations].map((node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(?:export )?(?:declare )?/, ""),
  );
  return `${lists.join("\n")}\n${texts.sort().join("\n\n")}\n`;
}

test.each(["runtime", "codegen"])("the API of %s is the one on record", async (name) => {
  await expect(report(join(import.meta.dirname, "../../packages", name))).toMatchFileSnapshot(`${name}.api.txt`);
});
