import type { EnumShape } from "../schema/shape.js";
import { misfit } from "./fault.js";

const MAX_LEARNED = 1024;
const MAX_LEARNED_LENGTH = 256;
const MAX_LISTED = 8;

export interface EnumConstants {
  /** Takes a name that a peer has sent, and returns it. */
  accept(name: string): string;
  /** The name to send; it throws for a value that is no constant. */
  spell(value: unknown): string;
}

/** A constant that only a newer peer has is read as its name. It may then be sent on, while a typo is refused. */
export function enumConstants({ className, constants }: EnumShape): EnumConstants {
  const declared = new Set<unknown>(constants);
  const learned = new Set<unknown>();
  return {
    accept(name) {
      if (!declared.has(name) && name.length <= MAX_LEARNED_LENGTH) {
        learned.delete(name);
        if (learned.add(name).size > MAX_LEARNED) learned.delete(learned.values().next().value);
      }
      return name;
    },
    spell(value) {
      if (declared.has(value) || learned.has(value)) return value as string;
      const listed = constants.slice(0, MAX_LISTED).join(", ") + (constants.length > MAX_LISTED ? ", …" : "");
      throw misfit(`a ${className} (${listed})`, value);
    },
  };
}
