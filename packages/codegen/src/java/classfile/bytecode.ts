/** Follows the straight-line code of a constructor far enough to tell what it stores in fields (JVMS chapter 6). */
import { type Expression, fieldOfSetter, MAX_ARRAY_LENGTH, NULL, UNKNOWN } from "../../model/expression.js";
import { erasureOf } from "../../model/java-type.js";
import { ByteReader } from "./byte-reader.js";
import type { Member } from "./members.js";
import { binaryName, parseMethodSignature } from "./signature.js";

/** How many bytes follow each opcode that has any, by range. The switches and `wide` vary. */
const OPERANDS: readonly (readonly [first: number, last: number, bytes: number])[] = [
  [0x10, 0x10, 1],
  [0x11, 0x11, 2],
  [0x12, 0x12, 1],
  [0x13, 0x14, 2],
  [0x15, 0x19, 1],
  [0x36, 0x3a, 1],
  [0x84, 0x84, 2],
  [0x99, 0xa8, 2],
  [0xa9, 0xa9, 1],
  [0xb2, 0xb8, 2],
  [0xb9, 0xba, 4],
  [0xbb, 0xbb, 2],
  [0xbc, 0xbc, 1],
  [0xbd, 0xbd, 2],
  [0xc0, 0xc1, 2],
  [0xc5, 0xc5, 3],
  [0xc6, 0xc7, 2],
  [0xc8, 0xc9, 4],
];

/** An object or an array that is being built is changed in place, so that its copies on the stack follow. */
interface Cell {
  value: Expression;
  /** The field that it was read from. */
  field?: string;
}

/** Stands for `this`. */
const SELF: Expression = { kind: "unknown" };

export interface Effects {
  /** In order. */
  readonly stores: readonly (readonly [field: string, value: Expression])[];
  readonly returned: Expression;
  /** The descriptor of the constructor of the same class that it begins with. */
  readonly delegate: string | undefined;
}

/** What is not understood empties the stack, and all that is taken from an empty stack is unknown. */
export function effectsOf({ attributes, name: methodName }: Member, className: string): Effects {
  const { pool } = attributes;
  const header = attributes.open("Code");
  header?.skip(4);
  const bytes = header?.bytes(header.u4()) ?? Buffer.alloc(0);
  const code = new ByteReader(bytes);
  const stores: [string, Expression][] = [];
  const stack: Cell[] = [];
  const pop = (): Cell => stack.pop() ?? { value: UNKNOWN };
  const push = (value: Expression) => stack.push({ value });
  const number = (type: string, value: number | bigint) => push({ kind: "constant", type, value });
  let returned = UNKNOWN;
  let delegate: string | undefined;
  /** Code up to here may be jumped over. */
  let joinsAt = -1;
  for (let at = 0; at < bytes.length; at = code.skip(0)) {
    const opcode = code.u1();
    const store = (field: string, value: Expression) => stores.push([field, at <= joinsAt ? UNKNOWN : value]);
    if (at === joinsAt) stack.length = 0;
    const operands = code.bytes(OPERANDS.find(([first, last]) => opcode >= first && opcode <= last)?.[2] ?? 0);
    const index = operands.length === 0 ? 0 : operands.readUIntBE(0, Math.min(2, operands.length));
    if (opcode === 0x01) push(NULL);
    else if (opcode >= 0x02 && opcode <= 0x08) number("int", opcode - 0x03);
    else if (opcode === 0x09 || opcode === 0x0a) number("long", BigInt(opcode - 0x09));
    else if (opcode >= 0x0b && opcode <= 0x0d) number("float", opcode - 0x0b);
    else if (opcode === 0x0e || opcode === 0x0f) number("double", opcode - 0x0e);
    else if (opcode === 0x10 || opcode === 0x11) number("int", operands.readIntBE(0, operands.length));
    else if (opcode >= 0x12 && opcode <= 0x14) push(pool.loadable(index));
    else if (opcode >= 0x15 && opcode <= 0x2d) push(opcode === 0x2a && methodName === "<init>" ? SELF : UNKNOWN);
    else if (opcode === 0x59) stack.push(...new Array<Cell>(2).fill(pop()));
    else if (opcode === 0xbb) push(UNKNOWN);
    else if (opcode === 0xbc || opcode === 0xbd) push(newArray(pop().value));
    else if (opcode >= 0x4f && opcode <= 0x56) setItem(pop().value, pop().value, pop());
    else if (opcode >= 0xac && opcode <= 0xb0) returned = joinsAt < 0 ? pop().value : UNKNOWN;
    else if (opcode >= 0xb2 && opcode <= 0xb5) {
      const { owner, name } = pool.member(index);
      const value = opcode === 0xb2 ? UNKNOWN : pop().value;
      if (opcode === 0xb2) push({ kind: "field", owners: [binaryName(owner)], name });
      else if (opcode === 0xb4) stack.push({ value: UNKNOWN, ...(value === SELF && { field: name }) });
      else if (opcode === 0xb5) pop();
      if (opcode % 2 === 1 && owner === className) store(name, value);
    } else if (opcode >= 0xb6 && opcode <= 0xb9) {
      const { owner, name, descriptor } = pool.member(index);
      const { parameters, returns } = parseMethodSignature(descriptor);
      const args = parameters.map(() => pop().value).reverse();
      const call: Expression = {
        kind: "call",
        owners: [binaryName(owner)],
        name: name === "<init>" ? "new" : name,
        args,
      };
      const receiver = opcode === 0xb8 ? undefined : pop();
      const setField = fieldOfSetter(name);
      if (receiver?.field !== undefined) store(receiver.field, UNKNOWN);
      else if (receiver?.value !== SELF) {
        if (receiver && name === "<init>") receiver.value = call;
      } else if (name === "<init>" && owner === className) delegate = descriptor;
      else if (setField !== undefined) store(setField, args.length === 1 ? (args[0] as Expression) : UNKNOWN);
      if (erasureOf(returns) !== "void") push(receiver ? UNKNOWN : call);
    } else if (opcode !== 0xc0) {
      stack.length = 0;
      const isJump = (opcode >= 0x99 && opcode <= 0xa7) || opcode === 0xc6 || opcode === 0xc7;
      if (isJump) joinsAt = Math.max(joinsAt, at + operands.readInt16BE());
      else if (opcode === 0xc4) code.skip(code.u1() === 0x84 ? 4 : 2);
      else if (opcode === 0xaa || opcode === 0xab) {
        skipSwitch(code, opcode === 0xaa, at);
        joinsAt = bytes.length;
      }
    }
  }
  return { stores, returned, delegate };
}

function newArray(size: Expression): Expression {
  const length = size.kind === "constant" ? Number(size.value) : -1;
  const isShort = Number.isInteger(length) && length >= 0 && length <= MAX_ARRAY_LENGTH;
  return isShort ? { kind: "array", items: new Array(length).fill(UNKNOWN) } : UNKNOWN;
}

function setItem(item: Expression, index: Expression, array: Cell): void {
  const { value } = array;
  if (value.kind !== "array" || index.kind !== "constant") array.value = UNKNOWN;
  else array.value = { kind: "array", items: value.items.map((old, at) => (at === index.value ? item : old)) };
}

function skipSwitch(code: ByteReader, isTable: boolean, at: number): void {
  code.skip(3 - (at % 4) + 4); // Padding, and the default target.
  const first = code.u4() | 0;
  code.skip(Math.max(0, isTable ? 4 * ((code.u4() | 0) - first + 1) : 8 * first));
}
