import { InputError } from "../../support/errors.js";
import type { MakeOptions } from "./design.js";

/** The options that only some signals, players or methods take, and their flags. */
const FLAGS = {
  bandHz: "--band",
  bitRateHz: "--bit-rate",
  carrierHz: "--carrier",
  filter: "--filter",
  follow: "--follow",
  intervalS: "--interval",
  level: "--level",
  ntf: "--ntf",
  second: "--second",
  server: "--server",
} as const;

export type OptionName = keyof typeof FLAGS;

/** Throws for the first of these options that was given. `subject` is what it does not apply to. */
export function refuseOptions(options: MakeOptions, names: readonly OptionName[], subject: string): void {
  const stray = names.find((name) => options[name] !== undefined);
  if (stray) throw new InputError(`${FLAGS[stray]} does not apply to ${subject}. Leave it out.`);
}
