import { InputError } from "../support/errors.js";

/** Plain JavaScript has no types to catch a misspelt name, which would otherwise pass for another choice. */
export function requireChoice<Name extends string>(kind: string, name: Name, names: readonly Name[]): void {
  if (!names.includes(name)) throw new InputError(`There is no ${kind} "${name}". Choose from ${names.join(", ")}.`);
}
