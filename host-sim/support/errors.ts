/** The request cannot be met as given. The message names the cause and the fix; the command exits with 2. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** Throws an InputError unless `value` is a finite number above zero. */
export function requirePositive(name: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0)) throw new InputError(`${name} must be above zero, not ${value}.`);
}

/** Throws an InputError unless `value` lies from `least` to `most`. */
export function requireRange(name: string, value: number, least: number, most: number): void {
  if (!(value >= least && value <= most)) {
    throw new InputError(`${name} must be from ${least} to ${most}, not ${value}.`);
  }
}

/** Throws an InputError unless `value` is a whole number from `least` to `most`. */
export function requireInteger(name: string, value: number, least: number, most: number = Infinity): void {
  if (Number.isSafeInteger(value) && value >= least && value <= most) return;
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  throw new InputError(`${name} must be a whole number ${range}, not ${value}.`);
}

/** Throws an InputError at the first entry that is NaN or infinite. */
export function requireFinite(name: string, values: ArrayLike<number>): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i]))
      throw new InputError(`${name} holds ${values[i]} at index ${i}; it must be finite.`);
  }
}

/** Plain JavaScript has no types to catch a misspelt name, which would otherwise pass for another choice. */
export function requireChoice<Name extends string>(kind: string, name: Name, names: readonly Name[]): void {
  if (!names.includes(name)) throw new InputError(`There is no ${kind} "${name}". Choose from ${names.join(", ")}.`);
}

/** The entry of a table that has this name. */
export function findNamed<Entry extends { readonly name: string }>(
  kind: string,
  name: string,
  table: readonly Entry[],
): Entry {
  const names = table.map((entry) => entry.name);
  requireChoice(kind, name, names);
  return table[names.indexOf(name)];
}
