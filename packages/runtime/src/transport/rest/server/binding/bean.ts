import { JsonError, tooDeep } from "../../../../codecs/json/json-error.js";
import { jsonName } from "../../../../codecs/json/json-fields.js";
import type { Shape } from "../../../../schema/shape.js";
import { isMap } from "../../../../v8/realms.js";
import { isBytes } from "../../wire/arguments.js";

/** An index sets the length of its list, so a short request could otherwise ask for huge ones. */
const MAX_SKIPPED_ELEMENTS = 10_000;

/** A member of a value that is being put together. */
interface Slot {
  readonly key: string | number;
  readonly shape: Shape;
}

type Container = Map<string | number, unknown> | unknown[];

/**
 * Gathers parameters such as `name`, `address.city`, `tags[0]` and `scores[math]` into an untyped value
 * of `shape`. The name of the argument may come first. Parameters that name no field are ignored.
 */
export function gatherBean(
  params: URLSearchParams,
  shape: Shape,
  name: string,
  nestingDepth: number,
): Map<string | number, unknown> {
  const root = new Map<string | number, unknown>();
  let skipped = 0;
  const put = (container: Container, key: string | number, value: unknown): void => {
    if (!Array.isArray(container)) return void container.set(key, value);
    skipped += Math.max(0, (key as number) - container.length);
    if (skipped > MAX_SKIPPED_ELEMENTS)
      throw JsonError.within(new JsonError("its indices skip too many elements"), name);
    container[key as number] = value;
  };
  for (const [key, texts] of groupByName(params)) {
    const steps = key.split(/\]?\.|\]?\[|\]$/, nestingDepth + 1).filter((step) => step !== "");
    if (steps.length > nestingDepth) throw JsonError.within(tooDeep(nestingDepth), name);
    const slots = slotsOf(shape, steps) ?? (steps[0] === name ? slotsOf(shape, steps.slice(1)) : undefined);
    const last = slots?.at(-1);
    if (slots === undefined || last === undefined) continue;
    let container: Container = root;
    for (const slot of slots.slice(0, -1)) {
      const known: unknown = Array.isArray(container) ? container[slot.key as number] : container.get(slot.key);
      const fresh = slot.shape.kind === "list" ? [] : new Map();
      const child: Container = Array.isArray(known) || isMap(known) ? known : fresh;
      put(container, slot.key, child);
      container = child;
    }
    put(container, last.key, fromTexts(texts, last.shape));
  }
  return root;
}

export function groupByName(pairs: URLSearchParams): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [name, text] of pairs) if (groups.get(name)?.push(text) === undefined) groups.set(name, [text]);
  return groups;
}

/** What a JsonReader needs to make a `shape` from the texts that were sent under one name. */
export function fromTexts(texts: readonly string[], shape: Shape): unknown {
  const [first] = texts;
  if (first === undefined) return undefined;
  if (isBytes(shape)) return new TextEncoder().encode(first);
  if (shape.kind !== "list") return first;
  // A lone text may be `1,2,3` or JSON, unless it is itself a valid element.
  return texts.length === 1 && shape.element.className !== "java.lang.String" ? first : [...texts];
}

function slotsOf(root: Shape, steps: readonly string[]): Slot[] | undefined {
  const slots: Slot[] = [];
  for (const step of steps) {
    const slot = slotOf(slots.at(-1)?.shape ?? root, step);
    if (slot === undefined) return undefined;
    slots.push(slot);
  }
  return slots;
}

function slotOf(owner: Shape, step: string): Slot | undefined {
  if (owner.kind === "map") return { key: step, shape: owner.value };
  if (owner.kind === "list" && /^\d+$/.test(step)) return { key: Number(step), shape: owner.element };
  if (owner.kind !== "object") return undefined;
  const field = owner.fields.find((candidate) => candidate.name === step || jsonName(owner, candidate) === step);
  return field && { key: jsonName(owner, field), shape: field.shape };
}
