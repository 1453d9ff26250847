/** A reference is a path such as `$.items[0].owner`. It is followed through the bytes. */
import { type Skimmed, skim } from "./skim.js";
import * as Tag from "./tags.js";

/** The path that stands for that of the reference before. */
export const PREVIOUS = "#-1";
/** The path of the list, map or object that holds the reference. */
export const HOLDER = "..";
export const MAX_PATH_LENGTH = 16_384;

const STEP = /\[(\d{1,9})\]|\.((?:[^.[\\]|\\.)*)/sy;
/** `Collections.emptyList()` and `emptySet()`. */
const LEAKING_CLASS = /^java\.util\.Collections\$Empty(?:List|Set)$/;

/** Where the parts of a list, a map or an object start. */
interface MemberPositions {
  readonly items: number[];
  readonly named: Map<string, number>;
  /** Java names the key of the entry `[i]` as `[i].key`, if its value is null. */
  readonly keys: number[];
}

/** Finds the targets of one value's references. */
export class Paths {
  readonly #input: Skimmed;
  readonly #root: number;
  /** By position. In a Map, positions could collide. */
  readonly #parts: (MemberPositions | undefined)[] = [];
  /** Made at the first path that leads nowhere as it stands. */
  #leaked: LeakedPaths | undefined;

  constructor(input: Skimmed, root: number) {
    this.#input = input;
    this.#root = root;
  }

  /** Where the value starts that `path` names. It moves the input's position. */
  find(path: string): number | undefined {
    const steps = stepsOf(path);
    if (steps === undefined) return undefined;
    const start = this.#leaked?.find(steps)?.start ?? this.#follow(steps);
    if (start !== undefined) return start;
    this.#leaked ??= new LeakedPaths(this.#input, this.#root);
    return this.#leaked.find(steps)?.start;
  }

  #follow(steps: readonly Step[]): number | undefined {
    let at: number | undefined = this.#root;
    for (let index = 0; at !== undefined && index < steps.length; index++) {
      const step = steps[index] as Step;
      const { items, named, keys }: MemberPositions = this.#partsOf(at);
      at = typeof step === "string" ? named.get(step) : items[step];
      if (at === undefined || typeof step === "string" || steps[index + 1] !== "key") continue;
      this.#input.position = at;
      if (this.#input.peek() !== Tag.NULL) continue;
      at = keys[step];
      index++;
    }
    return at;
  }

  #partsOf(start: number): MemberPositions {
    const known = this.#parts[start];
    if (known !== undefined) return known;
    const input = this.#input;
    const parts: MemberPositions = { items: [], named: new Map(), keys: [] };
    input.position = start;
    skim(input, ({ name, isField, keyStart }) => {
      input.spend(keyStart < 0 ? 2 : 12);
      if (!isField) parts.items.push(input.position);
      if (!isField && keyStart >= 0) parts.keys.push(keyStart);
      // Java follows a field that holds a reference with another of the same name, which holds null.
      if (name !== undefined && input.peek() !== Tag.NULL) parts.named.set(name, input.position);
      skim(input);
    });
    input.spend(64 + ((input.position - start) >> 2));
    this.#parts[start] = parts;
    return parts;
  }
}

/** An index, or a name. */
type Step = number | string;

function stepsOf(path: string): Step[] | undefined {
  if (!path.startsWith("$") || path.length > MAX_PATH_LENGTH) return undefined;
  const steps: Step[] = [];
  for (STEP.lastIndex = 1; STEP.lastIndex < path.length; ) {
    const step = STEP.exec(path);
    if (step === null) return undefined;
    steps.push(step[2]?.replace(/\\(.)/gs, "$1") ?? Number(step[1]));
  }
  return steps;
}

interface Node {
  readonly start: number;
  readonly parent: Node | undefined;
  readonly leaks: boolean;
  next?: Map<string, Node>;
}

/**
 * The paths as fastjson2 2.0.56 spells them. It never takes back the step to a field that holds a shared empty
 * collection, so every later path has one step too many [JSONWriter.popPath0]. This retraces its steps.
 */
class LeakedPaths {
  readonly #input: Skimmed;
  readonly #root: Node;
  #current: Node;
  #previous: Node | undefined;

  constructor(input: Skimmed, start: number) {
    this.#input = input;
    this.#root = this.#current = { start, parent: undefined, leaks: false };
    input.position = start;
    this.#retrace();
  }

  find(steps: readonly Step[] | undefined): Node | undefined {
    return steps?.reduce<Node | undefined>((node, step) => node?.next?.get(keyOf(step)), this.#root);
  }

  #retrace(): void {
    const input = this.#input;
    skim(input, ({ index, name, isField }) => {
      const start = input.position;
      const tag = input.peek();
      if (tag === Tag.REFERENCE) {
        input.position++;
        const path = input.readString();
        if (path !== PREVIOUS) this.#previous = this.find(stepsOf(path));
        if (isField && this.#previous?.leaks) this.#step(name ?? index, this.#previous.start, true);
      } else if (tag === Tag.TYPED || tag === Tag.OBJECT || tag === Tag.BINARY || Tag.isArray(tag)) {
        const leaks = LEAKING_CLASS.test(input.readType() ?? "");
        this.#step(name ?? index, start, leaks);
        this.#retrace();
        if (!(leaks && isField)) this.#current = this.#current.parent ?? this.#root;
      } else skim(input);
    });
  }

  #step(step: Step, start: number, leaks: boolean): void {
    const parent = this.#current;
    const key = keyOf(step);
    this.#input.spend(48);
    parent.next ??= new Map();
    this.#current = parent.next.get(key) ?? { start, parent, leaks };
    parent.next.set(key, this.#current);
  }
}

function keyOf(step: Step): string {
  return typeof step === "number" ? `[${step}` : `.${step}`;
}
