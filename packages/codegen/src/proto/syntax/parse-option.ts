import type { Token } from "./lexer.js";
import type { Reader, WrittenOption } from "./reader.js";

/** `option name = value;` */
export function parseOptionStatement(reader: Reader): WrittenOption {
  reader.expect("option");
  const option = parseOption(reader);
  reader.expect(";");
  return option;
}

/** `[name = value, ...]`, if it comes next. */
export function parseOptionList(reader: Reader): WrittenOption[] {
  const options: WrittenOption[] = [];
  if (!reader.accept("[")) return options;
  do options.push(parseOption(reader));
  while (reader.accept(","));
  reader.expect("]");
  return options;
}

function parseOption(reader: Reader): WrittenOption {
  const at = reader.peek();
  const name: WrittenOption["name"][number][] = [];
  do {
    if (reader.accept("(")) {
      name.push({ text: reader.typeName("an extension's name"), extension: true });
      reader.expect(")");
    } else {
      name.push({ text: reader.name("an option's name").text, extension: false });
    }
  } while (reader.accept("."));
  reader.expect("=");
  return { at, name, value: parseValue(reader) };
}

function parseValue(reader: Reader): Token[] {
  if (reader.at("{")) return parseMessageValue(reader);
  if (reader.peek().kind === "string") return reader.stringTokens("a value");
  const sign = reader.at("-") ? [reader.next()] : [];
  if (!["name", "integer", "float"].includes(reader.peek().kind)) reader.expected("a value");
  return [...sign, reader.next()];
}

/** Only finds the end of the value: what lies inside is the text format, which is read with the option's type. */
function parseMessageValue(reader: Reader): Token[] {
  const open = reader.next();
  const tokens = [open];
  for (let depth = 1; depth > 0; ) {
    const token = reader.next();
    if (token.kind === "end") reader.fail(open, 'this "{" is never closed');
    if (token.text === "{") depth++;
    if (token.text === "}") depth--;
    tokens.push(token);
  }
  return tokens;
}
